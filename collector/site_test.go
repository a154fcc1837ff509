package collector_test

import (
	"log/slog"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const joulesPerWh = 3600

// site is a collector with the sources a and b, on a clock that only sleep moves.
type site struct {
	*testing.T
	*collector.Collector
	log testkit.Log
}

func withSite(t *testing.T, config collector.Config, test func(s *site)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		s := &site{T: t}
		s.Collector = collector.New(collector.Config{}, slog.New(slog.NewTextHandler(&s.log, nil)))
		s.configure(config)
		test(s)
	})
}

func listing(meters ...collector.MeterConfig) collector.Config {
	return collector.Config{Meters: meters}
}

func (s *site) configure(config collector.Config) {
	if config.Sources == nil {
		config.Sources = []collector.SourceConfig{{Name: "a"}, {Name: "b"}}
	}
	s.Configure(config)
}

func (s *site) hear(telegrams ...*meter.Telegram) {
	for _, t := range telegrams {
		s.Source("a").Telegram("", t)
	}
}

func (s *site) hearEvery(interval time.Duration, telegrams ...*meter.Telegram) {
	for _, t := range telegrams {
		time.Sleep(interval)
		s.hear(t)
	}
}

// page fails on whatever a strict registry objects to, such as a series given twice.
func page(t testing.TB, c *collector.Collector) string {
	t.Helper()
	registry := prometheus.NewPedanticRegistry()
	registry.MustRegister(c)
	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for _, family := range families {
		if _, err := expfmt.MetricFamilyToText(&text, family); err != nil {
			t.Fatal(err)
		}
	}
	return text.String()
}

// streamedPage is the page without a registry.
func streamedPage(t testing.TB, c *collector.Collector) string {
	t.Helper()
	var text strings.Builder
	if err := c.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func (s *site) scrape() testkit.Metrics {
	s.Helper()
	checked, streamed := page(s, s.Collector), streamedPage(s, s.Collector)
	if !slices.Equal(slices.Sorted(strings.Lines(checked)), slices.Sorted(strings.Lines(streamed))) {
		s.Fatalf("Collect gives\n%s\nbut WriteText gives\n%s", checked, streamed)
	}
	return testkit.ParseMetrics(s, streamed)
}

func (s *site) want(selector string, want float64) {
	s.Helper()
	if err := s.scrape().Check(selector, want); err != nil {
		s.Error(err)
	}
}

func (s *site) wantSeries(selector string, want int) {
	s.Helper()
	if got := s.scrape().Select(selector); len(got) != want {
		s.Errorf("%s has %d series, want %d: %v", selector, len(got), want, got[:min(len(got), 5)])
	}
}

func (s *site) wantLogged(text string, times int) {
	s.Helper()
	if got := strings.Count(s.log.String(), text); got != times {
		s.Errorf("the log has %q %d times, want %d:\n%s", text, got, times, s.log.String())
	}
}

func credentials(t testing.TB, digit string) meter.Credentials {
	t.Helper()
	key, err := meter.ParseKey(strings.Repeat(digit, 32))
	if err != nil {
		t.Fatal(err)
	}
	return meter.Credentials{Key: key}
}

func energy(wattHours float64) meter.Value {
	return meter.Value{Quantity: meter.Energy, Direction: meter.Import, Unit: meter.WattHour, Number: wattHours}
}

func tariff(number uint8, wattHours float64) meter.Value {
	v := energy(wattHours)
	v.Tariff = number
	return v
}

func power(direction meter.Direction, watts float64) meter.Value {
	return meter.Value{Quantity: meter.Power, Direction: direction, Unit: meter.Watt, Number: watts}
}

func voltage(volts float64) meter.Value {
	return meter.Value{Quantity: meter.Voltage, Phase: 1, Unit: meter.Volt, Number: volts}
}

func volume(cubicMeters float64) meter.Value {
	return meter.Value{Quantity: meter.Volume, Unit: meter.CubicMeter, Number: cubicMeters}
}

func onAir(id string, values ...meter.Value) *meter.Telegram {
	return &meter.Telegram{Protocol: "wmbus", Link: meter.Radio, Meter: meter.Identity{ID: id, Manufacturer: "ABC", Medium: "electricity"}, Values: values}
}

func onPort(id string, values ...meter.Value) *meter.Telegram {
	return &meter.Telegram{Protocol: "dlms", Link: meter.Port, Meter: meter.Identity{ID: id, Medium: "electricity"}, Values: values}
}

func titled(address string, t *meter.Telegram) *meter.Telegram {
	t.Address = address
	return t
}

func decrypted(t *meter.Telegram) *meter.Telegram {
	t.Security = meter.Security{Scheme: "mode5", Decrypted: true}
	return t
}

func authenticated(counter uint32, t *meter.Telegram) *meter.Telegram {
	t.Security = meter.Security{Scheme: "mode7", Decrypted: true, Authenticated: true, Counter: counter}
	t.Fingerprint = 1<<40 + uint64(counter)
	for _, v := range t.Values {
		t.Fingerprint = t.Fingerprint*31 + uint64(v.Number)
	}
	return t
}

func refused(reason meter.Reason, t *meter.Telegram) *meter.Telegram {
	t.Security.Scheme, t.Err = "mode5", &meter.Error{Reason: reason, Detail: "test: " + string(reason)}
	return t
}
