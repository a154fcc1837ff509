package main

import (
	"fmt"
	"strings"
)

// period is a span of time for which consumption is shown.
type period struct {
	// during selects its samples, and offset moves to its start.
	during, offset string
	// latest moves to the end of all that is shown.
	latest string
}

var (
	// inRange is the dashboard's time range.
	inRange = period{during: "[$__range]", offset: " offset $__range", latest: " @ end()"}
	// perDay is the day that begins at each step.
	perDay = period{during: "[1d] offset -1d", latest: " @ end() offset -1d"}
)

// longestOutage is how far back the reading before a period is looked for.
const longestOutage = "[8w]"

// gain is what a total gained in the period, for each meter's name. The labels
// are those of the total besides the meter's own.
//
// A meter is followed by its id, so that a renamed one keeps its past. One whose
// id is blank, or is another meter's too, is followed by its name.
func (p period) gain(meters scope, total string, labels ...string) string {
	further := strings.Join(append([]string{""}, labels...), ", ")
	owner := p.owner(meters)
	byID := p.difference(meters.anyName(), total, "meter_id, medium"+further)
	byName := p.difference(meters, total, identity+further)
	gains := fmt.Sprintf("%s * on (meter_id, medium) group_left (meter) %s\nor %s unless on (meter_id, medium) %[2]s", group(byID), group(owner), group(byName))
	return by("sum", "meter, medium"+further, gains)
}

// owner is 1 for the latest name of each id, if that name is chosen.
func (p period) owner(meters scope) string {
	all := meters.anyName().and(`meter_id!~"0*"`)
	latest := func(s scope) string {
		return by("max", identity, "last_over_time("+s.of("last_reading_timestamp_seconds")+"[2d]"+p.latest+")")
	}
	shared := by("count", "meter_id, medium", by("group", identity, all.of("meter_up")+" @ end()")) + " > 1"
	return by("group", identity, fmt.Sprintf("topk by (meter_id, medium) (1, %s)\nand %s\nunless on (meter_id, medium) %s", latest(all), latest(meters), shared))
}

// difference subtracts readings, as a bill does. increase() would extrapolate and
// lose what is used while the exporter is away. Each physical meter is reckoned
// alone, so a swap adds the old and the new one.
//
// It takes the exporter's count of consumption, and the meter's own total for the
// times from which there is none.
func (p period) difference(meters scope, total, labels string) string {
	counted, plain := meters.of("counted_"+total), meters.of(total)
	// A total of 0 is a start that cannot be believed.
	reading := func(operator, function, span string) string {
		return by(operator, labels+", multiplier", fmt.Sprintf("%s(%s%s)\nor ignoring (multiplier) %[1]s(%[4]s%[3]s) > 0", function, counted, span, plain))
	}
	end := fmt.Sprintf("%s\nor on (%s) %s", reading("max", "last_over_time", p.during), labels, by("max", labels, "last_over_time("+plain+p.during+")"))
	before := fmt.Sprintf("%s\nor on (%s) %s", reading("max", "last_over_time", "[1d]"+p.offset), labels, reading("max", "last_over_time", longestOutage+p.offset))
	// Without a count there is no telling, and a register that begins at 0 is the usual cause.
	fromZero := by("min", labels, "min_over_time("+plain+p.during+")\nunless ignoring (multiplier) last_over_time("+counted+p.during+")")
	start := fmt.Sprintf("%s\nor %s\nor %s\nor %s", group(before), reading("min", "min_over_time", p.during), fromZero, by("max", labels, "last_over_time("+plain+p.during+")"))
	reset := by("max", labels, fmt.Sprintf("increase(%[1]s)\nand last_over_time(%[1]s) > 0 < max_over_time(%[1]s) / 2\nunless ignoring (multiplier) last_over_time(%[2]s)", plain+p.during, counted+p.during))
	return reset + "\nor " + by("sum", labels, "clamp_min("+group(end)+" - "+group(start)+", 0)")
}

// net is what a register that runs both ways has moved in the period.
func (p period) net(meters scope) string {
	net := meters.of("net_energy_joules")
	last := func(selector, span string) string { return by("max", identity, "last_over_time("+selector+span+")") }
	start := last(net, longestOutage+p.offset) + "\nor " + last(meters.of(importEnergy), "[1d]"+p.offset)
	return by("sum", "meter, medium", fmt.Sprintf("%s - %s\nor %s", last(net, p.during), group(start), by("max", identity, "delta("+net+p.during+")")))
}

// electricity is the gain of one direction. The import of a meter that has only a
// register that runs both ways means nothing, and is left out.
func (p period) electricity(meters scope, direction string) string {
	gain := p.gain(meters, energyTotal(direction))
	if direction != "import" {
		return gain
	}
	last := func(metric string) string { return "last_over_time(" + meters.of(metric) + p.during + ")" }
	return group(fmt.Sprintf("%s\nunless on (meter, medium) (%s unless on (meter, medium) %s)", gain, last("net_energy_joules"), last(exportEnergy)))
}
