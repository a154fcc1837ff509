package collector_test

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func (s *site) save(last bool) *bytes.Buffer {
	s.Helper()
	var saved bytes.Buffer
	if err := s.Save(&saved, last); err != nil {
		s.Fatal(err)
	}
	return &saved
}

func (s *site) startFrom(saved *bytes.Buffer, config collector.Config) {
	s.Helper()
	s.Collector = collector.New(collector.Config{Clock: config.Clock}, slog.New(slog.NewTextHandler(&s.log, nil)))
	s.configure(config)
	if err := s.Restore(saved); err != nil {
		s.Fatal(err)
	}
}

// restart stops cleanly, and starts again after a while.
func (s *site) restart(config collector.Config, away time.Duration) {
	s.Helper()
	saved := s.save(true)
	time.Sleep(away)
	s.startFrom(saved, config)
}

func TestAfterAStartTotalsAreThereAndASilentMeterGoesStale(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		telegram := onAir("1", energy(5), voltage(230))
		s.hearEvery(time.Minute, telegram, telegram, telegram)
		heard := time.Now()
		s.restart(collector.Config{}, time.Hour)
		s.want(energyTotal, 5*joulesPerWh)
		s.want(countedEnergy, 5*joulesPerWh)
		s.want("last_reading_timestamp_seconds", float64(heard.Unix()))
		s.wantSeries("voltage_volts", 0)
		for range 3 {
			time.Sleep(2 * time.Minute)
			s.restart(collector.Config{}, 0)
		}
		s.want("meter_up", 0)
		s.hear(telegram)
		s.want("voltage_volts", 230)
		time.Sleep(5 * time.Minute)
		s.want("meter_up", 0)
	})
}

func TestAfterAPowerCutNoTotalIsLowerThanItWasScraped(t *testing.T) {
	withTap(t, func(w *tap) {
		saved := w.save(false)
		w.run(1, 0)
		w.startFrom(saved, collector.Config{})
		w.wantSeries(volumeTotal, 0)
		w.restart(collector.Config{}, 0)
		w.wantSeries(volumeTotal, 0)
		w.wantSeries("last_reading_timestamp_seconds", 1)
		w.run(1, 0)
		w.wantLitres(countedVolume, w.litres)
	})
}

func TestRestartsDoNotProlongAHold(t *testing.T) {
	withTap(t, func(w *tap) {
		for range 13 {
			w.run(2, 500_000)
			w.restart(collector.Config{}, 0)
		}
		w.wantLitres(volumeTotal, w.litres+500_000)
		w.wantLitres(countedVolume, w.litres)
	})
}

func TestWeeksAwayAreCountedThoughTheClockStartsWrong(t *testing.T) {
	for _, behind := range []time.Duration{21 * 24 * time.Hour, 30 * 365 * 24 * time.Hour} {
		withSite(t, collector.Config{}, func(s *site) {
			wh := 2e7
			send := func(times int) {
				for range times {
					wh += 10
					s.hearEvery(time.Minute, onPort("1", energy(wh)))
				}
			}
			send(200)
			started, off := time.Now(), behind
			s.restart(collector.Config{Clock: func() (time.Time, time.Duration) { return time.Now().Add(-off), time.Since(started) }}, 21*24*time.Hour)
			wh += 300_000
			send(5)
			off = 0
			s.want("last_reading_timestamp_seconds", float64(time.Now().Unix()))
			send(1)
			s.want(countedEnergy, wh*joulesPerWh)
		})
	}
}

func TestCountersOutliveARestartButNotTheirKey(t *testing.T) {
	keyed := func(digit string) collector.Config {
		return listing(collector.MeterConfig{ID: "1", Credentials: credentials(t, digit)})
	}
	withSite(t, keyed("a"), func(s *site) {
		s.hear(counted(9000, 100))
		if saved := strings.ToLower(s.save(true).String()); strings.Contains(saved, "aaaaaaaa") || strings.Contains(saved, "qqqqqq") {
			t.Errorf("the key is saved: %s", saved)
		}
		s.restart(keyed("a"), time.Minute)
		s.hear(counted(8999, 100))
		s.want(`decryption_failures_total{reason="replayed"}`, 1)
		s.restart(keyed("b"), time.Minute)
		s.hear(counted(1, 101))
		s.want(energyTotal, 101*joulesPerWh)
		s.restart(collector.Config{}, time.Minute)
		s.hear(onAir("1", energy(102)))
		s.want(energyTotal, 102*joulesPerWh)
	})
}

func TestAChangedConfigurationDecidesWhatIsRestored(t *testing.T) {
	withSite(t, listing(collector.MeterConfig{ID: "1"}, collector.MeterConfig{ID: "2"}), func(s *site) {
		s.hear(onAir("1", energy(1)), onAir("2", energy(2)), onPort("", energy(4)))
		s.Source("b").Telegram("", onPort("7", energy(8)))
		changed := listing(collector.MeterConfig{ID: "1", Multipliers: map[meter.Quantity]float64{meter.Energy: 40}}, collector.MeterConfig{Name: "grid", Source: "a"})
		changed.Sources = []collector.SourceConfig{{Name: "a"}, {Name: "b with another URL"}}
		s.restart(changed, time.Minute)
		s.wantSeries("meter_up", 3)
		s.want(energyTotal+`{meter="1"}`, 40*joulesPerWh)
		s.want(energyTotal+`{meter="grid"}`, 4*joulesPerWh)
		s.want(energyTotal+`{meter="7"}`, 8*joulesPerWh)
	})
}
