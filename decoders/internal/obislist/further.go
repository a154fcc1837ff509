package obislist

import (
	"math"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// AppendFurther appends what obis.Further makes of an entry, if its unit and number fit.
func AppendFurther(values []meter.Value, code obis.Code, number float64, unit meter.Unit) []meter.Value {
	const maxTariff = 16
	value, found := obis.Further(code)
	value.Number = number
	switch {
	case !found || value.Unit != unit || number < 0:
	case value.Quantity == meter.ActiveTariff && (number < 1 || number > maxTariff || number != math.Trunc(number)):
	default:
		return append(slices.DeleteFunc(values, func(old meter.Value) bool { return sameSeries(&old, &value) }), value)
	}
	return values
}

// AppendTotalPower adds up the phases for a meter that sends both directions of all three, but no sum.
func AppendTotalPower(values []meter.Value) []meter.Value {
	total, parts := meter.Value{Quantity: meter.Power, Direction: meter.Net, Unit: meter.Watt}, 0
	for _, v := range values {
		switch {
		case v.Quantity != meter.Power:
		case v.Phase == 0 || v.Direction == meter.Net:
			return values
		case v.Direction == meter.Import:
			total.Number, parts = total.Number+v.Number, parts+1
		default:
			total.Number, parts = total.Number-v.Number, parts+1
		}
	}
	if parts != 2*3 {
		return values
	}
	return append(values, total)
}
