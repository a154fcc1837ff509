package year

import (
	"fmt"
	"math"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	silent = "SmartmeterMeterSilent"
	held   = "SmartmeterTotalHeld"
)

// House has four electricity meters and a gas meter, all on ports.
func House(seed uint64) *Year {
	y := newYear(seed, "hall", "p1", "old", "solar")
	y.addGrid()
	y.addP1()
	y.addNameless()
	y.addSolar()
	return y
}

// addGrid adds an SML meter that is given its name and its multiplier late.
func (y *Year) addGrid() {
	m := y.add(&Meter{Name: "grid", Medium: "electricity", Slack: 0.1, register: 20_000, use: y.byDay(11.5)})
	var tenfold, zero, wholeKWh bool
	last := m.register
	m.send = func(time.Duration) {
		h := smlframe.Household{Manufacturer: "EMH", Number: 1234, ImportWh: m.register * 1000, PowerW: (m.register - last) * 6000}
		switch last = m.register; {
		case tenfold:
			h.ImportWh *= 10
		case zero:
			h.ImportWh = 0
		case wholeKWh:
			h.ImportWh, h.PowerW = math.Floor(m.register)*1000, 0
		}
		y.send("hall", h.Frame())
	}
	y.during(y.slot(), 3*Step, &tenfold)
	y.duringRestart(4*Step, &zero)
	y.duringRestart(2*Day, &wholeKWh)
	y.at(3*Day, func() {
		m.listing = collector.MeterConfig{Name: m.Name, Source: "hall"}
		y.reload()
	})
	y.at(y.slot(), func() {
		m.factor, m.Slack, m.listing.Multipliers = 40, 4, map[meter.Quantity]float64{meter.Energy: 40, meter.Power: 40}
		y.reload()
	})
}

// addP1 adds a meter whose gas meter loses its link for three days.
func (y *Year) addP1() {
	gas := y.add(&Meter{Name: "G0058530001163217", Medium: "gas", Slack: 0.01, register: 4000, use: y.byDay(3)})
	m := y.add(&Meter{Name: "E0044007382246019", Medium: "electricity", Slack: 0.1, register: 9000, use: y.byDay(8)})
	var dead bool
	h := p1frame.Household{ID: m.Name, GasID: gas.Name}
	gas.send = func(at time.Duration) {
		if !dead {
			h.GasTime, h.GasM3 = Start().Add(at), gas.register
		}
	}
	m.send = func(at time.Duration) {
		h.Time, h.ImportWh = Start().Add(at), [2]float64{m.register * 400, m.register * 600}
		y.send("p1", h.Telegram())
	}
	at := y.slot()
	y.during(at, 3*Day, &dead)
	y.Alerts = append(y.Alerts, Alert{silent, gas.Name, at, at + 3*Day + 2*time.Hour, true})
}

// addNameless adds a meter without an id, which is replaced by a used one, and that by a new one.
func (y *Year) addNameless() {
	m := y.add(&Meter{Name: "old", Medium: "electricity", Slack: 0.1, register: 30_000, use: y.byDay(10)})
	m.send = func(time.Duration) {
		y.send("old", p1frame.Telegram("XMX5", fmt.Sprintf("1-0:1.8.0(%010.3f*kWh)", m.register)))
	}
	first, second := y.slot(), y.slot()
	used, unused := min(first, second), max(first, second)
	y.at(used, func() { m.register *= 0.7 })
	y.at(unused, func() { m.register = 3 })
	y.Alerts = append(y.Alerts, Alert{held, m.Name, used, used + Day + 3*time.Hour, true})
}

// addSolar adds a meter whose only register runs backwards around noon.
func (y *Year) addSolar() {
	m := y.add(&Meter{Name: "solar", Medium: "electricity", Net: true, register: 5000})
	m.use = func(at time.Duration) float64 {
		if hour := at % Day / time.Hour; hour >= 10 && hour < 14 {
			return -6.0 / 24
		}
		return 4.0 / 120
	}
	m.send = func(time.Duration) {
		y.send("solar", p1frame.Telegram("XMX5", fmt.Sprintf("1-0:1.8.0(%010.3f*kWh)", m.register)))
	}
}
