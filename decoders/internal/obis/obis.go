// Package obis maps OBIS codes to the model, for DLMS, SML and P1 alike.
package obis

import (
	"fmt"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Code is the six value groups A to F.
type Code [6]byte

// current is group F of a present value, as opposed to a billing period's.
const current = 255

// String writes the code as A-B:C.D.E, with *F for a billing period.
func (c Code) String() string {
	text := fmt.Sprintf("%d-%d:%d.%d.%d", c[0], c[1], c[2], c[3], c[4])
	if c[5] != current {
		text += fmt.Sprintf("*%d", c[5])
	}
	return text
}

// Group D says what is done with the quantity of group C.
const (
	instantaneous = 7
	cumulative    = 8
)

const (
	maxTariff = 16
	// unused is what older meters have for the tariff of a present value: 1.7.255 for 1.7.0.
	unused = 255
)

var totals = [...]meter.Value{
	1: {Quantity: meter.Energy, Direction: meter.Import, Unit: meter.WattHour},
	2: {Quantity: meter.Energy, Direction: meter.Export, Unit: meter.WattHour},
	3: {Quantity: meter.ReactiveEnergy, Direction: meter.Import, Unit: meter.VarHour},
	4: {Quantity: meter.ReactiveEnergy, Direction: meter.Export, Unit: meter.VarHour},
}

var instants = [...]meter.Value{
	1:  {Quantity: meter.Power, Direction: meter.Import, Unit: meter.Watt},
	2:  {Quantity: meter.Power, Direction: meter.Export, Unit: meter.Watt},
	3:  {Quantity: meter.ReactivePower, Direction: meter.Import, Unit: meter.Var},
	4:  {Quantity: meter.ReactivePower, Direction: meter.Export, Unit: meter.Var},
	13: {Quantity: meter.PowerFactor},
	14: {Quantity: meter.Frequency, Unit: meter.Hertz},
	16: {Quantity: meter.Power, Direction: meter.Net, Unit: meter.Watt},
	21: {Quantity: meter.Power, Direction: meter.Import, Phase: 1, Unit: meter.Watt},
	22: {Quantity: meter.Power, Direction: meter.Export, Phase: 1, Unit: meter.Watt},
	31: {Quantity: meter.Current, Phase: 1, Unit: meter.Ampere},
	32: {Quantity: meter.Voltage, Phase: 1, Unit: meter.Volt},
	36: {Quantity: meter.Power, Direction: meter.Net, Phase: 1, Unit: meter.Watt},
	41: {Quantity: meter.Power, Direction: meter.Import, Phase: 2, Unit: meter.Watt},
	42: {Quantity: meter.Power, Direction: meter.Export, Phase: 2, Unit: meter.Watt},
	51: {Quantity: meter.Current, Phase: 2, Unit: meter.Ampere},
	52: {Quantity: meter.Voltage, Phase: 2, Unit: meter.Volt},
	56: {Quantity: meter.Power, Direction: meter.Net, Phase: 2, Unit: meter.Watt},
	61: {Quantity: meter.Power, Direction: meter.Import, Phase: 3, Unit: meter.Watt},
	62: {Quantity: meter.Power, Direction: meter.Export, Phase: 3, Unit: meter.Watt},
	71: {Quantity: meter.Current, Phase: 3, Unit: meter.Ampere},
	72: {Quantity: meter.Voltage, Phase: 3, Unit: meter.Volt},
	76: {Quantity: meter.Power, Direction: meter.Net, Phase: 3, Unit: meter.Watt},
}

// Lookup returns the value that the code stands for, without its number, or
// false for a code that is a register. Meters use channels 0 and 1 for the
// same thing, even within one message.
func Lookup(c Code) (value meter.Value, found bool) {
	Fill(&value, c)
	return value, value.Quantity != 0
}

// Fill is Lookup without a copy, which would cost more than the look-up itself.
func Fill(value *meter.Value, c Code) {
	medium, channel, quantity, processing, tariff, period := c[0], c[1], int(c[2]), c[3], c[4], c[5]
	switch {
	case medium != 1 || channel > 1 || period != current:
		*value = meter.Value{}
	case processing == instantaneous && (tariff == 0 || tariff == unused) && quantity < len(instants):
		*value = instants[quantity]
	case processing == cumulative && quantity < len(totals) && (tariff == 0 || totals[quantity].Quantity == meter.Energy && tariff <= maxTariff):
		*value = totals[quantity]
		value.Tariff = tariff
	default:
		*value = meter.Value{}
	}
}

// Further is Lookup for the codes that are a value and a register both. Nothing
// vouches for their scale but a unit that comes with them.
func Further(c Code) (meter.Value, bool) {
	if c[1] > 1 || c[4] != 0 || c[5] != current {
		return meter.Value{}, false
	}
	switch [3]byte{c[0], c[2], c[3]} {
	case [3]byte{1, 1, 4}:
		return meter.Value{Quantity: meter.AverageDemand, Unit: meter.Watt}, true
	case [3]byte{1, 1, 6}:
		return meter.Value{Quantity: meter.PeakDemand, Unit: meter.Watt}, true
	case [3]byte{1, 9, instantaneous}:
		return meter.Value{Quantity: meter.ApparentPower, Direction: meter.Import, Unit: meter.VoltAmpere}, true
	case [3]byte{1, 10, instantaneous}:
		return meter.Value{Quantity: meter.ApparentPower, Direction: meter.Export, Unit: meter.VoltAmpere}, true
	case [3]byte{0, 96, 14}:
		return meter.Value{Quantity: meter.ActiveTariff}, true
	}
	return meter.Value{}, false
}
