package obis

import "github.com/smartmeter-exporter/smartmeter_exporter/meter"

// UnitCode is a unit's number in IEC 62056-62, which DLMS and SML both send.
type UnitCode uint8

var modelUnits = [...]meter.Unit{
	9: meter.Celsius, 13: meter.CubicMeter, 14: meter.CubicMeter, 15: meter.CubicMeterPerHour, 16: meter.CubicMeterPerHour,
	25: meter.Joule, 27: meter.Watt, 28: meter.VoltAmpere, 29: meter.Var, 30: meter.WattHour, 32: meter.VarHour,
	33: meter.Ampere, 35: meter.Volt, 44: meter.Hertz, 56: meter.Percent,
}

var otherSymbols = map[UnitCode]string{4: "d", 5: "h", 6: "min", 7: "s", 8: "°", 19: "l", 24: "bar", 31: "VAh", 52: "K"}

// Unit returns the model's unit, or false if it has none for this code.
// Codes 254 and 255, "other" and "count", are Unitless, as is a missing one.
func (u UnitCode) Unit() (meter.Unit, bool) {
	if int(u) < len(modelUnits) && modelUnits[u] != meter.Unitless {
		return modelUnits[u], true
	}
	return meter.Unitless, u == 0 || u >= 254
}

// String returns the unit's symbol, or nothing for an unknown one.
func (u UnitCode) String() string {
	if unit, ok := u.Unit(); ok {
		return unit.String()
	}
	return otherSymbols[u]
}
