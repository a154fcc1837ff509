package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/units"
)

func health() board {
	meters, sources := scope(chosen("meter")), scope(chosen("source"))
	return board{
		name: "health", title: "Health", from: "now-24h",
		help: "Whether every meter is heard and decrypted, and how well each source delivers.",
		variables: []variable{
			anyOf("meter", "Meter", "smartmeter_meter_up"),
			anyOf("source", "Source", "smartmeter_source_up"),
		},
		rows: []row{summaryRow(meters, sources), meterRow(meters), sourceRow(sources)},
	}
}

func meterStates() []dashboard.ValueMapping {
	return states(state{"No readings", "red"}, state{"Up", "green"})
}

func sourceStates() []dashboard.ValueMapping {
	return states(state{"Down", "red"}, state{"Up", "green"})
}

func perMinuteBy(labels, counter string) string {
	return by("sum", labels, "rate("+counter+"[$__rate_interval])") + " * 60"
}

func summaryRow(meters, sources scope) row {
	tile := func(title, help, expr, atZero string, steps ...dashboard.Threshold) panel {
		return panel{
			title: title, help: help, look: verdict(atZero, steps...), width: 4, height: 4, unit: plain,
			queries: []query{{legend: title, expr: expr}},
		}
	}
	up := by("max", identity, meters.of("meter_up"))
	// A sum of nothing is 0 only if there are meters.
	orZero := func(sum string) string { return sum + " or 0 * count(" + up + ")" }
	errors := "sum(increase(" + sources.of("frame_errors_total") + "[$__range]))"
	lost := tile("Frames lost", "The share of frames in the time range that were damaged or not understood.",
		fmt.Sprintf("%[1]s\n/ (%[1]s + sum(increase(%[2]s[$__range])) > 0)", errors, sources.of("frames_total")),
		"green", from(0.05, "orange"), from(0.25, "red"))
	lost.unit, lost.decimals = units.PercentUnit, 1
	return row{title: "At a glance", panels: []panel{
		tile("Meters up", "Meters whose readings arrive as often as they should.", "sum("+up+")", "red", from(1, "green")),
		tile("Meters without readings", "Meters that have gone silent, were never heard, or cannot be decrypted.", "sum(1 - "+up+")", "green", from(1, "red")),
		tile("Meter alarms", "Conditions that meters report about themselves now, such as a low battery.",
			orZero("sum("+by("max", identity+", alarm", meters.and(`alarm!="busy"`).of("meter_alarm"))+")"), "green", from(1, "orange")),
		tile("Decryption failures", "Telegrams in the time range that were refused over their key or their counter.",
			orZero("round(sum(increase("+meters.of("decryption_failures_total")+"[$__range])))"), "green", from(1, "orange"), from(10, "red")),
		tile("Sources down", "Ports, sockets and brokers that are not open now.", "sum(1 - "+sources.of("source_up")+")", "green", from(1, "red")),
		lost,
	}}
}

