package collector_test

import (
	"math"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestTotals(t *testing.T) {
	const kWh = 1000
	for _, test := range []struct {
		name           string
		sent, exported []float64
		held           float64
	}{
		{"rising", []float64{5000, 5000, 5010}, []float64{5000, 5000, 5010}, 0},
		{"a dip is held at the highest", []float64{5000, 4990, 4990, 4995, 4999, 5001}, []float64{5000, 5000, 5000, 5000, 5000, 5001}, 4},
		{"zero never resets", []float64{9000, 0, 0, 0, 0, 9002}, []float64{9000, 9000, 9000, 9000, 9000, 9002}, 4},
		{"nor does a negative total", []float64{9000, -5, -5, -5}, []float64{9000, 9000, 9000, 9000}, 3},
		{"a single huge value", []float64{5000, 9e9, 5001}, []float64{5000, 5000, 5001}, 1},
		{"two unlike huge values", []float64{5000, 1e9, 2e9, 5001}, []float64{5000, 5000, 5000, 5001}, 2},
		{"a huge value twice, but not in a row", []float64{5000, 9e9, 5001, 9e9}, []float64{5000, 5000, 5001, 5001}, 2},
		{"a possible leap that the next confirms", []float64{5000, 60 * kWh, 60*kWh + 1}, []float64{5000, 5000, 60*kWh + 1}, 1},
		{"an impossible leap, however often", []float64{5000, 900 * kWh, 900 * kWh, 900*kWh + 1, 900*kWh + 2}, []float64{5000, 5000, 5000, 5000, 5000}, 4},
		{"a plant of 40 MW", []float64{0, 111 * kWh, 222 * kWh, 333 * kWh, 444 * kWh}, []float64{0, 0, 222 * kWh, 333 * kWh, 444 * kWh}, 1},
		{"a rollover", []float64{99_999_999, 0, 1, 2, 3, 4}, []float64{99_999_999, 99_999_999, 99_999_999, 99_999_999, 3, 4}, 3},
		{"low totals that disagree", []float64{9e7, 1e6, 3e6, 2e6}, []float64{9e7, 9e7, 9e7, 9e7}, 3},
		{"low totals that are interrupted", []float64{9e7, 10, 11, 9e7, 12}, []float64{9e7, 9e7, 9e7, 9e7, 9e7}, 3},
		{"a first reading that is far too high", []float64{9e9, 5000, 5001, 5002}, []float64{9e9, 9e9, 9e9, 5002}, 2},
		{"a first reading that is a little too high", []float64{6e6, 5e6, 5e6, 5e6}, []float64{6e6, 6e6, 6e6, 5e6}, 2},
		{"the same fall from a confirmed total", []float64{6e6, 6e6, 5e6, 5e6, 5e6}, []float64{6e6, 6e6, 6e6, 6e6, 6e6}, 3},
		{"a new meter that runs backwards", []float64{30, 10, 10, 10}, []float64{30, 30, 30, 30}, 3},
		{"no number", []float64{5000, math.NaN(), math.Inf(1)}, []float64{5000, 5000, 5000}, 0},
	} {
		t.Run(test.name, func(t *testing.T) {
			withSite(t, collector.Config{}, func(s *site) {
				for i, sent := range test.sent {
					s.hearEvery(10*time.Second, onAir("1", energy(sent)))
					s.want("energy_import_joules_total", test.exported[i]*joulesPerWh)
				}
				s.want("held_values_total", test.held)
			})
		})
	}
}

func TestAFalseZeroForHalfAnHour(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hear(onAir("1", energy(5e7)))
		for range 180 {
			s.hearEvery(10*time.Second, onAir("1", energy(0)))
			s.want("energy_import_joules_total", 5e7*joulesPerWh)
		}
		s.hear(onAir("1", energy(5e7+2000)))
		s.want("energy_import_joules_total", (5e7+2000)*joulesPerWh)
	})
}

