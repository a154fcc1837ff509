package year_test

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/year"
)

var seeds = flag.Uint64("seeds", 3, "how many years to play of each site")

// books subtracts each series' last value of a day from that before it.
type books struct {
	last  map[string]float64
	shown map[string]*[year.Days + 1]float64
}

func (b *books) note(t *testing.T, day int, store *collector.Collector) {
	var page strings.Builder
	if err := store.WriteText(&page); err != nil {
		t.Fatal(err)
	}
	all := testkit.ParseMetrics(t, page.String())
	for metric, unit := range map[string]float64{"counted_energy_import_joules_total": 3.6e6, "counted_volume_cubic_meters_total": 1, "net_energy_joules": 3.6e6} {
		for _, sample := range all.Select(metric) {
			name := strings.Replace(string(sample.Metric["meter"]), "1EMH0000001234", "grid", 1)
			series, value := fmt.Sprint(name, sample.Metric["multiplier"]), float64(sample.Value)/unit
			before, known := b.last[series]
			if b.last[series] = value; b.shown[name] == nil {
				b.shown[name] = new([year.Days + 1]float64)
			}
			if known && value < before && metric != "net_energy_joules" {
				t.Errorf("%s falls from %v to %v on day %d", series, before, value, day)
			}
			if known {
				b.shown[name][day] += value - before
			}
		}
	}
}

func TestTheCollectorCountsAYear(t *testing.T) {
	testkit.SkipUnderRaceDetector(t)
	for name, site := range map[string]func(uint64) *year.Year{"house": year.House, "building": year.Building} {
		for seed := range *seeds {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				t.Parallel()
				y, b := site(seed), books{map[string]float64{}, map[string]*[year.Days + 1]float64{}}
				y.Run(func(at time.Duration, store *collector.Collector) {
					// A new series must be seen early, or its first hours would be lost.
					if store != nil && (at%year.Day == 0 || at < 3*time.Hour || y.HasJustChanged()) {
						b.note(t, int(max(at-1, 0)/year.Day), store)
					}
				})
				for _, m := range y.Meters {
					if b.shown[m.Name] == nil {
						t.Fatalf("%s was never counted", m.Name)
					}
					for _, fault := range m.Check(*b.shown[m.Name]) {
						t.Error(fault)
					}
				}
			})
		}
	}
}
