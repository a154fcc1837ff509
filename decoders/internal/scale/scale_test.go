package scale

import (
	"testing"
	"time"
)

// house is a meter with a steady load. Each factor is 10 where it counts tenths.
type house struct {
	energy, power, current float64
	watts, wattHours       float64
	at                     time.Time
}

func (h *house) run(m *Meter, span time.Duration) (sure Scales) {
	const step = 10 * time.Second
	for range span / step {
		h.at, h.wattHours = h.at.Add(step), h.wattHours+h.watts*step.Hours()
		sure = m.Take(Sample{
			At: h.at, Watts: h.watts * h.power, HasPower: true, VoltAmperes: 1.1 * h.watts * h.current, Rounding: 7, HighestAmperes: h.watts / 690 * h.current,
			WattHours: h.wattHours * h.energy, HasEnergy: h.at.Minute()+h.at.Second() == 0,
		})
	}
	sure.Total = 0
	return sure
}

func newHouse(energy, power, current, watts float64) *house {
	return &house{energy, power, current, watts, 5e6, time.Date(2026, 3, 1, 0, 30, 0, 0, time.UTC)}
}

func TestEachScaleIsMeasured(t *testing.T) {
	for h, want := range map[*house]Scales{
		newHouse(1, 1, 1, 900):     {Energy: Usual, Power: Usual, Current: Usual},
		newHouse(10, 1, 1, 900):    {Energy: Tenth, Power: Usual, Current: Usual},
		newHouse(10, 10, 1, 900):   {Energy: Tenth, Power: Tenth, Current: Usual},
		newHouse(1, 1, 10, 40_000): {Energy: Usual, Power: Usual, Current: Tenth},
		newHouse(1, 1, 1, 0):       {},
	} {
		var m Meter
		if early := h.run(&m, time.Hour); early.Energy != Unknown {
			t.Errorf("%+v: the energy's scale is %d after one total", h, early.Energy)
		}
		if got := h.run(&m, time.Hour); got != want {
			t.Errorf("%+v: got %+v, want %+v", h, got, want)
		}
	}
}

func TestAChangeOfScaleIsNoticedAtOnce(t *testing.T) {
	m, h := Vouched(), newHouse(1, 1, 1, 900)
	h.run(&m, time.Hour)
	h.energy, h.power = 10, 10
	if got := h.run(&m, 10*time.Second); got.Power != Unknown {
		t.Errorf("after the change, got %+v", got)
	}
	if got := h.run(&m, 30*time.Minute); got.Energy != Unknown || got.Power != Tenth {
		t.Errorf("after the next total, got %+v", got)
	}
	if got := h.run(&m, time.Hour); got.Energy != Tenth {
		t.Errorf("an hour later, got %+v", got)
	}
	h.power = 1
	if first, later := h.run(&m, time.Minute), h.run(&m, 2*time.Hour); first.Power != Unknown || later.Power != Usual {
		t.Errorf("after the change back, got %+v and then %+v", first, later)
	}
}
