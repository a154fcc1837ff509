package values

import (
	"bytes"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// candidate is a record that could be a main value.
type candidate struct {
	meter.Value
	record int
	// rank decides among records for the same value: the lowest wins, then the first.
	rank uint8
	// valid is false for a number that is no reading. Such a record still keeps
	// a later one, which may measure something else, from taking its place.
	valid          bool
	beaten, chosen bool
}

// The ranks.
const (
	byProfile uint8 = iota
	preferred
	fallback
)

// unitOf is the unit of a quantity that a profile names.
var unitOf = [...]meter.Unit{
	meter.Energy: meter.WattHour, meter.ReactiveEnergy: meter.VarHour, meter.Power: meter.Watt, meter.ReactivePower: meter.Var,
	meter.Voltage: meter.Volt, meter.Current: meter.Ampere, meter.Frequency: meter.Hertz, meter.PowerFactor: meter.Unitless,
	meter.Volume: meter.CubicMeter, meter.Flow: meter.CubicMeterPerHour, meter.FlowTemperature: meter.Celsius,
	meter.ReturnTemperature: meter.Celsius, meter.ExternalTemperature: meter.Celsius, meter.Humidity: meter.Percent,
	meter.HeatCostAllocation: meter.Unitless, meter.CoolingEnergy: meter.WattHour, meter.ReverseVolume: meter.CubicMeter,
	meter.NetEnergy: meter.WattHour, meter.ApparentPower: meter.VoltAmpere, meter.AverageDemand: meter.Watt, meter.PeakDemand: meter.Watt,
	meter.BatteryRemaining: meter.Day, meter.BatteryLevel: meter.Percent, meter.BatteryVoltage: meter.Volt, meter.Pressure: meter.Bar,
	meter.CarbonDioxide: meter.PartsPerMillion, meter.RoomTemperature: meter.Celsius, meter.RadiatorTemperature: meter.Celsius,
}

// selectValues picks the current values of the main unit from the records.
func (d *Reader) selectValues(electric bool) {
	d.candidates = d.candidates[:0]
	for i := range d.Trusted {
		last := len(d.candidates)
		d.candidates = append(d.candidates, candidate{})
		d.candidates[last].record = i
		if !d.qualify(&d.List.Records[i], &d.candidates[last], electric) {
			d.candidates = d.candidates[:last]
		}
	}
	if electric {
		d.pairPowers()
	}
	d.settleRivals(electric)
	for i := range d.candidates {
		c := &d.candidates[i]
		if c.chosen = c.valid && !c.beaten && plausible(&c.Value, &d.List.Records[c.record]); c.chosen {
			d.T.Values = append(d.T.Values, c.Value)
		}
	}
}

// qualify fills c, and is false for a record that is no main value.
func (d *Reader) qualify(r *record.Record, c *candidate, electric bool) bool {
	if rule := d.ruleFor(r); rule != nil {
		c.applyRule(r, rule)
		return c.Quantity != 0
	}
	if !electric && d.qualifyFurther(r, c) {
		return true
	}
	if r.Kind.Quantity == 0 || r.Function != record.Instantaneous || r.Changed {
		return false
	}
	c.Quantity, c.Unit, c.rank = r.Kind.Quantity, r.Kind.Unit, preferred
	if electric && !d.qualifyElectric(r, c) || !electric && !d.qualifyOther(r, c) {
		return false
	}
	c.Number, c.valid = r.Number()
	return true
}

func (c *candidate) applyRule(r *record.Record, rule *profile.MBusRecord) {
	c.rank = byProfile
	c.Value = meter.Value{Quantity: rule.Quantity, Direction: rule.Direction, Tariff: rule.Tariff, Phase: rule.Phase, Unit: unitOf[rule.Quantity]}
	if r.Kind.Quantity == rule.Quantity || r.Kind.Quantity == meter.Energy && rule.Quantity == meter.CoolingEnergy {
		c.Unit = r.Kind.Unit
	}
	c.Number, c.valid = r.Number()
	c.Number = wire.Scale(c.Number, int(rule.Exponent))
}

// qualifyOther is for every medium but electricity. There a tariff is a second
// register, backward is cooling or reverse flow, and a voltage is the battery's.
func (d *Reader) qualifyOther(r *record.Record, c *candidate) bool {
	if !r.Current() || r.Tariff != 0 || r.Phase != 0 || r.HasVendor || r.Direction == meter.Export {
		return false
	}
	if r.Direction != 0 || r.Conditions {
		c.rank = fallback
	}
	allocator := d.T.Meter.Medium == heatCostAllocator
	switch c.Quantity {
	case meter.Energy:
		c.Direction = meter.Import
		return !allocator
	case meter.Power:
		c.Direction = meter.Net
		return !allocator
	case meter.Volume, meter.Flow:
		return !allocator
	case meter.ReactiveEnergy, meter.ReactivePower, meter.Voltage, meter.Current, meter.Frequency:
		return false
	default:
		return true
	}
}

// settleRivals leaves one candidate unbeaten for each value.
func (d *Reader) settleRivals(electric bool) {
	all := d.candidates
	for i := range all {
		c, repeats := &all[i], 1
		for j := i + 1; j < len(all); j++ {
			later := &all[j]
			if later.Quantity != c.Quantity || later.Direction != c.Direction || later.Tariff != c.Tariff || later.Phase != c.Phase {
				continue
			}
			if later.rank < c.rank {
				c.beaten = true
			} else {
				later.beaten = true
			}
			if bytes.Equal(d.List.Records[later.record].Header, d.List.Records[c.record].Header) {
				repeats++
			}
		}
		// A meter that sends one header for each phase tells them apart by place alone.
		c.beaten = c.beaten || electric && repeats >= 3
	}
}

// plausible refuses what no sensor measures, and the stand-ins for a missing one.
func plausible(v *meter.Value, r *record.Record) bool {
	switch n := v.Number; v.Quantity {
	case meter.Energy, meter.ReactiveEnergy, meter.Volume, meter.HeatCostAllocation, meter.CoolingEnergy, meter.ReverseVolume:
		return n >= 0 && (len(r.Data) == 1 || !r.Saturated())
	case meter.FlowTemperature, meter.ReturnTemperature, meter.ExternalTemperature, meter.RoomTemperature, meter.RadiatorTemperature:
		return n > -100 && n < 999 && !r.Saturated()
	case meter.BatteryVoltage:
		return n > 0 && n < 15
	case meter.BatteryRemaining:
		return n < 50*365
	case meter.CarbonDioxide:
		return n > 0 && !r.Saturated()
	case meter.Humidity, meter.BatteryLevel:
		return n >= 0 && n <= 100
	case meter.PowerFactor:
		return n >= -1 && n <= 1
	case meter.Voltage, meter.Frequency:
		return n >= 0 && !r.Saturated()
	default:
		return (n >= 0 || v.Direction == 0 || v.Direction == meter.Net) && (len(r.Data) == 1 || !r.Saturated())
	}
}
