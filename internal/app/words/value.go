package words

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var quantityLabels = [...]string{
	meter.Energy: "Energy", meter.ReactiveEnergy: "Reactive energy", meter.Power: "Power", meter.ReactivePower: "Reactive power",
	meter.Voltage: "Voltage", meter.Current: "Current", meter.Frequency: "Frequency", meter.PowerFactor: "Power factor",
	meter.Volume: "Volume", meter.Flow: "Flow", meter.FlowTemperature: "Flow temperature", meter.ReturnTemperature: "Return temperature",
	meter.ExternalTemperature: "Ambient temperature", meter.Humidity: "Humidity", meter.HeatCostAllocation: "Heat cost units",
	meter.CoolingEnergy: "Cooling energy", meter.ReverseVolume: "Backflow", meter.NetEnergy: "Net energy",
	meter.ApparentPower: "Apparent power", meter.AverageDemand: "Average demand", meter.PeakDemand: "Peak demand", meter.ActiveTariff: "Active tariff",
	meter.BatteryRemaining: "Battery life", meter.BatteryLevel: "Battery level", meter.BatteryVoltage: "Battery voltage",
	meter.Pressure: "Pressure", meter.CarbonDioxide: "CO₂", meter.RoomTemperature: "Room temperature", meter.RadiatorTemperature: "Radiator temperature",
}

// Label names a value as it suits a meter of this medium: "Energy import, tariff 1"
// and "Voltage L1" for electricity, but "Heat energy" for heat.
func Label(medium string, v meter.Value) string {
	label := quantityLabel(medium, v.Quantity)
	// Only electricity usually flows both ways.
	if v.Direction == meter.Export || v.Direction == meter.Import && mayBeElectricity(medium) {
		label += " " + v.Direction.String()
	}
	if v.Phase != 0 {
		label += " L" + strconv.Itoa(int(v.Phase))
	}
	if v.Tariff != 0 {
		label += ", tariff " + strconv.Itoa(int(v.Tariff))
	}
	return label
}

func quantityLabel(medium string, quantity meter.Quantity) string {
	switch {
	case quantity == meter.Energy && (medium == "heat" || medium == "cooling"):
		return Medium(medium) + " energy"
	case quantity == meter.FlowTemperature && strings.HasSuffix(medium, "water"):
		return "Water temperature"
	case quantity == meter.ExternalTemperature && strings.HasSuffix(medium, "sensor"):
		return "Temperature"
	case int(quantity) < len(quantityLabels):
		return quantityLabels[quantity]
	}
	return ""
}

func mayBeElectricity(medium string) bool {
	return slices.Contains([]string{"electricity", "", "unknown", "other"}, medium)
}

// Billed returns a billing value as the reading that it was on its day.
func Billed(b meter.BillingValue) meter.Value {
	v := meter.Value{Quantity: b.Quantity, Unit: b.Unit, Number: b.Number}
	if b.Quantity == meter.Energy {
		v.Direction = meter.Import
	}
	return v
}

// BillingLabel names a billing value, as in "Volume on 2025-12-31".
func BillingLabel(medium string, b meter.BillingValue) string {
	return Label(medium, Billed(b)) + " on " + cmp.Or(b.Date.String(), "the due date")
}

// CompareValues orders values for reading: totals before tariffs, import before export.
func CompareValues(a, b meter.Value) int {
	return cmp.Or(cmp.Compare(a.Quantity, b.Quantity), cmp.Compare(a.Tariff, b.Tariff),
		cmp.Compare(a.Direction, b.Direction), cmp.Compare(a.Phase, b.Phase))
}

// leading are what a meter is billed by or, for a sensor, built for.
var leading = []meter.Quantity{
	meter.Energy, meter.NetEnergy, meter.CoolingEnergy, meter.Volume, meter.HeatCostAllocation,
	meter.RoomTemperature, meter.ExternalTemperature, meter.CarbonDioxide, meter.Pressure,
}

// MainValue returns the value that a meter's own display shows first, if it is there.
func MainValue(values []meter.Value) (main meter.Value, found bool) {
	for _, quantity := range leading {
		for _, v := range values {
			if v.Quantity == quantity && (!found || CompareValues(v, main) < 0) {
				main, found = v, true
			}
		}
		if found {
			break
		}
	}
	return main, found
}

// Key names a value for programs, as in energy_import_t1 or voltage_l2.
func Key(v meter.Value) string {
	key := v.Quantity.String()
	if v.Direction != 0 {
		key += "_" + v.Direction.String()
	}
	if v.Tariff != 0 {
		key += "_t" + strconv.Itoa(int(v.Tariff))
	}
	if v.Phase != 0 {
		key += "_l" + strconv.Itoa(int(v.Phase))
	}
	return key
}
