package page

import (
	"strconv"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Catalog has every metric's name, once.
type Catalog struct {
	all      []*family
	readings map[kind]reading

	register, info, up, lastReading, signal, alarm, telegrams, held, failures *family
	sourceUp, bytes, reconnects, frames, ignored, frameErrors                 *family

	location, crashes, heldFor *family
	billing                    map[meter.Quantity]*family

	// counted are the families of consumption, by those of the totals.
	counted map[*family]*family

	// qualifiers are the values of the labels that a family has besides a meter's.
	qualifiers                []qualifier
	hazardLabels, alarmLabels []uint32
}

// kind is a value without its number and unit, packed so that it is quick to look up.
type kind uint32

func kindOf(v meter.Value) kind {
	return kind(v.Quantity) | kind(v.Direction)<<8 | kind(v.Tariff)<<16 | kind(v.Phase)<<24
}

// reading is how one kind of value is exported.
type reading struct {
	family    *family
	qualifier uint32
}

const (
	secondsPerHour = 3600
	maxTariff      = 16
	phases         = 3
)

// NewCatalog returns the metrics that a page can have.
func NewCatalog() *Catalog {
	c := &Catalog{readings: map[kind]reading{}, counted: map[*family]*family{}, qualifiers: []qualifier{{}}}
	c.addElectricity()
	c.addOtherMedia()
	c.addCounted()
	c.addHealth()
	return c
}

func (c *Catalog) addElectricity() {
	c.addBothWays(meter.Energy,
		c.ofMeter("smartmeter_energy_import_joules_total", "Active energy or heat taken, as the meter counts it; the sum of the tariffs if it sends no total."),
		c.ofMeter("smartmeter_energy_export_joules_total", "Active energy fed in, as the meter counts it; the sum of the tariffs if it sends no total."))
	c.addBothWays(meter.ReactiveEnergy,
		c.ofMeter("smartmeter_reactive_energy_import_var_seconds_total", "Reactive energy taken (R+)."),
		c.ofMeter("smartmeter_reactive_energy_export_var_seconds_total", "Reactive energy fed in (R-)."))
	c.addBothWays(meter.Power,
		c.ofMeter("smartmeter_power_import_watts", "Active or thermal power being taken."),
		c.ofMeter("smartmeter_power_export_watts", "Active power being fed in."))
	c.addBothWays(meter.ReactivePower,
		c.ofMeter("smartmeter_reactive_power_import_vars", "Reactive power being taken (Q+)."),
		c.ofMeter("smartmeter_reactive_power_export_vars", "Reactive power being fed in (Q-)."))
	c.addPlain(meter.Frequency, c.ofMeter("smartmeter_frequency_hertz", "Frequency of the grid."))
	c.addPlain(meter.PowerFactor, c.ofMeter("smartmeter_power_factor_ratio", "Power factor of all phases together."))

	c.addBothWays(meter.ApparentPower,
		c.ofMeter("smartmeter_apparent_power_import_volt_amperes", "Apparent power while energy is being taken."),
		c.ofMeter("smartmeter_apparent_power_export_volt_amperes", "Apparent power while energy is being fed in."))
	c.addPlain(meter.NetEnergy, c.ofMeter("smartmeter_net_energy_joules", "Active energy taken less that fed in, from a register that runs both ways."))
	c.addPlain(meter.AverageDemand, c.ofMeter("smartmeter_average_demand_watts", "Mean power taken in the running demand period."))
	c.addPlain(meter.PeakDemand, c.ofMeter("smartmeter_peak_demand_watts", "Highest mean power of a demand period in the running billing period."))
	c.addPlain(meter.ActiveTariff, c.ofMeter("smartmeter_active_tariff", "Number of the tariff that is counting, from 1."))

	tariffImport := c.ofMeter("smartmeter_tariff_energy_import_joules_total", "Active energy taken in one tariff.", "tariff")
	tariffExport := c.ofMeter("smartmeter_tariff_energy_export_joules_total", "Active energy fed in, in one tariff.", "tariff")
	for tariff := uint8(1); tariff <= maxTariff; tariff++ {
		label := c.qualifier(strconv.Itoa(int(tariff)))
		c.readings[kindOf(meter.Value{Quantity: meter.Energy, Direction: meter.Import, Tariff: tariff})] = reading{tariffImport, label}
		c.readings[kindOf(meter.Value{Quantity: meter.Energy, Direction: meter.Export, Tariff: tariff})] = reading{tariffExport, label}
	}

	phaseImport := c.ofMeter("smartmeter_phase_power_import_watts", "Active power being taken on one phase.", "phase")
	phaseExport := c.ofMeter("smartmeter_phase_power_export_watts", "Active power being fed in on one phase.", "phase")
	voltage := c.ofMeter("smartmeter_voltage_volts", "Voltage of one phase.", "phase")
	current := c.ofMeter("smartmeter_current_amperes", "Current on one phase.", "phase")
	for phase := uint8(1); phase <= phases; phase++ {
		label := c.qualifier("L" + strconv.Itoa(int(phase)))
		c.readings[kindOf(meter.Value{Quantity: meter.Power, Direction: meter.Import, Phase: phase})] = reading{phaseImport, label}
		c.readings[kindOf(meter.Value{Quantity: meter.Power, Direction: meter.Export, Phase: phase})] = reading{phaseExport, label}
		c.readings[kindOf(meter.Value{Quantity: meter.Voltage, Phase: phase})] = reading{voltage, label}
		c.readings[kindOf(meter.Value{Quantity: meter.Current, Phase: phase})] = reading{current, label}
	}
}

func (c *Catalog) addOtherMedia() {
	c.addPlain(meter.Volume, c.ofMeter("smartmeter_volume_cubic_meters_total", "Volume of gas, water or heating water, as the meter counts it."))
	c.addPlain(meter.Flow, c.ofMeter("smartmeter_flow_cubic_meters_per_second", "Volume flow."))
	c.addPlain(meter.Humidity, c.ofMeter("smartmeter_humidity_ratio", "Relative humidity, from 0 to 1."))
	c.addPlain(meter.HeatCostAllocation, c.ofMeter("smartmeter_heat_cost_allocation_units", "Units of a heat cost allocator, which start again in each billing period."))
	temperature := c.ofMeter("smartmeter_temperature_celsius", "Temperature at one sensor.", "sensor")
	c.readings[kindOf(meter.Value{Quantity: meter.FlowTemperature})] = reading{temperature, c.qualifier("flow")}
	c.readings[kindOf(meter.Value{Quantity: meter.ReturnTemperature})] = reading{temperature, c.qualifier("return")}
	c.readings[kindOf(meter.Value{Quantity: meter.ExternalTemperature})] = reading{temperature, c.qualifier("external")}
	c.readings[kindOf(meter.Value{Quantity: meter.RoomTemperature})] = reading{temperature, c.qualifier("room")}
	c.readings[kindOf(meter.Value{Quantity: meter.RadiatorTemperature})] = reading{temperature, c.qualifier("radiator")}
	c.addPlain(meter.CoolingEnergy, c.ofMeter("smartmeter_cooling_energy_joules_total", "Cooling energy of a meter that counts heat too."))
	c.addPlain(meter.ReverseVolume, c.ofMeter("smartmeter_reverse_volume_cubic_meters_total", "Volume that has flowed backwards."))
	c.addPlain(meter.BatteryRemaining, c.ofMeter("smartmeter_battery_remaining_seconds", "Time that the meter expects its battery to last."))
	c.addPlain(meter.BatteryLevel, c.ofMeter("smartmeter_battery_ratio", "Charge left in the battery, from 0 to 1."))
	c.addPlain(meter.BatteryVoltage, c.ofMeter("smartmeter_battery_volts", "Voltage of the battery."))
	c.addPlain(meter.Pressure, c.ofMeter("smartmeter_pressure_pascals", "Pressure."))
	c.addPlain(meter.CarbonDioxide, c.ofMeter("smartmeter_carbon_dioxide_ratio", "Share of carbon dioxide in the air, from 0 to 1."))
	c.billing = map[meter.Quantity]*family{
		meter.Energy:             c.ofMeter("smartmeter_billing_energy_joules", "Energy or heat that the meter had counted on a due date.", "date"),
		meter.Volume:             c.ofMeter("smartmeter_billing_volume_cubic_meters", "Volume that the meter had counted on a due date.", "date"),
		meter.HeatCostAllocation: c.ofMeter("smartmeter_billing_heat_cost_allocation_units", "Units of a heat cost allocator in the period that ended on a due date.", "date"),
	}
	c.register = c.ofMeter("smartmeter_register_value", "Any other number that the meter sends, in the unit of the label.", "register", "unit")
}

func (c *Catalog) addCounted() {
	const rule = " It rises with the meter's total, but leaves out steps that are no consumption."
	add := func(total meter.Value, name, help string, labels ...string) {
		c.counted[c.readings[kindOf(total)].family] = c.ofMeter(name, help+rule, append(labels, "multiplier")...)
	}
	taken, fedIn := meter.Value{Quantity: meter.Energy, Direction: meter.Import}, meter.Value{Quantity: meter.Energy, Direction: meter.Export}
	add(taken, "smartmeter_counted_energy_import_joules_total", "Active energy or heat taken.")
	add(fedIn, "smartmeter_counted_energy_export_joules_total", "Active energy fed in.")
	taken.Tariff, fedIn.Tariff = 1, 1
	add(taken, "smartmeter_counted_tariff_energy_import_joules_total", "Active energy taken in one tariff.", "tariff")
	add(fedIn, "smartmeter_counted_tariff_energy_export_joules_total", "Active energy fed in, in one tariff.", "tariff")
	add(meter.Value{Quantity: meter.Volume}, "smartmeter_counted_volume_cubic_meters_total", "Volume of gas, water or heating water.")
	add(meter.Value{Quantity: meter.CoolingEnergy}, "smartmeter_counted_cooling_energy_joules_total", "Cooling energy of a meter that counts heat too.")
}

func (c *Catalog) addHealth() {
	c.info = c.ofMeter("smartmeter_meter_info", "Who made the meter and how it is read; always 1.", "manufacturer", "protocol", "security")
	c.up = c.ofMeter("smartmeter_meter_up", "1 while the meter's readings are current; 0 when stale or never heard.")
	c.lastReading = c.ofMeter("smartmeter_last_reading_timestamp_seconds", "When the meter's last reading was taken, in Unix time.")
	c.signal = c.ofMeter("smartmeter_signal_strength_dbm", "Strength at which the meter's last telegram was received.")
	c.alarm = c.ofMeter("smartmeter_meter_alarm", "1 if the meter's last status reported this condition.", "alarm")
	c.telegrams = c.ofMeter("smartmeter_telegrams_total", "Telegrams taken from the meter, without copies and refused ones.")
	c.held = c.ofMeter("smartmeter_held_values_total", "Values that were not exported, such as a total that dipped or leapt.")
	c.heldFor = c.ofMeter("smartmeter_total_held_seconds", "How long one of the meter's totals has not been believed; absent if all are.")
	c.failures = c.ofMeter("smartmeter_decryption_failures_total", "Telegrams of the meter that were refused for a reason to do with its key.", "reason")
	for _, name := range (^meter.Alarms(0)).Names() {
		c.alarmLabels = append(c.alarmLabels, c.qualifier(name))
	}
	for _, name := range (^meter.Hazards(0)).Names() {
		c.hazardLabels = append(c.hazardLabels, c.qualifier(name))
	}
	c.location = c.ofMeter("smartmeter_meter_location_info", "The flat or building that the meter belongs to; always 1.", "location")

	c.sourceUp = c.family("smartmeter_source_up", "1 while the source is open.", "source")
	c.bytes = c.family("smartmeter_source_bytes_total", "Bytes read from the source.", "source")
	c.reconnects = c.family("smartmeter_source_reconnects_total", "Times that the source was opened again after being lost.", "source")
	c.crashes = c.family("smartmeter_source_crashes_total", "Times that a defect in the exporter ended the source, which was then started again.", "source")
	c.frames = c.family("smartmeter_frames_total", "Sound frames from the source, whoever sent them.", "source")
	c.ignored = c.family("smartmeter_ignored_frames_total", "Sound frames from meters that are not exported.", "source")
	c.frameErrors = c.family("smartmeter_frame_errors_total", "Frames from the source that were damaged or not understood.", "source", "reason")
}

func (c *Catalog) family(name, help string, labels ...string) *family {
	f := newFamily(name, help, labels, len(c.all))
	c.all = append(c.all, f)
	return f
}

func (c *Catalog) ofMeter(name, help string, labels ...string) *family {
	return c.family(name, help, append([]string{"meter", "meter_id", "medium"}, labels...)...)
}

func (c *Catalog) qualifier(value string) uint32 {
	c.qualifiers = append(c.qualifiers, qualifier{value})
	return uint32(len(c.qualifiers) - 1)
}

func (c *Catalog) addPlain(q meter.Quantity, f *family) {
	c.readings[kindOf(meter.Value{Quantity: q})] = reading{family: f}
}

func (c *Catalog) addBothWays(q meter.Quantity, imported, exported *family) {
	c.readings[kindOf(meter.Value{Quantity: q, Direction: meter.Import})] = reading{family: imported}
	c.readings[kindOf(meter.Value{Quantity: q, Direction: meter.Export})] = reading{family: exported}
}

func (c *Catalog) lookup(v meter.Value) reading { return c.readings[kindOf(v)] }

// Has reports whether a kind of value has a metric.
func (c *Catalog) Has(v meter.Value) bool { return c.lookup(v).family != nil }

// HasBilling reports whether a quantity has a metric for due dates.
func (c *Catalog) HasBilling(q meter.Quantity) bool { return c.billing[q] != nil }

// inBaseUnit converts to joules, var-seconds, cubic meters a second and ratios.
func inBaseUnit(v meter.Value) float64 {
	switch v.Unit {
	case meter.WattHour, meter.VarHour:
		return v.Number * secondsPerHour
	case meter.CubicMeterPerHour:
		return v.Number / secondsPerHour
	case meter.Percent:
		return v.Number / 100
	case meter.Day:
		return v.Number * 24 * secondsPerHour
	case meter.Bar:
		return v.Number * 1e5
	case meter.PartsPerMillion:
		return v.Number / 1e6
	default:
		return v.Number
	}
}
