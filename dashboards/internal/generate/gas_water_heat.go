package main

import "github.com/grafana/grafana-foundation-sdk/go/units"

const notElectric scope = `medium!="electricity"`

const (
	volume = "volume_cubic_meters_total"
	flow   = "flow_cubic_meters_per_second"
)

func gasWaterHeat() board {
	meters := notElectric.and(chosen("meter"))
	return board{
		name: "gas-water-heat", title: "Gas, water and heat", from: "now-7d",
		help:      "Readings, use per day, flow and temperatures of every meter that does not measure electricity.",
		variables: []variable{anyOf("meter", "Meter", notElectric.of("last_reading_timestamp_seconds"))},
		rows: []row{
			volumeRow(meters.and(`medium="gas"`), fluid{"Gas", "yellow", shown{units.CubicMeter, "", 2}, shown{cubicMetresPerHour, toCubicMetresPerHour, 2}}),
			volumeRow(meters.and(`medium=~".*water.*"`), fluid{"Water", "blue", shown{litres, toLitres, 0}, shown{units.LitrePerMinute, toLitresPerMinute, 1}}),
			heatRow(meters), roomRow(meters), furtherRow(meters),
			{title: "All meters", panels: []panel{tableOf("Readings and use", "Every chosen meter, of whatever medium, with what it gained in the time range.", 9,
				column{title: "Meter", label: "meter"},
				column{title: "Medium", label: "medium"},
				column{title: "Volume", expr: perMeter(meters.of(volume)), style: number(units.CubicMeter, 3)},
				column{title: "Volume in range", expr: inRange.gain(meters, volume), style: number(units.CubicMeter, 3)},
				column{title: "Energy", expr: perMeter(meters.of(importEnergy)) + toKWh, style: number(kWh, 1)},
				column{title: "Energy in range", expr: inRange.gain(meters, importEnergy) + toKWh, style: number(kWh, 1)},
				column{title: "Allocation units", expr: perMeter(meters.of("heat_cost_allocation_units")), style: number(plain, 0)},
			)}},
		},
	}
}

// fluid is a medium that is billed by volume.
type fluid struct {
	name, color string
	use, flow   shown
}

// shown is a unit with the factor that leads to it.
type shown struct {
	unit, factor string
	decimals     float64
}

func volumeRow(meters scope, f fluid) row {
	each := func(expr string) []query { return []query{{legend: "{{meter}}", expr: expr}} }
	return row{title: f.name, panels: []panel{{
		title: f.name + " reading", help: "The total as on the meter's display.",
		look: figures(), width: 4, height: 8, unit: units.CubicMeter, decimals: 3, color: f.color, empty: noSuchMeter,
		queries: each(perMeter(meters.of(volume))),
	}, {
		title: f.name + " in range", help: rangeHelp,
		look: figures(), width: 4, height: 8, unit: f.use.unit, decimals: f.use.decimals, color: f.color, empty: noSuchMeter,
		queries: each(inRange.gain(meters, volume) + f.use.factor),
	}, {
		title: f.name + " per day", help: "The use of each day, with the meters stacked." + dayHelp,
		look: days().ColorScheme(shades(f.color)), width: 8, height: 8, unit: f.use.unit, decimals: f.use.decimals, empty: noSuchMeter,
		queries: each(perDay.gain(meters, volume) + f.use.factor),
	}, {
		title: f.name + " flow", help: "The flow through the meter." + rateHelp,
		look: areas().ColorScheme(shades(f.color)), width: 8, height: 8, unit: f.flow.unit, decimals: f.flow.decimals, empty: noSuchMeter,
		queries: each(perMeter(meters.orFromTotal(mean(meters.of(flow)), volume)) + f.flow.factor),
	}}}
}

