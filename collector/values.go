package collector

import (
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	secondsPerHour = 3600
	maxBilling     = 16
	maxRegisters   = 256
	// maxSeries is more than there are quantities, directions, phases and tariffs in use.
	maxSeries = 128
)

// series is the latest of one main value.
type series struct {
	meter.Value
	// summed marks a total that the meter does not send: the sum of its tariffs.
	summed bool
	pace   pace
	guard  totalGuard
}

// register is the latest of a number that is no main value.
type register struct {
	number float64
	unit   string
	pace   pace
}

func isTotal(q meter.Quantity) bool {
	return q == meter.Energy || q == meter.ReactiveEnergy || q == meter.Volume || q == meter.CoolingEnergy || q == meter.ReverseVolume
}

// outlastsSilence is true of readings that only ever add up.
func outlastsSilence(q meter.Quantity) bool {
	return isTotal(q) || q == meter.HeatCostAllocation || q == meter.NetEnergy
}

func isFinite(n float64) bool { return !math.IsNaN(n) && !math.IsInf(n, 0) }

// numberIn converts between the two units of energy, the only quantity with two.
func numberIn(unit meter.Unit, v meter.Value) float64 {
	switch {
	case v.Unit == meter.WattHour && unit == meter.Joule:
		return v.Number * secondsPerHour
	case v.Unit == meter.Joule && unit == meter.WattHour:
		return v.Number / secondsPerHour
	}
	return v.Number
}

func (r *record) find(v meter.Value) *series {
	for i := range r.series {
		s := &r.series[i]
		if s.Quantity == v.Quantity && s.Direction == v.Direction && s.Tariff == v.Tariff && s.Phase == v.Phase {
			return s
		}
	}
	return nil
}

func (c *Collector) storeValues(r *record, a *arrival) {
	if r.series == nil && len(a.Values) > 0 {
		r.series = make([]series, 0, len(a.Values)+1) // A signed power becomes two.
	}
	known, room, hasTariffs, hasPower := len(r.series), cap(r.series), false, false
	// Signed powers go first, so that a meter's own import and export prevail.
	for _, v := range a.Values {
		if v.Direction == meter.Net && !isTotal(v.Quantity) {
			imported, exported := v, v
			imported.Direction, imported.Number = meter.Import, max(v.Number, 0)
			exported.Direction, exported.Number = meter.Export, max(-v.Number, 0)
			c.store(r, imported, a)
			c.store(r, exported, a)
		}
	}
	for _, v := range a.Values {
		if v.Direction != meter.Net {
			c.store(r, v, a)
		}
		hasTariffs = hasTariffs || v.Tariff > 0
		hasPower = hasPower || v.Quantity == meter.Power && v.Phase == 0
	}
	// While an answer goes on and brings new values, a tariff may still be missing.
	if (hasTariffs || known > 0) && (!a.More || len(r.series) == known) {
		r.sumTariffs(meter.Import, a.now)
		r.sumTariffs(meter.Export, a.now)
	}
	if cap(r.series) > room {
		r.series = slices.Clone(r.series) // Appending has left as much again unused.
	}
	if hasPower {
		r.power.note(a.now, c.netPower(r, a.now))
	}
}

func (c *Collector) store(r *record, v meter.Value, a *arrival) {
	s := r.find(v)
	if !isFinite(v.Number) || s == nil && (len(r.series) >= maxSeries || !c.catalog.has(v)) {
		return
	}
	first := s == nil
	if first {
		r.series = append(r.series, series{Value: v})
		s = &r.series[len(r.series)-1]
	}
	next := numberIn(s.Unit, v)
	s.summed = false
	switch {
	case !isTotal(v.Quantity):
		s.Number = next
		s.pace.note(a)
	case first || c.config.Capture:
		s.Number, s.guard = next, totalGuard{acceptedAt: a.now}
	case s.guard.admits(s.Number, next, rateOf(s.Unit)/rate(min(r.multiplier(v.Quantity), 1)), a.now):
		s.Number = next
	default:
		r.held++
	}
}

// sumTariffs stands in for a total that the meter has never sent.
func (r *record) sumTariffs(direction meter.Direction, now time.Duration) {
	sum := meter.Value{Quantity: meter.Energy, Direction: direction}
	total := r.find(sum)
	if total != nil && !total.summed {
		return
	}
	var tariffs, highest uint8
	for i := range r.series {
		if s := &r.series[i]; s.Tariff > 0 && s.Direction == direction {
			if tariffs == 0 {
				sum.Unit = s.Unit
			}
			sum.Number += numberIn(sum.Unit, s.Value)
			tariffs, highest = tariffs+1, max(highest, s.Tariff)
		}
	}
	switch {
	case total != nil:
		total.Value, total.guard.acceptedAt = sum, now
	case tariffs > 0 && tariffs == highest:
		r.series = append(r.series, series{Value: sum, summed: true, guard: totalGuard{acceptedAt: now}})
	}
}

func (c *Collector) netPower(r *record, now time.Duration) float64 {
	var watts float64
	for i := range r.series {
		s := &r.series[i]
		if s.Quantity != meter.Power || s.Phase != 0 || s.pace.last != now && !c.isFresh(r, &s.pace, now) {
			continue
		}
		if s.Direction == meter.Export {
			watts -= s.Number
		} else {
			watts += s.Number
		}
	}
	return watts
}

// isAheadOf reports whether one of the meter's totals has passed these values.
func (r *record) isAheadOf(values []meter.Value) bool {
	for _, v := range values {
		if s := r.find(v); s != nil && isTotal(v.Quantity) && numberIn(s.Unit, v) < s.Number {
			return true
		}
	}
	return false
}

// currentValues yields what is exported of a meter now, multiplied.
func (c *Collector) currentValues(r *record, now time.Duration) iter.Seq[meter.Value] {
	return func(yield func(meter.Value) bool) {
		up := c.isUp(r, now)
		for i := range r.series {
			s := &r.series[i]
			if !outlastsSilence(s.Quantity) && (!up || !c.isFresh(r, &s.pace, now)) {
				continue
			}
			v := s.Value
			v.Number *= r.multiplier(v.Quantity)
			if !yield(v) {
				return
			}
		}
	}
}

func (c *Collector) storeBilling(r *record, a *arrival) {
	for _, b := range a.Billing {
		if c.catalog.billing[b.Quantity] == nil || !isFinite(b.Number) {
			continue
		}
		r.billing = slices.DeleteFunc(r.billing, func(old meter.BillingValue) bool { return old.Quantity == b.Quantity && old.Date == b.Date })
		r.billing = append(r.billing, b)
		slices.SortStableFunc(r.billing, func(x, y meter.BillingValue) int { return strings.Compare(y.Date.String(), x.Date.String()) })
		r.billing = r.billing[:min(len(r.billing), maxBilling)]
	}
}

func (c *Collector) storeRegisters(r *record, a *arrival) {
	for i := range a.Registers {
		sent := &a.Registers[i]
		if sent.Text != "" || !sent.Time.IsZero() || !isFinite(sent.Number) {
			continue
		}
		name := labelText(sent.Name)
		kept := r.registers[name]
		if kept == nil {
			if len(r.registers) >= maxRegisters {
				r.held++
				continue
			}
			if r.registers == nil {
				r.registers = map[string]*register{}
			}
			kept = &register{}
			r.registers[name] = kept
		}
		kept.number, kept.unit = sent.Number, sent.Unit
		kept.pace.note(a)
	}
}
