package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/units"
)

const electric scope = `medium="electricity"`

const (
	importColor  = "orange"
	exportColor  = "green"
	importEnergy = "energy_import_joules_total"
	exportEnergy = "energy_export_joules_total"
)

func electricity() board {
	meter := electric.and(chosen("meter"))
	const priceHelp = "For one kWh, with a decimal point."
	return board{
		name: "electricity", title: "Electricity", from: "now-24h",
		help: "Power, energy, cost and the quality of the supply, for one electricity meter at a time.",
		variables: []variable{
			oneOf("meter", "Meter", electric.of("last_reading_timestamp_seconds")),
			textBox("price", "Price per kWh", "0.30", priceHelp),
			textBox("feed_in_price", "Feed-in per kWh", "0.08", priceHelp),
			textBox("currency", "Currency", "€", "Only shown in titles."),
		},
		rows: []row{powerRow(meter), energyRow(meter), supplyRow(meter), demandRow(meter), {
			title: "All electricity meters", collapsed: true,
			panels: []panel{tableOf("Meters side by side", "Every electricity meter, whichever is chosen above. Imported, exported and cost are for the time range.", 12,
				column{title: "Meter", label: "meter"},
				column{label: "medium"},
				column{title: "Reading", expr: perMeter(electric.of(importEnergy)) + toKWh, style: number(kWh, 3)},
				column{title: "Imported", expr: inRange.electricity(electric, "import") + toKWh, style: number(kWh, 2)},
				column{title: "Exported", expr: inRange.electricity(electric, "export") + toKWh, style: number(kWh, 2)},
				column{title: "Cost", expr: inRange.electricity(electric, "import") + toKWh + " * $price", style: number(plain, 2)},
			)},
		}},
	}
}

// bothWays gives a query for import and one for export.
func bothWays(expr func(direction string) string) []query {
	return []query{
		{legend: "Import", expr: expr("import"), color: importColor},
		{legend: "Export", expr: expr("export"), color: exportColor},
	}
}

// mirrored puts the second of two queries below the axis.
func mirrored(pair []query) []query {
	pair[1].below = true
	return pair
}

func energyTotal(direction string) string { return "energy_" + direction + "_joules_total" }

func energies(meter scope, span period) []query {
	pair := bothWays(func(d string) string { return span.electricity(meter, d) + toKWh })
	return append(pair, query{legend: "Net", expr: span.net(meter) + toKWh, color: "blue"})
}

func money(meter scope, span period) []query {
	return []query{
		{legend: "Cost", expr: span.electricity(meter, "import") + toKWh + " * $price", color: importColor},
		{legend: "Revenue", expr: span.electricity(meter, "export") + toKWh + " * $feed_in_price", color: exportColor},
	}
}

