package status

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// The size of the drawing, which the style sheet stretches over the card.
	chartWidth, chartHeight = 600, 200
	// chartMargin leaves room for the width of the line.
	chartMargin = 4
	// gapIntervals is how many usual intervals without a sample break the line.
	gapIntervals = 5
)

// chart draws recent power: import above the axis, export below it.
type chart struct {
	// Axis is the height above the axis, and Below the rest.
	Width, Height, Axis, Below int
	// Line and Area are SVG paths. Each is drawn twice, cut off at the axis.
	Line, Area string
	// PeakImport and PeakExport are nil for a direction in which nothing flowed.
	PeakImport, PeakExport *figure
	// Span is the time from the left edge to now, the right one.
	Span string
}

// newChart returns nil where there is nothing to draw.
func newChart(samples []collector.PowerSample, now time.Time) *chart {
	if len(samples) < 2 {
		return nil
	}
	start, end := samples[0].Time, samples[len(samples)-1].Time
	if !end.After(start) {
		return nil
	}
	longestStep := gapIntervals * usualInterval(samples)
	if now.Sub(end) > longestStep {
		end = now
	}
	var top, bottom float64
	for _, sample := range samples {
		top, bottom = max(top, sample.Watts), min(bottom, sample.Watts)
	}
	y := func(watts float64) int {
		if top == bottom {
			return chartHeight - chartMargin
		}
		return chartMargin + int((top-watts)/(top-bottom)*(chartHeight-2*chartMargin)+0.5)
	}
	x := func(t time.Time) int { return int(t.Sub(start).Seconds()/end.Sub(start).Seconds()*chartWidth + 0.5) }

	c := &chart{
		Width: chartWidth, Height: chartHeight, Axis: y(0), Below: chartHeight - y(0),
		PeakImport: peak(top), PeakExport: peak(-bottom), Span: duration(now.Sub(start)),
	}
	for _, run := range splitAtGaps(samples, longestStep) {
		var points strings.Builder
		for _, sample := range run {
			fmt.Fprintf(&points, " %d,%d", x(sample.Time), y(sample.Watts))
		}
		c.Line += "M" + points.String() + "h0" // With h0, a lone sample is a dot.
		c.Area += fmt.Sprintf("M%d,%d%sV%[2]dZ", x(run[0].Time), c.Axis, points.String())
	}
	return c
}

func peak(watts float64) *figure {
	if watts == 0 {
		return nil
	}
	f := newFigure("", meter.Value{Quantity: meter.Power, Unit: meter.Watt, Number: math.Round(watts)})
	return &f
}

// usualInterval is the median time between two or more samples.
func usualInterval(samples []collector.PowerSample) time.Duration {
	intervals := make([]time.Duration, len(samples)-1)
	for i := range intervals {
		intervals[i] = samples[i+1].Time.Sub(samples[i].Time)
	}
	slices.Sort(intervals)
	return max(time.Second, intervals[len(intervals)/2])
}

// splitAtGaps keeps the chart from drawing power that nobody measured.
func splitAtGaps(samples []collector.PowerSample, longestStep time.Duration) [][]collector.PowerSample {
	var runs [][]collector.PowerSample
	first := 0
	for i := 1; i <= len(samples); i++ {
		if i == len(samples) || samples[i].Time.Sub(samples[i-1].Time) > longestStep {
			runs, first = append(runs, samples[first:i]), i
		}
	}
	return runs
}
