package main

import (
	"fmt"
	"strings"
)

// Factors from the base units of the metrics to those that people read.
const (
	toKWh                = " / 3.6e6"
	toLitres             = " * 1000"
	toLitresPerMinute    = " * 60000"
	toCubicMetresPerHour = " * 3600"
)

// identity is the labels of one physical meter, whichever exporter reads it.
const identity = "meter, meter_id, medium"

// chosen matches the label to the variable of the same name. The raw string lets
// a name hold quotes, which Grafana's own escaping does not in every version.
func chosen(label string) string { return label + "=~`${" + label + ":regex}`" }

// scope is the label matchers that choose a panel's meters or sources.
type scope string

func (s scope) and(matcher string) scope { return s + ", " + scope(matcher) }

// anyName is the scope without the choice of meters.
func (s scope) anyName() scope {
	return scope(strings.Replace(string(s), chosen("meter"), `meter!=""`, 1))
}

// of is the selector for one metric.
func (s scope) of(metric string) string { return "smartmeter_" + metric + "{" + string(s) + "}" }

// by aggregates an expression.
func by(operator, labels, expr string) string {
	return fmt.Sprintf("%s by (%s) %s", operator, labels, group(expr))
}

// group puts an expression into brackets, and indents a long one.
func group(expr string) string {
	if strings.Contains(expr, "\n") {
		expr = "\n  " + strings.ReplaceAll(expr, "\n", "\n  ") + "\n"
	}
	return "(" + expr + ")"
}

// mean is a gauge averaged over each step of a graph, so that a long range
// misses nothing. A step shorter than the scrape interval takes the last sample.
func mean(gauge string) string {
	return fmt.Sprintf("avg_over_time(%[1]s[$__interval]) or %[1]s", gauge)
}

// hasCounted says that the exporter gives a total's consumption beside it.
func hasCounted(totalMetric string) bool { return !strings.HasPrefix(totalMetric, "reactive_") }

// orFromTotal is the expression, or for a meter without it the rate of a total.
// It divides by the time between telegrams, not between scrapes, and widens the
// span for a total that moves seldom: rate() would draw a spike for each step.
func (s scope) orFromTotal(expr, totalMetric string) string {
	total := s.of(totalMetric)
	rate := func(span string) string {
		gained := fmt.Sprintf("delta(%s[%s])", total, span)
		if hasCounted(totalMetric) {
			gained = fmt.Sprintf("(sum without (multiplier) (delta(%s[%s])) or %s)", s.of("counted_"+totalMetric), span, gained)
		}
		return fmt.Sprintf("%s / (delta(%s[%s]) > 0) >= 0", gained, s.of("last_reading_timestamp_seconds"), span)
	}
	return fmt.Sprintf("%s\nor (\n  (%s and changes(%s[15m]) > 2)\n  or %s\n  or %s\n) and %s == 1",
		expr, rate("15m"), total, rate("2h"), rate("13h"), s.of("meter_up"))
}

// perMeter is one series for each meter's name, whatever its id and exporter.
func perMeter(expr string) string { return by("max", "meter, medium", expr) }
