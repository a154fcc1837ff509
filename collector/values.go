package collector

import (
	"cmp"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/pace"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/page"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	maxBilling   = 16
	maxRegisters = 256
	// Only the first maxCharts meters keep a history, which takes a kilobyte each.
	maxCharts = 1000
)

// values is the latest of all that one meter has said.
type values struct {
	totals
	gauges    []gauge
	billing   []meter.BillingValue
	registers map[string]*register
	power     *powerHistory
}

// gauge is the latest of a main value that is no total.
type gauge struct {
	kind
	unit meter.Unit
	probation
	number float64
	pace   pace.Pace
}

// register is the latest of a number that is no main value.
type register struct {
	number float64
	unit   string
	pace   pace.Pace
}

// probation keeps a value from staying for ever that one damaged telegram has
// made up. Without a tag, a flipped bit now and then decrypts to sound records.
type probation struct {
	// left counts the telegrams in which it may still come again; 0 once it has.
	left   uint8
	hidden bool
}

// A value that comes with a meter's first telegram gets more time, since that may
// be of a rare kind.
const lateProbation, firstProbation = 2, 100

func newProbation(a *arrival, isLate bool) probation {
	switch {
	case a.Link != meter.Radio || !a.Security.Decrypted || a.Security.Authenticated:
		return probation{}
	case isLate:
		return probation{left: lateProbation}
	}
	return probation{left: firstProbation}
}

func (p *probation) countTelegram() {
	if p.left > 0 {
		p.left--
		p.hidden = p.left == 0
	}
}

func (v *values) isEmpty() bool { return len(v.gauges)+len(v.entries) == 0 }

func (v *values) store(a *arrival, m *roster.Meter, rules *rules, fresh pace.Rule) {
	if len(a.Values) > 0 || len(v.entries) > 0 {
		start := newProbation(a, !v.isEmpty() && !rules.capture)
		hasPower := v.storeGauges(a, rules.catalog, start)
		v.storeTotals(a, m, rules, start)
		if hasPower && m.Slot < maxCharts {
			v.notePower(fresh, a.now)
		}
	}
	v.storeBilling(a.Billing, rules.catalog)
	if rules.registers {
		v.storeRegisters(a)
	}
}

func (v *values) storeGauges(a *arrival, catalog *page.Catalog, start probation) (hasPower bool) {
	room := cap(v.gauges)
	for i := 0; i < len(v.gauges) && len(a.Values) > 0; i++ {
		v.gauges[i].countTelegram()
	}
	// Signed powers go first, so that a meter's own import and export prevail.
	for _, signed := range a.Values {
		if signed.Direction == meter.Net && !isTotal(signed.Quantity) {
			imported, exported := signed, signed
			imported.Direction, imported.Number = meter.Import, max(signed.Number, 0)
			exported.Direction, exported.Number = meter.Export, max(-signed.Number, 0)
			v.storeGauge(imported, a, catalog, start)
			v.storeGauge(exported, a, catalog, start)
		}
	}
	for _, value := range a.Values {
		if value.Direction != meter.Net && !isTotal(value.Quantity) {
			v.storeGauge(value, a, catalog, start)
		}
		hasPower = hasPower || value.Quantity == meter.Power && value.Phase == 0
	}
	if cap(v.gauges) > room {
		v.gauges = slices.Clone(v.gauges) // Appending has left as much again unused.
	}
	return hasPower
}

func (v *values) gauge(k kind) *gauge {
	for i := range v.gauges {
		if v.gauges[i].kind == k {
			return &v.gauges[i]
		}
	}
	return nil
}

func (v *values) storeGauge(value meter.Value, a *arrival, catalog *page.Catalog, start probation) {
	g := v.gauge(kindOf(value))
	switch {
	case !isFinite(value.Number), g == nil && !catalog.Has(value):
		return
	case g == nil:
		v.gauges = append(v.gauges, gauge{kind: kindOf(value), unit: value.Unit})
		if g = &v.gauges[len(v.gauges)-1]; outlastsSilence(value.Quantity) {
			g.probation = start
		}
	default:
		g.probation = probation{}
	}
	g.number = numberIn(g.unit, value)
	g.pace.Note(a.began, a.now)
}

func (v *values) notePower(fresh pace.Rule, now time.Duration) {
	var watts float64
	for direction, sign := range [...]float64{meter.Import: 1, meter.Export: -1} {
		if g := v.gauge(kind{quantity: meter.Power, direction: meter.Direction(direction)}); g != nil && !g.hidden && g.pace.IsFresh(fresh, now) {
			watts += sign * g.number
		}
	}
	if v.power == nil {
		v.power = &powerHistory{}
	}
	v.power.note(now, watts)
}

func (v *values) storeBilling(sent []meter.BillingValue, catalog *page.Catalog) {
	for _, b := range sent {
		if !catalog.HasBilling(b.Quantity) || !isFinite(b.Number) {
			continue
		}
		at, found := slices.BinarySearchFunc(v.billing, b, newestFirst)
		if found {
			v.billing[at] = b
		} else if at < maxBilling {
			v.billing = slices.Insert(v.billing[:min(len(v.billing), maxBilling-1)], at, b)
		}
	}
}

func newestFirst(a, b meter.BillingValue) int {
	return cmp.Or(cmp.Compare(b.Date.Year, a.Date.Year), cmp.Compare(b.Date.Month, a.Date.Month), cmp.Compare(b.Date.Day, a.Date.Day), cmp.Compare(a.Quantity, b.Quantity))
}

func (v *values) storeRegisters(a *arrival) {
	for i := range a.Registers {
		sent := &a.Registers[i]
		if sent.Text != "" || !sent.Time.IsZero() || !isFinite(sent.Number) {
			continue
		}
		name := page.LabelText(sent.Name)
		kept := v.registers[name]
		if kept == nil {
			if len(v.registers) >= maxRegisters {
				v.held++
				continue
			}
			if v.registers == nil {
				v.registers = map[string]*register{}
			}
			kept = &register{}
			v.registers[name] = kept
		}
		kept.number, kept.unit = sent.Number, sent.Unit
		kept.pace.Note(a.began, a.now)
	}
}
