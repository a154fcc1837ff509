package dashboards_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// This file makes three and a half days of history for a household that always
// draws 200 W, and from 18:00 to 19:00 a further 1 kW on the first day, 2 kW on
// the second and 3 kW on the third. Its days thus use 5.8, 6.8 and 7.8 kWh, and
// 2.4 kWh until noon. Each meter measures it and has another mishap.

const (
	historyLength = 3*day + 12*time.Hour
	joulesPerKWh  = 3.6e6
	awkwardName   = `Flat "A" (1+2) o'clock \ 3/4 $x`
)

// historyStart is a midnight in a zone that is not even a whole hour from UTC.
func historyStart() time.Time {
	return time.Date(2025, time.February, 3, 0, 0, 0, 0, time.FixedZone("", 5*3600+1800))
}

// watts is the load in the minute that ends at this time.
func watts(at time.Duration) float64 {
	if clock := at % day; clock > 18*time.Hour && clock <= 19*time.Hour {
		return 200 + 1000*float64(at/day+1)
	}
	return 200
}

// joules is the total at this time. The meter is years old.
func joules(at time.Duration) float64 {
	total := 20000*joulesPerKWh + 200*at.Seconds()
	for d := range 4 {
		evening := at - time.Duration(d)*day - 18*time.Hour
		total += 1000 * float64(d+1) * min(max(evening, 0), time.Hour).Seconds()
	}
	return total
}

// scrape is what Prometheus sees of one meter at one time.
type scrape struct {
	name, id, instance, medium string
	lastReading                time.Duration
	up                         float64
	// values are by metric name, which a further label may follow after a space.
	values map[string]float64
}

const (
	importTotal = "energy_import_joules_total"
	importPower = "power_import_watts"
)

// mishaps change the scrape of a faultless meter, by the name of the meter.
func mishaps() map[string]func(at time.Duration, s *scrape) {
	const secondNoon = day + 12*time.Hour
	return map[string]func(time.Duration, *scrape){
		awkwardName: func(time.Duration, *scrape) {},
		// The exporter is away for a while, and returns under another address.
		"restarted": func(at time.Duration, s *scrape) {
			if at > secondNoon {
				s.instance = "new"
			}
			if at > secondNoon && at < secondNoon+7*time.Hour {
				s.values = nil
			}
		},
		"away at midnight": func(at time.Duration, s *scrape) {
			if at > 2*day-30*time.Minute && at < 2*day+30*time.Minute {
				s.values = nil
			}
		},
		// A restart ends the holding of a total that had dipped.
		"dipped": func(at time.Duration, s *scrape) {
			if at == secondNoon {
				s.values[importTotal] -= joulesPerKWh
			}
		},
		"swapped": func(at time.Duration, s *scrape) {
			if at > secondNoon {
				s.id = "2"
				s.values[importTotal] += 3*joulesPerKWh - joules(secondNoon)
			}
		},
		"rolled over": func(at time.Duration, s *scrape) {
			if at > secondNoon {
				s.values[importTotal] -= joules(secondNoon)
			}
		},
		"renamed": func(at time.Duration, s *scrape) {
			if at < 3*day+time.Hour {
				s.name = s.id
			}
		},
		"away for two days": func(at time.Duration, s *scrape) {
			if at > 12*time.Hour && at < 2*day+12*time.Hour {
				s.values = nil
			}
		},
		// Two meters that send the same blank id.
		"blank":       func(_ time.Duration, s *scrape) { s.id = "00000000" },
		"other blank": func(_ time.Duration, s *scrape) { s.id, s.values[importTotal] = "00000000", 2*s.values[importTotal] },
		"whole kWh": func(at time.Duration, s *scrape) {
			s.values = map[string]float64{importTotal: math.Floor(joules(at)/joulesPerKWh) * joulesPerKWh}
		},
		"totals only": func(_ time.Duration, s *scrape) { delete(s.values, importPower) },
		"hourly": func(at time.Duration, s *scrape) {
			s.lastReading = at.Truncate(time.Hour)
			s.values = map[string]float64{importTotal: joules(s.lastReading)}
		},
		"silent": func(at time.Duration, s *scrape) {
			s.lastReading = min(at, historyLength-time.Hour)
			s.values = map[string]float64{importTotal: joules(s.lastReading)}
			if at > s.lastReading {
				s.up = 0
			}
		},
		"solar":   solar,
		"tariffs": tariffs,
		// In these, a kWh of the household stands for a cubic metre, or for heat.
		"gas":  func(at time.Duration, s *scrape) { s.medium, s.values = "gas", volume(at) },
		"bath": func(at time.Duration, s *scrape) { s.medium, s.values = "warm_water", volume(at) },
		"heat": func(_ time.Duration, s *scrape) { s.medium = "heat"; delete(s.values, importPower) },
	}
}

func volume(at time.Duration) map[string]float64 {
	return map[string]float64{"volume_cubic_meters_total": joules(at) / joulesPerKWh}
}

// daily is how long the hours from one time of day to another have lasted in all.
func daily(at, from, to time.Duration) time.Duration {
	return at/day*(to-from) + min(max(at%day-from, 0), to-from)
}

// solar exports 1 kW from 8:00 to 14:00, and imports only 20 W meanwhile.
func solar(at time.Duration, s *scrape) {
	sunshine := daily(at, 8*time.Hour, 14*time.Hour).Seconds()
	s.values[importTotal] -= 180 * sunshine
	s.values["energy_export_joules_total"], s.values["power_export_watts"] = 1000*sunshine, 0
	if clock := at % day; clock > 8*time.Hour && clock <= 14*time.Hour {
		s.values[importPower], s.values["power_export_watts"] = 20, 1000
	}
}

// tariffs books the hours before 6:00 to the second tariff.
func tariffs(at time.Duration, s *scrape) {
	night := 200 * daily(at, 0, 6*time.Hour).Seconds()
	s.values["tariff_"+importTotal+` tariff="1"`] = joules(at) - night
	s.values["tariff_"+importTotal+` tariff="2"`] = night
}

// startWithHistory runs a Prometheus that has scraped these meters every minute.
func startWithHistory(t *testing.T) *testkit.Prometheus {
	t.Helper()
	var text strings.Builder
	for name, mishap := range mishaps() {
		for at := time.Duration(0); at <= historyLength; at += time.Minute {
			s := scrape{name, "id of " + name, "old", "electricity", at, 1, map[string]float64{importTotal: joules(at), importPower: watts(at)}}
			if mishap(at, &s); s.values == nil {
				continue
			}
			s.values["meter_up"] = s.up
			s.values["last_reading_timestamp_seconds"] = float64(historyStart().Add(s.lastReading).Unix())
			for _, key := range slices.Sorted(maps.Keys(s.values)) {
				metric, label, _ := strings.Cut(key, " ")
				labels := fmt.Sprintf("meter=%q,meter_id=%q,medium=%q,instance=%q,%s", s.name, s.id, s.medium, s.instance, label)
				fmt.Fprintf(&text, "smartmeter_%s{%s} %f %s\n", metric, strings.TrimSuffix(labels, ","), s.values[key], unix(historyStart().Add(at)))
			}
		}
	}
	database := t.TempDir()
	promtool(t, "tsdb", "create-blocks-from", "--max-block-duration=1000h", "openmetrics",
		testkit.WriteFile(t, "history.txt", text.String()+"# EOF\n"), database)
	return testkit.StartPrometheus(t, "", database, "--storage.tsdb.retention.time=100y")
}