func heatRow(meters scope) row {
	// One device may count heat and cooling under the same id.
	each := func(expr string) []query { return []query{{legend: "{{meter}} ({{medium}})", expr: expr}} }
	circuits := meters.and(`medium=~".*(heat|cool).*"`)
	pipe := func(sensor string) string {
		return perMeter(mean(circuits.and(`sensor="` + sensor + `"`).of("temperature_celsius")))
	}
	return row{title: "Heating and cooling", panels: []panel{{
		title: "Heat reading", help: "The total in kWh, even if the meter's display shows MWh or GJ.",
		look: figures(), width: 4, height: 8, unit: kWh, decimals: 1, color: "red", empty: noSuchMeter,
		queries: each(perMeter(circuits.of(importEnergy)) + toKWh),
	}, {
		title: "Heat in range", help: rangeHelp,
		look: figures(), width: 4, height: 8, unit: kWh, decimals: 1, color: "red", empty: noSuchMeter,
		queries: each(inRange.gain(circuits, importEnergy) + toKWh),
	}, {
		title: "Heat per day", help: "The energy of each day, with the meters stacked." + dayHelp,
		look: days().ColorScheme(shades("red")), width: 8, height: 8, unit: kWh, decimals: 1, empty: noSuchMeter,
		queries: each(perDay.gain(circuits, importEnergy) + toKWh),
	}, {
		title: "Heat output", help: "The thermal power." + rateHelp,
		look: areas().ColorScheme(shades("red")), width: 8, height: 8, unit: units.Watt, decimals: automatic, empty: noSuchMeter,
		queries: each(perMeter(circuits.orFromTotal(mean(circuits.of("power_import_watts")), importEnergy))),
	}, {
		title: "Flow and return temperature", help: "The water on its way to the radiators in red, and on its way back in blue.",
		look: lines(), width: 8, height: 8, unit: units.Celsius, decimals: 1, empty: notSent,
		queries: []query{
			{legend: "{{meter}} flow", expr: pipe("flow"), color: "red"},
			{legend: "{{meter}} return", expr: pipe("return"), color: "blue"},
		},
	}, {
		title: "Temperature spread", help: "Flow less return temperature. A small spread while heating suggests that the pump runs too fast.",
		look: lines().AxisSoftMin(0).ColorScheme(shades("orange")), width: 8, height: 8, unit: kelvinDifference, decimals: 1, empty: notSent,
		queries: each(pipe("flow") + "\n- " + pipe("return")),
	}, {
		title: "Circuit flow", help: "The water that passes through the heat meter." + rateHelp,
		look: areas().ColorScheme(shades("purple")), width: 8, height: 8, unit: cubicMetresPerHour, decimals: 3, empty: notSent,
		queries: each(perMeter(circuits.orFromTotal(mean(circuits.of(flow)), volume)) + toCubicMetresPerHour),
	}}}
}

func roomRow(meters scope) row {
	allocation := []query{{legend: "{{meter}}", expr: perMeter(meters.of("heat_cost_allocation_units"))}}
	return row{title: "Heat cost allocators and rooms", panels: []panel{{
		title: "Allocation units", help: "What each radiator has counted since its last due date. The units are shares of the building's bill, not energy.",
		look: gauges(), width: 12, height: 8, unit: plain, empty: noSuchMeter,
		queries: allocation,
	}, {
		title: "Allocation units over time", help: "The steeper a line, the more that radiator heats. Most allocators return to 0 on their due date.",
		look: lines().Legend(legend("lastNotNull")), width: 12, height: 8, unit: plain, empty: noSuchMeter,
		queries: allocation,
	}, {
		title: "Other temperatures", help: "Room sensors, the surroundings of meters, and the water in water meters.",
		look: lines(), width: 12, height: 8, unit: units.Celsius, decimals: 1, empty: noSuchMeter,
		queries: []query{{legend: "{{meter}} {{sensor}}", expr: by("max", "meter, medium, sensor", mean(meters.of("temperature_celsius"))) +
			"\nunless on (meter, medium, sensor) " + meters.and(`medium=~".*(heat|cool).*", sensor=~"flow|return"`).of("temperature_celsius")}},
	}, {
		title: "Humidity", help: "Relative humidity, from room sensors.",
		look: lines().AxisSoftMin(0.3).AxisSoftMax(0.7), width: 12, height: 8, unit: units.PercentUnit, empty: noSuchMeter,
		queries: []query{{legend: "{{meter}}", expr: perMeter(mean(meters.of("humidity_ratio")))}},
	}}}
}

func furtherRow(meters scope) row {
	each := func(expr string) []query { return []query{{legend: "{{meter}}", expr: expr}} }
	return row{title: "Cooling, backflow, pressure and air", panels: []panel{{
		title: "Cooling per day", help: "The cooling energy of meters that count heat too." + dayHelp,
		look: days().ColorScheme(shades("blue")), width: 6, height: 7, unit: kWh, decimals: 1, empty: noSuchMeter,
		queries: each(perDay.gain(meters, "cooling_energy_joules_total") + toKWh),
	}, {
		title: "Backflow", help: "All the water that has ever flowed backwards through the meter.",
		look: figures(), width: 6, height: 7, unit: litres, color: "blue", empty: noSuchMeter,
		queries: each(perMeter(meters.of("reverse_volume_cubic_meters_total")) + toLitres),
	}, {
		title: "Pressure", help: "The pressure in the pipe.",
		look: lines().AxisSoftMin(0), width: 6, height: 7, unit: "suffix:bar", decimals: 2, empty: noSuchMeter,
		queries: each(perMeter(mean(meters.of("pressure_pascals"))) + " / 1e5"),
	}, {
		title: "Carbon dioxide", help: "From room sensors. Outdoor air has about 420 ppm; above 1,000 ppm a room needs airing.",
		look: lines().AxisSoftMin(400), width: 6, height: 7, unit: "ppm", empty: noSuchMeter,
		queries: each(perMeter(mean(meters.of("carbon_dioxide_ratio"))) + " * 1e6"),
	}}}
}
