package display

import (
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestLabel(t *testing.T) {
	for want, value := range map[string]meter.Value{
		"Energy import, tariff 1": {Quantity: meter.Energy, Direction: meter.Import, Tariff: 1},
		"Voltage L1":              {Quantity: meter.Voltage, Phase: 1},
		"Power export L3":         {Quantity: meter.Power, Direction: meter.Export, Phase: 3},
		"Power":                   {Quantity: meter.Power, Direction: meter.Net},
	} {
		if got := Label(value); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEveryQuantityHasALabel(t *testing.T) {
	for quantity := meter.Energy; quantity.String() != ""; quantity++ {
		if Label(meter.Value{Quantity: quantity}) == "" {
			t.Errorf("%s has no label", quantity)
		}
	}
}

func TestAmount(t *testing.T) {
	tenth := 0.1
	for _, c := range []struct {
		number float64
		unit   meter.Unit
		want   string
	}{
		{18565, meter.WattHour, "18.565 kWh"},
		{18000, meter.WattHour, "18 kWh"},
		{1.5e9, meter.WattHour, "1500000 kWh"},
		{7, meter.WattHour, "0.007 kWh"},
		{123456789.1234, meter.WattHour, "123456.7891234 kWh"},
		{0, meter.VarHour, "0 kvarh"},
		{12.345e9, meter.Joule, "12.345 GJ"},
		{2303 * tenth, meter.Volt, "230.3 V"},
		{3 * tenth, meter.Ampere, "0.3 A"},
		{-126.5, meter.Watt, "-126.5 W"},
		{-0.002, meter.CubicMeterPerHour, "-0.002 m³/h"},
		{1e20, meter.Unitless, "100000000000000000000 "},
	} {
		if number, unit := Amount(meter.Value{Number: c.number, Unit: c.unit}); number+" "+unit != c.want {
			t.Errorf("got %s %s, want %s", number, unit, c.want)
		}
	}
}
