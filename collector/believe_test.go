package collector_test

import (
	"io"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	volumeTotal, countedVolume = "volume_cubic_meters_total", "counted_volume_cubic_meters_total"
	energyTotal, countedEnergy = "energy_import_joules_total", "counted_energy_import_joules_total"
)

// tap is a water meter that counts five litres an hour.
type tap struct {
	*site
	litres float64
}

func withTap(t *testing.T, test func(*tap)) {
	t.Helper()
	withSite(t, collector.Config{}, func(s *site) {
		w := &tap{s, 851_000}
		w.run(48, 0)
		test(w)
	})
}

// run sends hourly readings that are off by some litres.
func (w *tap) run(hours int, off float64) {
	for range hours {
		w.litres += 5
		w.hearEvery(time.Hour, onAir("1", volume((w.litres+off)/1000)))
	}
}

func (s *site) wantAbout(selector string, want, tolerance float64) {
	s.Helper()
	if got := s.scrape().Select(selector); len(got) != 1 || math.Abs(got.Sum()-want) > tolerance {
		s.Errorf("%s = %v, want %v", selector, got, want)
	}
}

func (w *tap) wantLitres(selector string, litres float64) {
	w.Helper()
	w.wantAbout(selector, litres/1000, 0.0051)
}

func TestOneReadingThatIsTooHighLeavesNoTrace(t *testing.T) {
	withTap(t, func(w *tap) {
		w.run(1, 8192)
		w.wantLitres(volumeTotal, w.litres)
		w.run(1, 0)
		w.wantLitres(countedVolume, w.litres)
		w.wantSeries("total_held_seconds", 0)
	})
}

func TestAPoolIsConsumption(t *testing.T) {
	withTap(t, func(w *tap) {
		for range 10 {
			w.litres += 2500
			w.run(1, 0)
		}
		w.run(1, 0)
		w.wantLitres(countedVolume, w.litres)
	})
}

func TestAStepThatStaysIsAnnouncedAndThenTakenButNotCounted(t *testing.T) {
	for _, off := range []float64{500_000, -300_000} {
		withTap(t, func(w *tap) {
			before := w.litres
			w.run(12, off)
			w.wantLitres(volumeTotal, before)
			w.want("total_held_seconds", 11*3600)
			w.wantLogged("is held", 1)
			if since := w.Meters()[0].HeldSince; time.Since(since) != 11*time.Hour {
				t.Errorf("held since %v", since)
			}
			w.run(14, off)
			w.wantLitres(volumeTotal, w.litres+off)
			w.wantLitres(countedVolume, w.litres)
			w.wantSeries("total_held_seconds", 0)
		})
	}
}

func TestAMeterThatReturnsFromAFalseResetIsBelievedAtOnce(t *testing.T) {
	withTap(t, func(w *tap) {
		w.run(5, -800_000)
		w.run(1, 0)
		w.wantLitres(volumeTotal, w.litres)
		w.wantLitres(countedVolume, w.litres)
	})
}

func TestALittleBackflowIsNoFault(t *testing.T) {
	withTap(t, func(w *tap) {
		for range 24 * 30 {
			w.hearEvery(time.Hour, onAir("1", volume((w.litres-2)/1000)))
		}
		w.wantLitres(volumeTotal, w.litres)
		w.wantSeries("total_held_seconds", 0)
	})
}

func TestAZeroThatStaysIsNeverTakenAndNotHiddenBehindAnOldTotal(t *testing.T) {
	withTap(t, func(w *tap) {
		for range 24 * 8 {
			w.hearEvery(time.Hour, onAir("1", volume(0)))
		}
		w.wantSeries(volumeTotal, 0)
		w.wantSeries("total_held_seconds", 1)
		w.run(1, 0)
		w.wantLitres(countedVolume, w.litres)
	})
}

func TestPowerDecidesWhatIsPossible(t *testing.T) {
	for watts, want := range map[float64]float64{300: 5_000_010, 7e6: 5_020_010} {
		withSite(t, collector.Config{}, func(s *site) {
			for wh := 5e6; wh <= 5_000_010; wh++ {
				s.hearEvery(10*time.Second, onPort("1", energy(wh), power(meter.Import, 300)))
			}
			leap := onPort("1", energy(5_020_010), power(meter.Import, watts))
			s.hearEvery(10*time.Second, leap, leap, leap, leap)
			s.want(energyTotal, want*joulesPerWh)
		})
	}
}

func TestARolloverLosesNothing(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		for wh := 99_999_000; wh <= 100_001_000; wh += 100 {
			s.hearEvery(time.Minute, onAir("1", energy(float64(wh%100_000_000))))
		}
		s.want(energyTotal, 1000*joulesPerWh)
		s.want(countedEnergy, 100_001_000*joulesPerWh)
	})
}

func TestAReplayAtFullSpeedReachesItsLastTotal(t *testing.T) {
	for seed := range uint64(50) {
		withSite(t, collector.Config{}, func(s *site) {
			random, wh := rand.New(rand.NewPCG(seed, 1)), 2e7
			scale := math.Pow(10, float64(1+seed%5))
			for range 200 {
				wh += math.Round(random.ExpFloat64() * random.ExpFloat64() * scale)
				s.hear(onPort("1", energy(wh), power(meter.Import, 300)))
			}
			s.Source("a").Down(io.EOF)
			s.want(energyTotal, wh*joulesPerWh)
		})
	}
}

func TestAnotherMultiplierStartsAnotherSeries(t *testing.T) {
	withSite(t, listing(collector.MeterConfig{ID: "1"}), func(s *site) {
		s.hearEvery(time.Minute, onAir("1", tariff(1, 10)), onAir("1", tariff(1, 11)))
		s.want(countedEnergy+`{multiplier=""}`, 11*joulesPerWh)
		s.configure(listing(collector.MeterConfig{ID: "1", Multipliers: map[meter.Quantity]float64{meter.Energy: 40}}))
		s.want(countedEnergy+`{multiplier="40"}`, 440*joulesPerWh)
		s.want(`counted_tariff_energy_import_joules_total{multiplier="40",tariff="1"}`, 440*joulesPerWh)
	})
}

func TestATariffThatIsFirstSentLaterIsNoConsumption(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hearEvery(time.Minute, onPort("1", tariff(1, 100)), onPort("1", tariff(1, 101)), onPort("1", tariff(1, 102), tariff(2, 9e6)))
		s.want(energyTotal, (9e6+102)*joulesPerWh)
		s.want(countedEnergy, 102*joulesPerWh)
	})
}

func TestARegisterThatRunsBackwardsIsNetEnergy(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		for _, wh := range []float64{9000, 9100, 9200, 9000, 8000, 7000, 6000, 5000, 5100} {
			s.hearEvery(time.Hour, onPort("1", energy(wh)))
		}
		s.want("net_energy_joules", 5100*joulesPerWh)
		s.want(energyTotal, 9200*joulesPerWh)
		s.wantSeries(countedEnergy, 0)
		s.wantSeries("total_held_seconds", 0)
	})
}

func TestATotalThatOneTelegramMadeUpDoesNotStay(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		sound := decrypted(onAir("1", energy(5)))
		s.hearEvery(time.Minute, sound, decrypted(onAir("1", energy(5), volume(77))), sound, sound)
		s.wantSeries(volumeTotal, 0)
		s.hearEvery(time.Minute, decrypted(onAir("1", volume(77))), sound, sound, sound)
		s.want(volumeTotal, 77)
	})
}
