package dashboards_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/prometheus/common/model"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/year"
)

func TestASimulatedYear(t *testing.T) {
	testkit.SkipUnderRaceDetector(t)
	testkit.Need(t, "prometheus")
	for i, y := range []*year.Year{year.House(1), year.Building(2), year.Building(3)} {
		t.Run(fmt.Sprint("site ", i+1), func(t *testing.T) {
			t.Parallel()
			scrapes := scraper{t: t, series: map[string]*model.SampleStream{}}
			y.Run(scrapes.scrape)
			v := view{prometheus: testkit.StartWritablePrometheus(t), from: year.Start(), to: year.Start().Add(year.Days*day - time.Second), step: year.Step}
			for _, series := range scrapes.series {
				v.prometheus.Write(t, series)
			}
			for _, m := range y.Meters {
				checkDays(t, v, m)
			}
			checkAlerts(t, v, y.Alerts)
		})
	}
}

// scraper keeps the pages as Prometheus would.
type scraper struct {
	t      *testing.T
	series map[string]*model.SampleStream
	page   bytes.Buffer
	last   model.Time
}

func (s *scraper) scrape(at time.Duration, store *collector.Collector) {
	s.page.Reset()
	if store == nil {
		s.page.WriteString("up 0\n")
	} else if s.page.WriteString("up 1\nsmartmeter_exporter_build_info 1\nsmartmeter_exporter_state_save_failures_total 0\n"); store.WriteText(&s.page) != nil {
		s.t.Fatal("the page cannot be written")
	}
	now := model.TimeFromUnix(year.Start().Add(at).Unix())
	for line := range bytes.Lines(s.page.Bytes()) {
		if line[0] == '#' {
			continue
		}
		gap := bytes.LastIndexByte(line, ' ')
		series := s.series[string(line[:gap])]
		if series == nil {
			series = &model.SampleStream{Metric: testkit.ParseMetrics(s.t, string(line))[0].Metric}
			series.Metric["job"], series.Metric["instance"], s.series[string(line[:gap])] = "smartmeter", "pi", series
		}
		value, _ := strconv.ParseFloat(string(bytes.TrimSpace(line[gap:])), 64)
		series.Values = append(series.Values, model.SamplePair{Timestamp: now, Value: model.SampleValue(value)})
	}
	for series := range maps.Values(s.series) {
		if last := series.Values[len(series.Values)-1]; last.Timestamp == s.last && !math.IsNaN(float64(last.Value)) {
			series.Values = append(series.Values, model.SamplePair{Timestamp: now, Value: testkit.Stale()})
		}
	}
	s.last = now
}

func checkDays(t *testing.T, v view, m *year.Meter) {
	t.Helper()
	board, title, legends, unit := "electricity", "Energy per day", []string{"Import", "Net"}, 1.0
	switch m.Medium {
	case "gas":
		board, title, legends = "gas-water-heat", "Gas per day", []string{"{{meter}}"}
	case "water":
		board, title, legends, unit = "gas-water-heat", "Water per day", []string{"{{meter}}"}, 1000
	}
	v.board, v.meter = boards(t)[board], m.Name
	var shown [year.Days + 1]float64
	for _, legend := range legends {
		for _, series := range v.draw(t, title, legend) {
			for _, bar := range series.Values {
				shown[bar.Timestamp.Time().Sub(year.Start())/day] += float64(bar.Value) / unit
			}
		}
	}
	for _, fault := range m.Check(shown) {
		t.Error(fault)
	}
}

// checkAlerts evaluates the rules in their order, as Prometheus does at each step.
func checkAlerts(t *testing.T, v view, expected []year.Alert) {
	t.Helper()
	fired := make([]bool, len(expected))
	for _, r := range rules(t, "alerts.yml") {
		for _, series := range v.overTheYear(t, r.Expr) {
			meter := string(series.Metric["meter"])
			for _, at := range firing(series.Values, time.Duration(r.For)) {
				if !explain(expected, fired, r.Alert, meter, at) {
					t.Errorf("%s fires for %q after %v", r.Alert, meter, at)
					break
				}
			}
			series.Metric["__name__"], series.Metric["alertname"] = "ALERTS", model.LabelValue(r.Alert)
			v.prometheus.Write(t, series)
		}
	}
	for i, a := range expected {
		if a.Must && !fired[i] {
			t.Errorf("%+v never fires", a)
		}
	}
}

// explain marks the expected alerts that one firing stands for, and reports whether there is any.
func explain(expected []year.Alert, fired []bool, name, meter string, at time.Duration) (allowed bool) {
	for i, a := range expected {
		if a.Name == name && (a.Meter == "" || a.Meter == meter) && at >= a.From && at <= a.To {
			allowed, fired[i] = true, true
		}
	}
	return allowed
}

func (v view) overTheYear(t *testing.T, expr string) []*model.SampleStream {
	t.Helper()
	const longest = 73 * day // Prometheus gives at most 11,000 points a query.
	joined := map[string]*model.SampleStream{}
	for from := v.from; from.Before(v.to); from = from.Add(longest) {
		var data struct{ Result model.Matrix }
		v.get(t, "query_range", url.Values{"query": {expr}, "start": {unix(from)}, "end": {unix(from.Add(longest - v.step))}, "step": {model.Duration(v.step).String()}}, &data)
		for _, series := range data.Result {
			delete(series.Metric, "__name__")
			if known := joined[series.Metric.String()]; known != nil {
				known.Values = append(known.Values, series.Values...)
			} else {
				joined[series.Metric.String()] = series
			}
		}
	}
	return slices.Collect(maps.Values(joined))
}

// firing returns the times at which a condition has held for long enough.
func firing(points []model.SamplePair, wait time.Duration) (times []time.Duration) {
	var since, last time.Time
	for _, point := range points {
		at := point.Timestamp.Time()
		if at.Sub(last) > year.Step {
			since = at
		}
		if last = at; at.Sub(since) >= wait {
			times = append(times, at.Sub(year.Start()))
		}
	}
	return times
}