func powerRow(meter scope) row {
	// power applies a format to the power that the meter sends.
	power := func(format func(string) string) func(string) string {
		return func(direction string) string {
			return perMeter(meter.orFromTotal(format(meter.of("power_"+direction+"_watts")), energyTotal(direction)))
		}
	}
	now := power(func(watts string) string { return watts })
	quarterHour := power(func(watts string) string { return "avg_over_time(" + watts + "[15m])" })
	// Whole kWh say nothing about a quiet quarter of an hour.
	wholeKWh := perMeter(meter.of(importEnergy) + " % 3.6e6 == 0 unless " + meter.of("power_import_watts"))
	return row{title: "At a glance", panels: []panel{{
		title: "Power now", help: "Active power at the end of the time range." + rateHelp,
		look: figures(), width: 4, height: 5, unit: units.Watt, decimals: automatic, empty: "Silent",
		queries: bothWays(now),
	}, {
		title: "Meter reading", help: "The totals as on the meter's display: registers 1.8.0 and 2.8.0.",
		look: figures(), width: 5, height: 5, unit: kWh, decimals: 3,
		queries: bothWays(func(d string) string { return perMeter(meter.of(energyTotal(d))) + toKWh }),
	}, {
		title: "Energy in range", help: rangeHelp,
		look: figures(), width: 5, height: 5, unit: kWh, decimals: 2,
		queries: energies(meter, inRange),
	}, {
		title: "Money in range ($currency)", help: "Energy in the time range at the prices above, without standing charges.",
		look: figures(), width: 4, height: 5, unit: plain, decimals: 2,
		queries: money(meter, inRange),
	}, {
		title: "Base load", help: "What is drawn when nothing much is on: a tenth of the quarter-hours in the time range were lower. Those with export or without import are left out, and so is a meter that sends only whole kWh.",
		look: figure(), width: 3, height: 5, unit: units.Watt, decimals: automatic, color: "blue", empty: "Not yet",
		queries: []query{{legend: "Base load", expr: fmt.Sprintf("quantile_over_time(0.1, (\n%s > 0\nunless %s > 0\nunless %s\n)[$__range:15m])", quarterHour("import"), quarterHour("export"), wholeKWh)}},
	}, {
		title: "Peak quarter-hour", help: "The highest mean import of any quarter of the clock in the time range, which is what demand charges go by. A meter that sends only totals, and seldom, shows less than its true peak.",
		look: figure(), width: 3, height: 5, unit: units.Watt, decimals: automatic, color: "red", empty: "Not yet",
		queries: []query{{legend: "Peak", expr: "max_over_time(" + quarterHour("import") + "[$__range:15m])"}},
	}, {
		title: "Power", help: "Import from the grid above the axis, export to it below." + rateHelp,
		look: areas(), width: 24, height: 10, unit: units.Watt, decimals: automatic,
		queries: mirrored(bothWays(power(mean))),
	}}}
}

func energyRow(meter scope) row {
	tariffs := func(expr func(total string) string) []query {
		return []query{
			{legend: "Import T{{tariff}}", expr: expr("tariff_"+importEnergy) + toKWh},
			{legend: "Export T{{tariff}}", expr: expr("tariff_"+exportEnergy) + toKWh},
		}
	}
	return row{title: "Energy and money", panels: []panel{{
		title: "Energy per day", help: "Import above the axis, export below. Net is for a register that runs backwards while feeding in." + dayHelp,
		look: days(), width: 12, height: 9, unit: kWh, decimals: 2,
		queries: mirrored(energies(meter, perDay)),
	}, {
		title: "Money per day ($currency)", help: "Cost above the axis, feed-in revenue below, at the prices above." + dayHelp,
		look: days(), width: 12, height: 9, unit: plain, decimals: 2,
		queries: mirrored(money(meter, perDay)),
	}, {
		title: "Tariffs per day", help: "Energy by the tariff register that the meter booked it to." + dayHelp,
		look: days(), width: 12, height: 8, unit: kWh, decimals: 2, empty: notSent,
		queries: mirrored(tariffs(func(total string) string { return perDay.gain(meter, total, "tariff") })),
	}, {
		title: "Tariffs in range", help: "What each tariff register gained in the time range.",
		look: gauges(), width: 6, height: 8, unit: kWh, decimals: 2, empty: notSent,
		queries: tariffs(func(total string) string { return inRange.gain(meter, total, "tariff") }),
	}, {
		title: "Tariff readings", help: "The tariff registers as on the meter's display: 1.8.1, 1.8.2 and so on.",
		look: figures(), width: 6, height: 8, unit: kWh, decimals: 3, empty: notSent,
		queries: tariffs(func(total string) string { return by("max", "tariff", meter.of(total)) }),
	}}}
}