func meterRow(meters scope) row {
	each := func(expr string) string { return by("max", identity, expr) }
	alarms := func(matcher string) string { return each(meters.and(matcher).of("meter_alarm")) }
	return row{title: "Meters", panels: []panel{
		tableOf("Meters", "Age is the time since the last reading. Refused telegrams failed to decrypt; held values were totals that dipped or leapt. Both count from the exporter's start.", 11,
			column{title: "Meter", label: "meter"},
			column{title: "Id", label: "meter_id"},
			column{title: "Medium", label: "medium"},
			column{title: "State", expr: each(meters.of("meter_up")), style: worded(meterStates())},
			column{title: "Age", expr: "clamp_min(time() - " + each(meters.of("last_reading_timestamp_seconds")) + ", 0)", style: number(units.Seconds, 0)},
			column{title: "Signal", expr: each(meters.of("signal_strength_dbm")), style: graded(dBm, "red", from(-100, "orange"), from(-90, "green"))},
			column{title: "Battery", expr: alarms(`alarm="low_battery"`), style: worded(states(state{"OK", "green"}, state{"Low", "orange"}))},
			column{title: "Battery life", expr: each(meters.of("battery_remaining_seconds")) + " / 86400", style: graded("suffix:days", "red", from(90, "text"))},
			column{title: "Fault", expr: alarms(`alarm!~"low_battery|busy"`), style: worded(states(state{"None", "green"}, state{"Reported", "red"}))},
			column{title: "Refused", expr: by("sum", identity, meters.of("decryption_failures_total")), style: graded(plain, "text", from(1, "red"))},
			column{title: "Held", expr: by("sum", identity, meters.of("held_values_total")), style: graded(plain, "text", from(1, "orange"))},
			column{expr: by("max", identity+", manufacturer, protocol, security", meters.of("meter_info"))},
			column{title: "Maker", label: "manufacturer"},
			column{title: "Protocol", label: "protocol"},
			column{title: "Security", label: "security"},
		), {
			title: "Decryption failures by reason", help: "Refused telegrams. The troubleshooting page, linked above, has the cure for each reason.",
			look: areas(), width: 12, height: 8, unit: perMinute, decimals: automatic, empty: "None",
			queries: []query{{legend: "{{meter}}: {{reason}}", expr: failures("meter, reason", meters.of("decryption_failures_total"))}},
		}, {
			title: "Alarms", help: "When a meter reported a condition, such as a leak or a low battery.",
			look: timeline(states(state{"Clear", "green"}, state{"Reported", "orange"})), width: 12, height: 8, empty: "None",
			queries: []query{{legend: "{{meter}}: {{alarm}}", expr: by("max", "meter, alarm", meters.of("meter_alarm")) + " == 1"}},
		}, {
			title: "Meter state", help: "Green while a meter's readings arrived in time. A gap means that the exporter was not scraped.",
			look: timeline(meterStates()), width: 24, height: 9,
			queries: []query{{legend: "{{meter}}", expr: perMeter(meters.of("meter_up"))}},
		}, {
			title: "Telegrams accepted", help: "How often each meter is read. A fall means that telegrams get lost.",
			look: lines().AxisSoftMin(0).Legend(legend("mean")), width: 12, height: 8, unit: perMinute, decimals: automatic,
			queries: []query{{legend: "{{meter}}", expr: perMinuteBy("meter, medium", meters.of("telegrams_total"))}},
		}, {
			title: "Signal strength", help: "As the receiver reports it. The weaker the signal, the more telegrams get lost; most receivers give up near −100 dBm.",
			look: lines().AxisSoftMin(-100).AxisSoftMax(-50).Legend(legend("mean")), width: 12, height: 8, unit: dBm, empty: "No receiver reports it",
			queries: []query{{legend: "{{meter}}", expr: perMeter(mean(meters.of("signal_strength_dbm")))}},
		},
	}}
}

// failures is the rate of those error counters that have counted anything.
func failures(labels, counter string) string {
	return perMinuteBy(labels, counter) + "\nand " + by("sum", labels, counter) + " > 0"
}

func sourceRow(sources scope) row {
	const labels = "instance, source"
	count := func(metric string) string {
		return "round(" + by("sum", labels, "increase("+sources.of(metric)+"[$__range])") + ")"
	}
	return row{title: "Sources", panels: []panel{
		tableOf("Sources", "What each source delivered in the time range. Ignored frames are those of meters that are not listed.", 7,
			column{title: "Source", label: "source"},
			column{title: "Exporter", label: "instance"},
			column{title: "State", expr: by("max", labels, sources.of("source_up")), style: worded(sourceStates())},
			column{title: "Received", expr: count("source_bytes_total"), style: number(units.BytesSI, 1)},
			column{title: "Frames", expr: count("frames_total"), style: number(plain, 0)},
			column{title: "Frame errors", expr: count("frame_errors_total"), style: graded(plain, "text", from(1, "orange"))},
			column{title: "Ignored", expr: count("ignored_frames_total"), style: number(plain, 0)},
			column{title: "Reconnects", expr: count("source_reconnects_total"), style: graded(plain, "text", from(1, "orange"))},
		), {
			title: "Frame errors by reason", help: "Frames that were damaged or not understood. A few are normal, above all on radio.",
			look: areas(), width: 12, height: 8, unit: perMinute, decimals: automatic, empty: "None",
			queries: []query{{legend: "{{source}}: {{reason}}", expr: failures("source, reason", sources.of("frame_errors_total"))}},
		}, {
			title: "Source state", help: "Green while a source was open. A file that was read to its end counts as down.",
			look: timeline(sourceStates()), width: 12, height: 8,
			queries: []query{{legend: "{{source}}", expr: by("min", "source", sources.of("source_up"))}},
		}, {
			title: "Frame rate", help: "Sound frames, whoever sent them.",
			look: lines().AxisSoftMin(0).Legend(legend("mean")), width: 12, height: 7, unit: perMinute, decimals: automatic,
			queries: []query{{legend: "{{source}}", expr: perMinuteBy("source", sources.of("frames_total"))}},
		}, {
			title: "Data rate", help: "All that arrives. Bytes without frames point to wrong line settings.",
			look: lines().AxisSoftMin(0).Legend(legend("mean")), width: 12, height: 7, unit: units.BytesPerSecondSI, decimals: automatic,
			queries: []query{{legend: "{{source}}", expr: by("sum", "source", "rate("+sources.of("source_bytes_total")+"[$__rate_interval])")}},
		},
	}}
}
