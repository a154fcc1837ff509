package testkit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
)

// Metrics is the samples of a metrics page or of a query.
type Metrics model.Vector

// Scrape fetches and parses a metrics page.
func Scrape(t testing.TB, url string) Metrics {
	t.Helper()
	page, err := Get(url)
	if err != nil {
		t.Fatal(err)
	}
	return ParseMetrics(t, page)
}

// ParseMetrics reads a page as strictly as Prometheus's own library does.
func ParseMetrics(t testing.TB, page string) Metrics {
	t.Helper()
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(page))
	if err != nil {
		t.Fatal(err)
	}
	var all Metrics
	for _, family := range families {
		samples, err := expfmt.ExtractSamples(&expfmt.DecodeOptions{}, family)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, samples...)
	}
	return all
}

// Select returns the series that match a selector such as
// `voltage_volts{meter="grid",phase="L1"}`. The smartmeter_ prefix may be left
// out, and label values hold no comma.
func (m Metrics) Select(selector string) Metrics {
	name, labels, _ := strings.Cut(strings.TrimSuffix(selector, "}"), "{")
	return slices.DeleteFunc(slices.Clone(m), func(sample *model.Sample) bool {
		for pair := range strings.FieldsFuncSeq(labels, func(r rune) bool { return r == ',' }) {
			label, want, _ := strings.Cut(pair, "=")
			if string(sample.Metric[model.LabelName(label)]) != strings.Trim(want, `"`) {
				return true
			}
		}
		have := string(sample.Metric[model.MetricNameLabel])
		return have != name && have != "smartmeter_"+name
	})
}

// Sum adds the samples up.
func (m Metrics) Sum() float64 {
	var sum float64
	for _, sample := range m {
		sum += float64(sample.Value)
	}
	return sum
}

// Check returns an error unless some series match the selector and add up to want.
func (m Metrics) Check(selector string, want float64) error {
	matches := m.Select(selector)
	if len(matches) == 0 {
		return fmt.Errorf("%s is absent, want %v", selector, want)
	}
	if got := matches.Sum(); !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
		return fmt.Errorf("%s = %v, want %v", selector, got, want)
	}
	return nil
}
