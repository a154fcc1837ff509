package collector

import (
	"math"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/total"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// totals are one meter's totals, each behind its guard.
type totals struct {
	entries []totalEntry
	// held counts the values that were not taken.
	held uint64
}

type totalEntry struct {
	kind
	unit meter.Unit
	probation
	origin origin
	guard  total.Guard
}

// origin is where a total's number comes from.
type origin uint8

const (
	// summed marks a total that the meter does not send: the sum of its tariffs.
	summed origin = 1 << iota
	// behind marks one from the state file that Prometheus may have seen higher,
	// because the exporter was cut off before its next save.
	behind
)

func (t *totals) find(k kind) *totalEntry {
	for i := range t.entries {
		if t.entries[i].kind == k {
			return &t.entries[i]
		}
	}
	return nil
}

// compareTotals says whether one of these values is lower or higher than the meter's.
func (t *totals) compareTotals(values []meter.Value) (lower, higher bool) {
	for _, v := range values {
		if !isTotal(v.Quantity) {
			continue
		}
		if e := t.find(kindOf(v)); e != nil {
			number, known := numberIn(e.unit, v), e.guard.Reading()
			if net, isNet := e.guard.Net(); isNet {
				known = net
			}
			lower, higher = lower || number < known, higher || number > known
		}
	}
	return lower, higher
}

// consumed is what the tariffs have counted in one telegram, in Wh by direction.
type consumed [meter.Net]float64

func (t *totals) storeTotals(a *arrival, m *roster.Meter, rules *rules, start probation) {
	known, room := len(t.entries), cap(t.entries)
	for i := 0; i < known && len(a.Values) > 0; i++ {
		t.entries[i].countTelegram()
	}
	var inTariffs consumed
	for _, v := range a.Values {
		if !isTotal(v.Quantity) || !isFinite(v.Number) {
			continue
		}
		switch e := t.find(kindOf(v)); {
		case e == nil && rules.catalog.Has(v):
			t.entries = append(t.entries, totalEntry{kind: kindOf(v), unit: v.Unit, probation: start, guard: total.New(v.Number, a.now)})
		case e == nil:
		case rules.capture:
			e.origin, e.probation, e.guard = 0, probation{}, total.New(numberIn(e.unit, v), a.now)
		default:
			t.offer(e, t.readingOf(e, v, a, m), &inTariffs)
		}
	}
	// While an answer goes on and brings new values, a tariff may still be missing.
	mayBegin := !a.More || len(t.entries) == known
	t.sumTariffs(meter.Import, inTariffs[meter.Import], mayBegin, a.now)
	t.sumTariffs(meter.Export, inTariffs[meter.Export], mayBegin, a.now)
	if cap(t.entries) > room {
		t.entries = slices.Clone(t.entries) // Appending has left as much again unused.
	}
}

func (t *totals) offer(e *totalEntry, reading total.Reading, inTariffs *consumed) {
	before, wasCounting := e.guard.Counted()
	if !e.guard.Take(reading) {
		t.held++
		return
	}
	e.origin, e.probation = 0, probation{}
	if after, _ := e.guard.Counted(); wasCounting && e.tariff > 0 {
		inTariffs[e.direction] += numberIn(meter.WattHour, e.value(e.unit, after-before))
	}
}

func (t *totals) readingOf(e *totalEntry, v meter.Value, a *arrival, m *roster.Meter) total.Reading {
	reading := total.Reading{Number: numberIn(e.unit, v), Now: a.now, Away: a.away, Unit: guardUnit(m.Listing, e.quantity, e.unit)}
	reading.Rate, reading.HasRate = rateBeside(e, a.Values)
	taken, fedIn := kind{quantity: meter.Energy, direction: meter.Import}, kind{quantity: meter.Energy, direction: meter.Export}
	reading.MayRunBackwards = e.kind == taken && m.Identity.Medium == "electricity" && t.find(fedIn) == nil
	return reading
}

// rateBeside returns the power or the flow that goes with a total, in its unit an hour.
func rateBeside(e *totalEntry, values []meter.Value) (rate float64, found bool) {
	for _, v := range values {
		switch {
		case e.quantity == meter.Volume && v.Quantity == meter.Flow:
			return math.Abs(v.Number), isFinite(v.Number)
		case e.quantity == meter.Energy && v.Quantity == meter.Power && v.Phase == 0 && (v.Direction == e.direction || v.Direction == meter.Net):
			return numberIn(e.unit, meter.Value{Unit: meter.WattHour, Number: math.Abs(v.Number)}), isFinite(v.Number)
		}
	}
	return 0, false
}

// sumTariffs stands in for a total that the meter has never sent.
func (t *totals) sumTariffs(direction meter.Direction, wattHours float64, mayBegin bool, now time.Duration) {
	sum := totalEntry{kind: kind{quantity: meter.Energy, direction: direction}, origin: summed}
	known := t.find(sum.kind)
	if known != nil && known.origin&summed == 0 {
		return
	}
	var (
		number           float64
		tariffs, highest uint8
		counting         bool
	)
	for i := range t.entries {
		e := &t.entries[i]
		if e.tariff == 0 || e.direction != direction || e.hidden || e.left > 0 && e.left <= lateProbation {
			continue
		}
		if tariffs == 0 {
			sum.unit = e.unit
		}
		_, counts := e.guard.Counted()
		number += numberIn(sum.unit, e.value(e.unit, e.guard.Reading()))
		tariffs, highest, counting, sum.origin = tariffs+1, max(highest, e.tariff), counting || counts, sum.origin|e.origin
	}
	switch {
	case known != nil:
		known.origin, known.hidden = sum.origin, tariffs == 0
		known.guard.Follow(numberIn(known.unit, sum.value(sum.unit, number)), numberIn(known.unit, sum.value(meter.WattHour, wattHours)), counting)
	case mayBegin && tariffs > 0 && tariffs == highest:
		sum.guard = total.New(number, now)
		t.entries = append(t.entries, sum)
	}
}

// conclude says that a recording has ended.
func (t *totals) conclude(l *roster.Listing) {
	var inTariffs consumed
	for i := range t.entries {
		e := &t.entries[i]
		before := e.guard.Reading()
		if e.guard.Conclude(guardUnit(l, e.quantity, e.unit)); e.tariff > 0 {
			inTariffs[e.direction] += numberIn(meter.WattHour, e.value(e.unit, e.guard.Reading()-before))
		}
	}
	t.sumTariffs(meter.Import, inTariffs[meter.Import], false, 0)
	t.sumTariffs(meter.Export, inTariffs[meter.Export], false, 0)
}

// heldFor is the longest that one of the totals has not been believed, or 0.
func (t *totals) heldFor(now time.Duration) (longest time.Duration) {
	for i := range t.entries {
		if e := &t.entries[i]; !e.hidden {
			longest = max(longest, e.guard.HeldFor(now))
		}
	}
	return longest
}
