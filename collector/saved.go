package collector

import (
	"cmp"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/pace"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/total"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/trust"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// savedMeter is one line of the state file. Quantities, directions, units and
// alarms are the numbers that package meter gives them, which never change.
type savedMeter struct {
	roster.Saved
	Protocol string `json:"protocol"`
	Security string `json:"security"`
	Profile  string `json:"profile,omitempty"`
	// LastReading and Captured are in Unix milliseconds and seconds.
	LastReading  int64          `json:"last_reading"`
	Captured     int64          `json:"captured,omitempty"`
	Asked        uint32         `json:"asked_every,omitempty"`
	Pace         pace.Saved     `json:"pace"`
	Trust        trust.Saved    `json:"trust,omitzero"`
	KeyMark      uint32         `json:"key_mark,omitempty"`
	Opened       bool           `json:"opened,omitempty"`
	Unprotected  bool           `json:"unprotected,omitempty"`
	Alarms       *meter.Alarms  `json:"alarms,omitempty"`
	Hazards      meter.Hazards  `json:"hazards,omitempty"`
	KnownHazards meter.Hazards  `json:"known_hazards,omitempty"`
	Totals       []savedTotal   `json:"totals,omitempty"`
	Gauges       []savedGauge   `json:"gauges,omitempty"`
	Billing      []savedBilling `json:"billing,omitempty"`
}

type savedKind struct {
	Quantity  uint8 `json:"quantity"`
	Direction uint8 `json:"direction,omitempty"`
	Tariff    uint8 `json:"tariff,omitempty"`
	Phase     uint8 `json:"phase,omitempty"`
	Unit      uint8 `json:"unit"`
	Probation uint8 `json:"probation,omitempty"`
}

type savedTotal struct {
	savedKind
	total.Saved
	Summed bool `json:"summed,omitempty"`
	Behind bool `json:"behind,omitempty"`
}

// savedGauge has a number only if that outlasts silence.
type savedGauge struct {
	savedKind
	Number float64    `json:"number,omitempty"`
	Pace   pace.Saved `json:"pace"`
}

type savedBilling struct {
	savedKind
	Date   meter.Date `json:"date"`
	Number float64    `json:"number"`
}

func saveKind(k kind, unit meter.Unit, p probation) savedKind {
	return savedKind{uint8(k.quantity), uint8(k.direction), k.tariff, k.phase, uint8(unit), p.left}
}

func (s savedKind) restore() (kind, meter.Unit, probation) {
	return kind{meter.Quantity(s.Quantity), meter.Direction(s.Direction), s.Tariff, s.Phase}, meter.Unit(s.Unit), probation{left: s.Probation}
}

// save fills in a line, whose slices it reuses. Unless this is the last save, the
// totals of a living meter may rise before the exporter is cut off.
func (r *record) save(line *savedMeter, seat *roster.Seat, at moment, last bool) {
	*line = savedMeter{
		Saved: r.meter.Save(seat), Protocol: r.protocol, Security: r.security, Profile: r.profile,
		LastReading: r.lastReadingAt(at).UnixMilli(), Captured: r.captured, Asked: r.asked, Pace: r.readings.Save(at.now),
		Trust: r.trust.Save(), KeyMark: r.keyMark, Opened: r.meter.Opened, Unprotected: r.unprotected,
		Hazards: r.hazards, KnownHazards: r.knownHazards, Totals: line.Totals[:0], Gauges: line.Gauges[:0], Billing: line.Billing[:0],
	}
	if r.hasStatus {
		line.Alarms = new(r.alarms)
	}
	mayRise := !last && r.meter.IsUp(at.now) && r.readings.IsLearnt()
	for i := range r.values.entries {
		if e := &r.values.entries[i]; !e.hidden {
			isBehind := mayRise || e.origin&behind != 0 && !r.shows(e, at.now)
			line.Totals = append(line.Totals, savedTotal{saveKind(e.kind, e.unit, e.probation), e.guard.Save(at.now, at.away), e.origin&summed != 0, isBehind})
		}
	}
	for i := range r.values.gauges {
		if g := &r.values.gauges[i]; !g.hidden || !outlastsSilence(g.quantity) {
			saved := savedGauge{savedKind: saveKind(g.kind, g.unit, g.probation), Pace: g.pace.Save(at.now)}
			if outlastsSilence(g.quantity) {
				saved.Number = g.number
			}
			line.Gauges = append(line.Gauges, saved)
		}
	}
	for _, b := range r.values.billing {
		line.Billing = append(line.Billing, savedBilling{saveKind(kind{quantity: b.Quantity}, b.Unit, probation{}), b.Date, b.Number})
	}
}

func (r *record) restore(line *savedMeter, now time.Duration) {
	m := r.meter
	r.protocol, r.security, r.profile, r.lastReading = line.Protocol, line.Security, line.Profile, line.LastReading
	r.hazards, r.knownHazards, r.captured, r.unprotected = line.Hazards, line.KnownHazards, line.Captured, line.Unprotected
	r.hasStatus, r.alarms = line.Alarms != nil, *cmp.Or(line.Alarms, new(meter.Alarms))
	r.readings, r.trust, r.keyMark = pace.Restore(line.Pace, now), trust.Restore(line.Trust), line.KeyMark
	m.HasReading, m.LastHeard, r.asked = true, r.readings.Last(), line.Asked
	// Without any key, a meter that one has opened could never be read again.
	if m.Opened = line.Opened && (line.KeyMark != 0 || r.rules.generalKey); line.Opened && !m.Opened {
		r.trust = trust.Guard{}
	}
	r.values.restore(line, r.rules, now)
	r.updateStanding()
}

// restore leaves out what this version has no metric for.
func (v *values) restore(line *savedMeter, rules *rules, now time.Duration) {
	v.entries, v.gauges = make([]totalEntry, 0, len(line.Totals)), make([]gauge, 0, len(line.Gauges))
	for _, saved := range line.Totals {
		e := totalEntry{guard: total.Restore(saved.Saved, now)}
		if saved.Summed {
			e.origin |= summed
		}
		if saved.Behind {
			e.origin |= behind
		}
		if e.kind, e.unit, e.probation = saved.restore(); isTotal(e.quantity) && rules.catalog.Has(e.value(e.unit, 0)) && v.find(e.kind) == nil {
			v.entries = append(v.entries, e)
		}
	}
	for _, saved := range line.Gauges {
		g := gauge{number: saved.Number, pace: pace.Restore(saved.Pace, now)}
		if g.kind, g.unit, g.probation = saved.restore(); !isTotal(g.quantity) && rules.catalog.Has(g.value(g.unit, 0)) && v.gauge(g.kind) == nil {
			g.hidden = !outlastsSilence(g.quantity) // Only its pace is known.
			v.gauges = append(v.gauges, g)
		}
	}
	for _, saved := range line.Billing {
		k, unit, _ := saved.restore()
		v.storeBilling([]meter.BillingValue{{Quantity: k.quantity, Unit: unit, Date: saved.Date, Number: saved.Number}}, rules.catalog)
	}
}
