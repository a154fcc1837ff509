package p1

import (
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// heatGroup is the first number of a heat meter's codes, as in 6.8.
const heatGroup = 6

// addHeat reads a heat meter's readout. An electricity meter's 6.8 is reactive
// energy, so the unit decides.
func (d *Decoder) addHeat(t *meter.Telegram) {
	if len(t.Values) > 0 {
		return
	}
	for i := range d.lines {
		l := &d.lines[i]
		if l.code[2] != heatGroup || l.code[4] != 255 || l.code[5] != 255 || l.count != 1 {
			continue
		}
		if n, isNumber := parseNumber(l.last); isNumber {
			if value := heatValue(l.code[3], n); value.Quantity != 0 {
				t.Values = append(t.Values, value)
			}
		}
	}
	if !slices.ContainsFunc(t.Values, func(v meter.Value) bool { return v.Quantity == meter.Energy }) {
		t.Values = t.Values[:0]
		return
	}
	t.Meter.Medium = "heat"
}

func heatValue(code byte, n number) meter.Value {
	measured, unit, _ := n.measure()
	switch symbol := string(n.unit); {
	case code == 8 && (unit == meter.WattHour || unit == meter.Joule) && measured >= 0:
		return meter.Value{Quantity: meter.Energy, Direction: meter.Import, Unit: unit, Number: measured}
	case code == 26 && unit == meter.CubicMeter && measured >= 0:
		return meter.Value{Quantity: meter.Volume, Unit: unit, Number: measured}
	case code == 4 && unit == meter.Watt:
		return meter.Value{Quantity: meter.Power, Direction: meter.Net, Unit: unit, Number: measured}
	case code == 27 && symbol == "m3ph":
		return meter.Value{Quantity: meter.Flow, Unit: meter.CubicMeterPerHour, Number: n.scaled(0)}
	case code == 29 && symbol == "C":
		return meter.Value{Quantity: meter.FlowTemperature, Unit: meter.Celsius, Number: n.scaled(0)}
	case code == 28 && symbol == "C":
		return meter.Value{Quantity: meter.ReturnTemperature, Unit: meter.Celsius, Number: n.scaled(0)}
	}
	return meter.Value{}
}
