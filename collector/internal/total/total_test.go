package total

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// household uses half a kWh an hour, and is read every quarter of one.
type household struct {
	guard Guard
	now   time.Duration
	used  float64
}

const start = 20_000

func newHousehold() *household {
	h := &household{guard: New(start, 0)}
	h.live(24, func(truth float64) float64 { return truth })
	return h
}

func (h *household) live(hours int, says func(truth float64) float64) {
	for range 4 * hours {
		h.now, h.used = h.now+15*time.Minute, h.used+0.125
		h.guard.Take(Reading{Number: says(start + h.used), Now: h.now, Unit: 1})
	}
}

func (h *household) counted() float64 {
	counted, _ := h.guard.Counted()
	return counted - start
}

func TestNoFaultIsCountedAndTheCountNeverFalls(t *testing.T) {
	faults := []func(float64) float64{
		func(truth float64) float64 { return truth },
		func(float64) float64 { return 0 },
		func(truth float64) float64 { return truth + 80_000 },
		func(truth float64) float64 { return truth - 15_000 },
	}
	testkit.Property(t, 300, func(t *rapid.T) {
		h := newHousehold()
		for range rapid.IntRange(1, 8).Draw(t, "spells") {
			before := h.counted()
			h.live(rapid.IntRange(1, 40).Draw(t, "hours"), faults[rapid.IntRange(0, len(faults)-1).Draw(t, "fault")])
			if rapid.Bool().Draw(t, "restart") {
				h.guard = Restore(h.guard.Save(h.now, 0), h.now)
			}
			if after := h.counted(); after < before || after > h.used {
				t.Fatalf("the count went from %v to %v, with %v used", before, after, h.used)
			}
		}
		if h.live(26, faults[0]); h.guard.Reading() != start+h.used || h.guard.HeldFor(h.now) != 0 {
			t.Fatalf("a day after the last fault the reading is %v, want %v", h.guard.Reading(), start+h.used)
		}
	})
}

func TestRestartsDoNotProlongAHold(t *testing.T) {
	h := newHousehold()
	for range 25 {
		h.live(1, func(truth float64) float64 { return truth + 80_000 })
		h.guard = Restore(h.guard.Save(h.now, 0), h.now)
	}
	if h.guard.Reading() != start+h.used+80_000 || h.counted() > h.used || h.counted() < h.used-0.25 {
		t.Errorf("reading %v and count %v, with %v used", h.guard.Reading(), h.counted(), h.used)
	}
}
