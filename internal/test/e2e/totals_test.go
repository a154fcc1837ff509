package e2e

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// story is what a meter's register says, one telegram after the other.
type story struct {
	name     string
	medium   byte
	readings []float64 // in Wh or litres
	consumed float64
	// from is the first telegram that the range of increase() takes in.
	from int
}

func TestIncreaseIsTheTrueConsumption(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "prometheus")
	const life = 50_000_000
	stories := []story{
		{"false-zero", mbusframe.Electricity, []float64{life, life + 100, 0, 0, 0, 0, life + 900, life + 1000}, 1000, 0},
		{"huge-value", mbusframe.Electricity, []float64{life, life + 100, 2e9, life + 300, life + 400, life + 500, life + 900, life + 1000}, 1000, 0},
		{"dip", mbusframe.Electricity, []float64{life, life + 500, life + 490, life + 495, life + 499, life + 600, life + 900, life + 1000}, 1000, 0},
		{"backflow", mbusframe.Water, []float64{life, life + 600, life + 400, life + 300, life + 350, life + 700, life + 900, life + 1000}, 1000, 0},
		{"rollover", mbusframe.Electricity, []float64{99_999_500, 99_999_999, 0, 100, 200, 300, 400, 500}, 999, 0},
		// A wrong first reading that was scraped cannot be taken back, so only the time after it is right.
		{"high-first", mbusframe.Electricity, []float64{2e9, life, life, life, life + 400, life + 500, life + 900, life + 1000}, 1000, 3},
		{"zero-first", mbusframe.Electricity, []float64{0, life, life, life + 100, life + 400, life + 500, life + 900, life + 1000}, 1000, 2},
	}
	swap := []float64{life, life + 300, life + 600, 5, 105, 205, 305, 405}

	radio, port := testkit.NewBridge(t), testkit.NewBridge(t)
	config := fmt.Sprintf("sources: [{name: radio, url: '%s'}, {name: port, url: '%s'}]\nmeters:\n- {name: swap, source: port, key: %s}\n", radio.URL(), port.URL(), keyText)
	var meters []*radioMeter
	for i, s := range stories {
		meters = append(meters, newRadioMeter(uint32(i+1), s.medium, mbusframe.Mode5, key))
		config += fmt.Sprintf("- {name: %s, id: '%08d', key: %s}\n", s.name, i+1, keyText)
	}
	exporter := testkit.StartExporter(t, "--config.file="+testkit.WriteFile(t, "config.yml", config))
	prometheus := testkit.StartPrometheus(t, testkit.ScrapeConfig(exporter.Address), t.TempDir())

	// scraped[i] is when Prometheus had seen the outcome of telegram i.
	var scraped []float64
	for step := range swap {
		for i, s := range stories {
			record := mbusframe.Energy(s.readings[step])
			if s.medium == mbusframe.Water {
				record = mbusframe.Volume(s.readings[step] / 1000)
			}
			radio.Send(t, meters[i].line(record))
		}
		readings := household(key, uint32(step+1), swap[step])
		if swap[step] < life {
			readings.Title[7], readings.MeterNumber = 2, "1KFM0200000002"
		}
		port.Send(t, dlmsframe.Tirol(readings))
		waitForQuery(t, prometheus, "smartmeter_frames_total", float64((step+1)*(len(stories)+2)))
		scraped = append(scraped, nextScrape(t, prometheus))
	}

	end := scraped[len(scraped)-1]
	for _, s := range slices.Concat(stories, []story{{name: "swap", medium: mbusframe.Electricity, consumed: 1000}}) {
		series, perUnit := "smartmeter_energy_import_joules_total", float64(joulesPerWh)
		if s.medium == mbusframe.Water {
			series, perUnit = "smartmeter_volume_cubic_meters_total", 0.001
		}
		// A fine subquery has samples up to the range's edges, so increase() adds next to nothing.
		query := fmt.Sprintf(`sum(increase(%s{meter=%q}[%dms:1ms] @ %f))`, series, s.name, int((end-scraped[s.from])*1000), end)
		if got := prometheus.Query(t, query).Sum() / perUnit; math.Abs(got-s.consumed) > 0.005*s.consumed {
			t.Errorf("%s = %v, want %v", query, got, s.consumed)
		}
	}
}

// nextScrape waits for a scrape that began after the call, and returns its time.
func nextScrape(t *testing.T, p *testkit.Prometheus) (at float64) {
	t.Helper()
	now := p.Query(t, "vector(time())").Sum()
	testkit.Eventually(t, func() error {
		if at = p.Query(t, "timestamp(smartmeter_exporter_build_info)").Sum(); at <= now {
			return fmt.Errorf("no scrape since %f", now)
		}
		return nil
	})
	return at
}