func TestLongSilenceAllowsALargeStep(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hearEvery(24*time.Hour, onAir("1", volume(100)), onAir("1", volume(400)))
		s.want("volume_cubic_meters_total", 400)
		s.hearEvery(time.Minute, onAir("1", volume(700)))
		s.want("volume_cubic_meters_total", 400)
	})
}

func TestCaptureTakesEveryTotalAndCounter(t *testing.T) {
	withSite(t, collector.Config{Capture: true}, func(s *site) {
		s.hear(authenticated(9, onAir("1", energy(5000), voltage(230))), authenticated(2, onAir("1", energy(0))))
		time.Sleep(100 * time.Hour)
		s.want("energy_import_joules_total", 0)
		s.want("voltage_volts", 230)
	})
}

func TestOneTotalInTwoUnits(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hear(onAir("1", energy(1000)), onAir("1", meter.Value{Quantity: meter.Energy, Direction: meter.Import, Unit: meter.Joule, Number: 7.2e6}))
		s.want("energy_import_joules_total", 7.2e6)
	})
}

func TestSumOfTariffs(t *testing.T) {
	more := func(t *meter.Telegram) *meter.Telegram {
		t.More = true
		return t
	}
	const absent = -1
	for _, test := range []struct {
		name string
		sent []*meter.Telegram
		want float64
	}{
		{"no total", []*meter.Telegram{onAir("1", tariff(1, 100), tariff(2, 20))}, 120},
		{"the meter's own total prevails", []*meter.Telegram{onAir("1", energy(125), tariff(1, 100), tariff(2, 20)), onAir("1", tariff(1, 101))}, 125},
		{"a total that comes later", []*meter.Telegram{onAir("1", tariff(1, 100)), onAir("1", energy(125)), onAir("1", tariff(1, 101))}, 125},
		{"a tariff that dips", []*meter.Telegram{onAir("1", tariff(1, 100), tariff(2, 20)), onAir("1", tariff(1, 0), tariff(2, 21))}, 121},
		{"a telegram with one tariff", []*meter.Telegram{onAir("1", tariff(1, 100), tariff(2, 20)), onAir("1", tariff(2, 22))}, 122},
		{"a tariff is missing", []*meter.Telegram{onAir("1", tariff(2, 20))}, absent},
		{"the answer goes on", []*meter.Telegram{more(onAir("1", tariff(1, 100)))}, absent},
		{"the answer has ended", []*meter.Telegram{more(onAir("1", tariff(1, 100))), more(onAir("1", tariff(2, 20))), onAir("1")}, 120},
		{"the rest is never asked for", []*meter.Telegram{more(onAir("1", tariff(1, 100))), more(onAir("1", tariff(1, 101)))}, 101},
	} {
		t.Run(test.name, func(t *testing.T) {
			withSite(t, collector.Config{}, func(s *site) {
				s.hear(test.sent...)
				if test.want == absent {
					s.wantSeries("energy_import_joules_total", 0)
				} else {
					s.want("energy_import_joules_total", test.want*joulesPerWh)
				}
				s.wantSeries("energy_export_joules_total", 0)
			})
		})
	}
}

func TestSignedPowerIsSplit(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hear(onAir("1", power(meter.Net, -300)))
		s.want("power_import_watts", 0)
		s.want("power_export_watts", 300)
		s.hear(onAir("1", power(meter.Import, 500), power(meter.Export, 100), power(meter.Net, 400)))
		s.want("power_import_watts", 500)
		s.want("power_export_watts", 100)
	})
}

func TestMultipliers(t *testing.T) {
	transformer := collector.MeterConfig{ID: "1", Multipliers: map[meter.Quantity]float64{meter.Energy: 40, meter.Power: 40}}
	withSite(t, listing(transformer), func(s *site) {
		s.hear(onAir("1", tariff(1, 10), power(meter.Import, 2), voltage(230)))
		s.want("energy_import_joules_total", 400*joulesPerWh)
		s.want("tariff_energy_import_joules_total", 400*joulesPerWh)
		s.want("power_import_watts", 80)
		s.want("voltage_volts", 230)
	})
}
