// Package obislist turns a list of OBIS-labelled entries, as SML, P1 and DLMS
// send one, into values and registers.
package obislist

import (
	"math"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// PINNotice is for the owner of a meter that sends only whole kWh.
const PINNotice = "The meter sends only whole kWh. For exact readings and power, ask the metering company for the meter's PIN, " +
	"enter it at the meter, and set InF to on and PIN to off."

// Value returns what an entry says, or the zero Value if it is a register: for
// its code, for a unit other than the code's, or for a number that cannot be.
func Value(code obis.Code, number float64, unit meter.Unit) (value meter.Value) {
	fill(&value, code, number, unit)
	return value
}

func fill(value *meter.Value, code obis.Code, number float64, unit meter.Unit) {
	obis.Fill(value, code)
	value.Number = number
	isTotal := value.Quantity == meter.Energy || value.Quantity == meter.ReactiveEnergy
	if value.Quantity == 0 || value.Unit != unit || isTotal && number < 0 || value.Quantity == meter.PowerFactor && math.Abs(number) > 1 {
		drop(value)
	}
}

// List holds the meaning of one telegram's entries.
type List struct {
	// Values has one element for each entry; that of a register is zero.
	Values []meter.Value
	// SignedImport says that the meter puts net power into its import
	// registers. Settle sets it on the first negative one, and it outlasts the
	// telegram, so that export returns to 0 when the sign does.
	SignedImport bool
}

// Reset starts a telegram of that many entries, all of them registers so far.
func (l *List) Reset(entries int) {
	l.Values = slices.Grow(l.Values[:0], entries)[:entries]
	clear(l.Values)
}

// Set stores what Value makes of an entry, without the cost of a copy.
func (l *List) Set(entry int, code obis.Code, number float64, unit meter.Unit) {
	fill(&l.Values[entry], code, number, unit)
}

// Settle clears the values that would contradict others, so that their entries
// become registers.
func (l *List) Settle() {
	l.dropRepeats()
	l.settlePower(meter.Power)
	l.settlePower(meter.ReactivePower)
}

// AppendTo appends the values that are left.
func (l *List) AppendTo(values []meter.Value) []meter.Value {
	for i := range l.Values {
		if l.Values[i].Quantity != 0 {
			values = append(values, l.Values[i])
		}
	}
	return values
}

// dropRepeats keeps one of several equal values, and none of several that differ.
func (l *List) dropRepeats() {
	for i := range l.Values {
		first, differs := &l.Values[i], false
		if first.Quantity == 0 {
			continue
		}
		for j := i + 1; j < len(l.Values); j++ {
			if other := &l.Values[j]; sameSeries(first, other) {
				differs = differs || other.Number != first.Number
				drop(other)
			}
		}
		if differs {
			drop(first)
		}
	}
}

func sameSeries(a, b *meter.Value) bool {
	return a.Quantity == b.Quantity && a.Direction == b.Direction && a.Tariff == b.Tariff && a.Phase == b.Phase
}

// settlePower leaves, for the sum and for each phase, either a net power or
// unsigned powers of one direction each.
func (l *List) settlePower(quantity meter.Quantity) {
	var phases [4][meter.Net + 1]*meter.Value
	for i := range l.Values {
		if value := &l.Values[i]; value.Quantity == quantity {
			phases[value.Phase][value.Direction] = value
			l.SignedImport = l.SignedImport || quantity == meter.Power && value.Direction == meter.Import && value.Number < 0
		}
	}
	for i := range phases {
		in, out, net := phases[i][meter.Import], phases[i][meter.Export], phases[i][meter.Net]
		switch {
		case in != nil && out != nil && in.Number >= 0 && out.Number >= 0:
			drop(net)
		case net != nil || in != nil && out != nil:
			drop(in)
			drop(out)
		case in != nil && (l.SignedImport || in.Number < 0):
			in.Direction = meter.Net
		case out != nil && out.Number < 0:
			drop(out)
		}
	}
}

func drop(value *meter.Value) {
	if value != nil {
		*value = meter.Value{}
	}
}
