package values

import (
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/model"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// heatAndCooling is the device type of a meter that counts both.
const heatAndCooling = 0x0D

// qualifyFurther is for what a meter other than an electricity meter sends beside its main values.
func (d *Reader) qualifyFurther(r *record.Record, c *candidate) bool {
	switch r.Kind.Quantity {
	case meter.Power, meter.Flow, meter.FlowTemperature, meter.ReturnTemperature:
		return false // Most records are one of these.
	}
	if r.Function != record.Instantaneous || r.Storage != 0 || r.Changed || r.HasVendor || r.Phase != 0 {
		return false
	}
	const batteryLeft, carbonDioxide = "\xFD\x74", "\x7C\x032OC"
	medium := d.T.Meter.Medium
	switch vif := r.VIF(); {
	case r.Kind.Quantity == meter.Energy && d.DeviceType == heatAndCooling && d.isCooling(r, c.record):
		c.Quantity, c.Unit = meter.CoolingEnergy, r.Kind.Unit
	case r.Tariff != 0 || r.Subunit != 0:
		return false
	case r.Kind.Quantity == meter.Volume && r.Direction == meter.Export && strings.HasSuffix(medium, "water"):
		c.Quantity, c.Unit = meter.ReverseVolume, meter.CubicMeter
	case r.Kind.Quantity == meter.Voltage && !mayMeasureVoltage(medium):
		c.Quantity, c.Unit = meter.BatteryVoltage, meter.Volt
	case string(vif) == batteryLeft && len(r.Data) > 1: // One byte cannot hold a battery's days.
		c.Quantity, c.Unit = meter.BatteryRemaining, meter.Day
	case vif[0]&0x7C == 0x68:
		c.Quantity, c.Unit = meter.Pressure, meter.Bar
	case string(vif) == carbonDioxide:
		c.Quantity, c.Unit = meter.CarbonDioxide, meter.PartsPerMillion
	default:
		return false
	}
	c.rank = preferred
	c.Number, c.valid = r.Number()
	return true
}

func mayMeasureVoltage(medium string) bool {
	return namesNoMedium(medium) || medium == "analog_converter" || medium == "sensor" || medium == "breaker"
}

// isCooling takes the standard's mark, and a place that a profile names.
func (d *Reader) isCooling(r *record.Record, at int) bool {
	main := r.Tariff == 0 && r.Subunit == 0
	if r.Direction != 0 {
		return main && r.Direction == meter.Export
	}
	return slices.ContainsFunc(d.Models, func(m *model.Model) bool {
		return m.CoolingIn == profile.CoolingInTariff && r.Tariff == 1 && r.Subunit == 0 ||
			m.CoolingIn == profile.CoolingInSubunit && r.Tariff == 0 && r.Subunit == 1 ||
			m.CoolingIn == profile.CoolingInRepeat && main && d.timesBefore(at) == 1
	})
}
