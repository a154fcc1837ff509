package dashboards_test

import (
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/prometheus/common/model"
)

func TestPanelsAgainstKnownHistory(t *testing.T) {
	t.Parallel()
	prometheus, all := startWithHistory(t), boards(t)
	open := func(name, meter string) view {
		return view{all[name], prometheus, historyStart(), historyStart().Add(historyLength), 5 * time.Minute, meter}
	}
	days := []float64{5.8, 6.8, 7.8, 2.4}
	const power, others, each, eachHeat = "electricity", "gas-water-heat", "{{meter}}", "{{meter}} ({{medium}})"
	for _, c := range []struct {
		board, meter, panel, legend string
		want                        []float64
	}{
		{power, awkwardName, "Energy per day", "Import", days},
		{power, "restarted", "Energy per day", "Import", days},
		{power, "dipped", "Energy per day", "Import", days},
		{power, "swapped", "Energy per day", "Import", days},
		{power, "rolled over", "Energy per day", "Import", days},
		{power, "renamed", "Energy per day", "Import", days},
		{power, "renamed", "Energy in range", "Import", []float64{22.8}},
		{power, "blank", "Energy per day", "Import", days},
		{power, "away for two days", "Energy per day", "Import", []float64{2.4, 18, 2.4}},
		{power, "whole kWh", "Base load", "Base load", nil},
		{power, "totals only", "Energy per day", "Import", days},
		{power, "hourly", "Energy per day", "Import", days},
		// The half hour before midnight counts for the day on which it was learnt.
		{power, "away at midnight", "Energy per day", "Import", []float64{5.8, 6.7, 7.9, 2.4}},
		{power, "solar", "Energy per day", "Export", []float64{6, 6, 6, 4}},
		{power, "solar", "Money per day ($currency)", "Revenue", []float64{0.48, 0.48, 0.48, 0.32}},
		{power, "hourly", "Money per day ($currency)", "Cost", []float64{1.74, 2.04, 2.34, 0.72}},
		{power, "tariffs", "Tariffs per day", "Import T{{tariff}}", []float64{4.6, 5.6, 6.6, 1.2, 1.2, 1.2, 1.2, 1.2}},

		{power, "restarted", "Energy in range", "Import", []float64{22.8}},
		{power, "away at midnight", "Energy in range", "Import", []float64{22.8}},
		{power, "dipped", "Energy in range", "Import", []float64{22.8}},
		{power, "swapped", "Energy in range", "Import", []float64{22.8}},
		{power, "rolled over", "Energy in range", "Import", []float64{22.8}},
		{power, "hourly", "Energy in range", "Import", []float64{22.8}},
		{power, "tariffs", "Tariffs in range", "Import T{{tariff}}", []float64{18, 4.8}},
		{power, "swapped", "Money in range ($currency)", "Cost", []float64{6.84}},
		{power, "solar", "Money in range ($currency)", "Revenue", []float64{1.76}},
		{power, "restarted", "Meter reading", "Import", []float64{20022.8}},
		{power, "swapped", "Meter reading", "Import", []float64{17.6}},

		{power, "swapped", "Power now", "Import", []float64{200}},
		{power, "totals only", "Power now", "Import", []float64{200}},
		{power, "hourly", "Power now", "Import", []float64{200}},
		{power, "silent", "Power now", "Import", nil},
		{power, "solar", "Power now", "Export", []float64{1000}},
		{power, "swapped", "Base load", "Base load", []float64{200}},
		{power, "hourly", "Base load", "Base load", []float64{200}},
		{power, "solar", "Base load", "Base load", []float64{200}},
		{power, "swapped", "Peak quarter-hour", "Peak", []float64{3200}},
		{power, "totals only", "Peak quarter-hour", "Peak", []float64{3200}},

		{others, "", "Gas per day", each, days},
		{others, "", "Gas in range", each, []float64{22.8}},
		{others, "", "Water per day", each, []float64{5800, 6800, 7800, 2400}},
		{others, "", "Water reading", each, []float64{20022.8}},
		{others, "", "Heat per day", eachHeat, days},
		{others, "bath", "Gas per day", each, nil},
		{others, "bath", "Readings and use", "Volume in range", []float64{22.8}},
	} {
		got := numbers(open(c.board, c.meter).draw(t, c.panel, c.legend))
		// The tolerance is the minute between two scrapes, which a swap loses.
		if !cmp.Equal(got, c.want, cmpopts.EquateApprox(0, 0.004)) {
			t.Errorf("%s, %s, %s: got %v, want %v", c.meter, c.panel, c.legend, got, c.want)
		}
	}

	t.Run("each bar starts its own day", func(t *testing.T) {
		for i, bar := range open(power, "hourly").draw(t, "Energy per day", "Import")[0].Values {
			if want := historyStart().AddDate(0, 0, i); !bar.Timestamp.Time().Equal(want) {
				t.Errorf("bar %d is at %v, want %v", i, bar.Timestamp.Time(), want)
			}
		}
	})

	t.Run("a range takes its start from the reading before it", func(t *testing.T) {
		v := open(power, "restarted")
		v.from, v.to = v.from.Add(day+18*time.Hour), v.from.Add(2*day)
		if got := numbers(v.draw(t, "Energy in range", "Import")); !cmp.Equal(got, []float64{4.4}, cmpopts.EquateApprox(0, 1e-6)) {
			t.Errorf("got %v kWh, want the 4.4 since the exporter left at noon", got)
		}
	})

	t.Run("rates from totals have neither spikes nor holes", func(t *testing.T) {
		for _, c := range []struct {
			board, meter, panel, legend string
			lowest, highest             float64
		}{
			{power, "totals only", "Power", "Import", 200, 3200},
			{power, "hourly", "Power", "Import", 200, 3200},
			{others, "heat", "Heat output", eachHeat, 200, 3200},
			{others, "gas", "Gas flow", each, 0.2, 3.2},
			{others, "bath", "Water flow", each, 200.0 / 60, 3200.0 / 60},
		} {
			v := open(c.board, c.meter)
			v.from = v.from.Add(day)
			got := numbers(v.draw(t, c.panel, c.legend))
			if want := int(v.to.Sub(v.from)/v.step) + 1; len(got) != want {
				t.Fatalf("%s: %d points, want %d", c.meter, len(got), want)
			}
			if low, high := slices.Min(got), slices.Max(got); low < 0.99*c.lowest || low > 1.01*c.lowest || high > 1.01*c.highest || high < c.highest/2 {
				t.Errorf("%s runs from %v to %v, want %v to %v", c.meter, low, high, c.lowest, c.highest)
			}
		}
	})
}

// numbers returns the values of one series after the other.
func numbers(drawn model.Matrix) []float64 {
	var all []float64
	for _, series := range drawn {
		for _, point := range series.Values {
			all = append(all, float64(point.Value))
		}
	}
	return all
}
