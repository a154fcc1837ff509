package values

import (
	"math"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/model"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// looksElectric reports whether there is a record that only electricity meters
// send, and none that a meter of heat or cooling would send beside its energy.
func (d *Reader) looksElectric() (electric bool) {
	for i := range d.Trusted {
		switch r := &d.List.Records[i]; r.Kind.Quantity {
		case meter.Volume, meter.Flow, meter.FlowTemperature, meter.ReturnTemperature, meter.Humidity, meter.HeatCostAllocation:
			return false
		case meter.ReactiveEnergy, meter.ReactivePower:
			electric = true
		case meter.Energy, meter.Power:
			electric = electric || r.Direction == meter.Export && r.Kind.Unit != meter.Joule
		case meter.Voltage, meter.Current:
			electric = electric || r.Phase != 0
		}
	}
	return electric
}

func (d *Reader) qualifyElectric(r *record.Record, c *candidate) bool {
	perPhase := c.Quantity == meter.Voltage || c.Quantity == meter.Current
	c.Phase, c.Direction = r.Phase, r.Direction
	var phasedBy *model.Model
	if !r.Current() || r.HasVendor {
		if c.Phase, phasedBy = d.vendorPhase(r); phasedBy == nil || !perPhase && c.Quantity != meter.Power {
			return false
		}
	}
	if r.Conditions || r.Tariff > math.MaxUint8 || r.Tariff != 0 && c.Quantity != meter.Energy ||
		c.Phase != 0 && !perPhase && c.Quantity != meter.Power {
		return false
	}
	if phasedBy != nil && d.T.Profile == "" {
		d.T.Profile = phasedBy.Profile.Name
	}
	if r.Direction == 0 {
		c.rank = fallback
	}
	switch c.Quantity {
	case meter.Energy, meter.ReactiveEnergy:
		c.Tariff, c.Direction = uint8(r.Tariff), max(r.Direction, meter.Import)
	case meter.Power, meter.ReactivePower:
		if r.Direction == 0 {
			c.Direction = meter.Net
		}
	case meter.Voltage, meter.Current:
		if c.Phase == 0 && phasedBy == nil && d.isSinglePhase() {
			c.Phase = 1
		}
		return c.Phase != 0 && r.Direction == 0
	case meter.Frequency, meter.ExternalTemperature:
		return r.Direction == 0
	default:
		return false
	}
	return true
}

// isSinglePhase reports whether there is at most one voltage and one current, and
// nothing of L2 or L3. Otherwise one without a phase may be a sum or a mean, and
// a voltage that is not the mains' is a battery's, or that between two phases.
func (d *Reader) isSinglePhase() bool {
	const minMains, maxMains = 80, 300
	var voltages, currents int
	for i := range d.List.Records {
		r := &d.List.Records[i]
		if r.Function != record.Instantaneous || r.Storage != 0 {
			continue
		}
		if r.Phase > 1 {
			return false
		}
		switch r.Kind.Quantity {
		case meter.Voltage:
			if volts, _ := r.Number(); volts < minMains || volts > maxMains {
				return false
			}
			voltages++
		case meter.Current:
			currents++
		}
	}
	return voltages <= 1 && currents <= 1
}

// pairPowers reads a power without a direction as the import where the meter
// sends an export beside it. One beside an explicit import then loses to that.
func (d *Reader) pairPowers() {
	for i := range d.candidates {
		net := &d.candidates[i]
		if net.Direction != meter.Net {
			continue
		}
		for j := range d.candidates {
			if other := &d.candidates[j]; other.Quantity == net.Quantity && other.Phase == net.Phase && other.Direction != meter.Net {
				net.Direction = meter.Import
			}
		}
	}
}