func supplyRow(meter scope) row {
	phases := func(metric string) string { return by("max", "phase", mean(meter.of(metric))) }
	coloured := func(suffix string) []seriesColor {
		return []seriesColor{{"L1" + suffix, "yellow"}, {"L2" + suffix, "blue"}, {"L3" + suffix, "purple"}}
	}
	band := lines().AxisSoftMin(200).AxisSoftMax(260).
		Thresholds(thresholds("red", from(207, "transparent"), from(253, "red"))).
		ThresholdsStyle(common.NewGraphThresholdsStyleConfigBuilder().Mode(common.GraphThresholdsStyleModeDashedAndArea))
	return row{title: "Phases and supply quality", panels: []panel{{
		title: "Voltage", help: "EN 50160 allows ten-minute means of 230 V ±10 %; outside that band the graph is red. A phase at 0 V is not drawn.",
		look: band, width: 12, height: 9, unit: units.Volt, decimals: 1, empty: notSent, colors: coloured(""),
		queries: []query{{legend: "{{phase}}", expr: phases("voltage_volts") + " > 0"}},
	}, {
		title: "Current", help: "The current in each phase. Compare it with the rating of the main fuses.",
		look: lines().AxisSoftMin(0), width: 12, height: 9, unit: units.Ampere, decimals: 2, empty: notSent, colors: coloured(""),
		queries: []query{{legend: "{{phase}}", expr: phases("current_amperes")}},
	}, {
		title: "Power per phase", help: "Active power in each phase: import above the axis, export below.",
		look: areas().FillOpacity(15), width: 12, height: 8, unit: units.Watt, decimals: automatic, empty: notSent, colors: coloured(" .*"),
		queries: mirrored([]query{
			{legend: "{{phase}} import", expr: phases("phase_power_import_watts")},
			{legend: "{{phase}} export", expr: phases("phase_power_export_watts")},
		}),
	}, {
		title: "Reactive power", help: "Import (inductive while drawing power) above the axis, export (capacitive) below." + rateHelp,
		look: areas(), width: 12, height: 8, unit: units.VoltAmpereReactive, decimals: automatic, empty: notSent,
		queries: mirrored(bothWays(func(d string) string {
			return perMeter(meter.orFromTotal(mean(meter.of("reactive_power_"+d+"_vars")), "reactive_energy_"+d+"_var_seconds_total"))
		})),
	}, {
		title: "Frequency", help: "The grid's frequency. EN 50160 expects 49.5 to 50.5 Hz.",
		look: lines().AxisSoftMin(49.9).AxisSoftMax(50.1), width: 12, height: 6, unit: units.Hertz, decimals: 2, color: "blue", empty: notSent,
		queries: []query{{legend: "Frequency", expr: perMeter(mean(meter.of("frequency_hertz")))}},
	}, {
		title: "Power factor", help: "Active power as a share of apparent power. At 1 no current is wasted.",
		look: lines().AxisSoftMax(1), width: 12, height: 6, unit: plain, decimals: 2, color: "purple", empty: notSent,
		queries: []query{{legend: "Power factor", expr: perMeter(mean(meter.of("power_factor_ratio")))}},
	}}}
}

func demandRow(meter scope) row {
	one := func(legend, metric, color string) query {
		return query{legend: legend, expr: perMeter(mean(meter.of(metric))), color: color}
	}
	return row{title: "Demand and tariff", panels: []panel{{
		title: "Demand", help: "The meter's own figures: the mean import of the running quarter of an hour, and the highest such mean of the billing period.",
		look: lines().AxisSoftMin(0), width: 9, height: 7, unit: units.Watt, decimals: automatic, empty: notSent,
		queries: []query{one("Average", "average_demand_watts", importColor), one("Peak", "peak_demand_watts", "red")},
	}, {
		title: "Apparent power", help: "Voltage times current. It is at least as high as the active power, and is not what is billed.",
		look: areas(), width: 9, height: 7, unit: units.VoltAmpere, decimals: automatic, empty: notSent,
		queries: mirrored([]query{one("Import", "apparent_power_import_volt_amperes", importColor), one("Export", "apparent_power_export_volt_amperes", exportColor)}),
	}, {
		title: "Active tariff", help: "The number of the tariff register that is counting now.",
		look: figure(), width: 6, height: 7, unit: plain, color: "blue", empty: notSent,
		queries: []query{{legend: "Tariff", expr: perMeter(meter.of("active_tariff"))}},
	}}}
}
