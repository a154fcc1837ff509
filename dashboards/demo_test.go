package dashboards_test

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// size is what is plausible after a minute of the demo, at any time of day:
// every value lies between min and max, and the highest is at least reach.
type size struct{ min, reach, max float64 }

// sizes are by a panel's title, or by that of a table's column.
func sizes() map[string]size {
	var (
		watts, kWh, money     = size{0, 50, 20e3}, size{0, 1e-4, 2}, size{0, 1e-5, 0.6}
		kWhReading, m3Reading = size{0, 1e3, 1e7}, size{10, 100, 1e6}
		cubicMetres, litres   = size{0, 0, 0.1}, size{0, 0, 100}
		allocation, signal    = size{0, 0, 5000}, size{-110, -70, -30}
		state, flag, none     = size{0, 1, 1}, size{0, 0, 1}, size{}
		count, perMinute      = size{0, 1, 1e4}, size{0, 20, 1e4}
	)
	return map[string]size{
		"Power now": watts, "Power": watts, "Power per phase": {0, 20, 10e3}, "Base load": watts, "Peak quarter-hour": watts,
		"Meter reading": kWhReading, "Tariff readings": kWhReading, "Reading": kWhReading,
		"Energy in range": kWh, "Energy per day": kWh, "Tariffs per day": kWh, "Tariffs in range": kWh,
		"Imported": kWh, "Exported": {0, 0, 2},
		"Money in range ($currency)": money, "Money per day ($currency)": money, "Cost": money,
		"Voltage": {207, 220, 253}, "Current": {0, 0.2, 63}, "Reactive power": {0, 20, 20e3},
		"Frequency": {49.5, 49.5, 50.5}, "Power factor": {0.5, 0.5, 1},

		"Gas reading": m3Reading, "Gas in range": cubicMetres, "Gas per day": cubicMetres, "Gas flow": {0, 0.03, 6},
		"Water reading": m3Reading, "Water in range": litres, "Water per day": litres, "Water flow": {0, 0, 50},
		"Heat reading": kWhReading, "Heat in range": kWh, "Heat per day": kWh, "Heat output": watts,
		"Flow and return temperature": {20, 40, 90}, "Temperature spread": {2, 2, 40}, "Circuit flow": {0, 0.02, 2},
		"Allocation units": allocation, "Allocation units over time": allocation,
		"Other temperatures": {15, 15, 30}, "Humidity": {0.2, 0.2, 0.8},
		"Demand": watts, "Apparent power": watts, "Active tariff": {1, 1, 2},
		"Cooling per day": {0, 0, 2}, "Backflow": {0, 0.01, 100}, "Pressure": {1, 1, 10}, "Carbon dioxide": {400, 400, 2000},
		"Cold water": cubicMetres, "Warm water": cubicMetres, "Gas": cubicMetres, "Heat": kWh, "Electricity": kWh,
		"Battery life": {1, 1, 20 * 365 * 86400},
		"Volume":       m3Reading, "Volume in range": cubicMetres, "Energy": kWhReading,

		"Meters up": {10, 10, 30}, "Meters without readings": {1, 1, 1}, "Meter alarms": {2, 2, 2},
		"Decryption failures": count, "Sources down": {2, 2, 2}, "Frames lost": {0, 0, 0.05},
		"State": state, "Age": {0, 0, 600}, "Signal": signal, "Battery": state, "Fault": flag, "Refused": count, "Held": none,
		"Decryption failures by reason": perMinute, "Alarms": {1, 1, 1}, "Meter state": state,
		"Telegrams accepted": perMinute, "Signal strength": signal,
		"Received": {0, 500, 1e6}, "Frames": count, "Frame errors": {0, 0, 10}, "Ignored": count, "Reconnects": {0, 0, 10},
		"Frame errors by reason": {0, 0, 100}, "Source state": state, "Frame rate": perMinute, "Data rate": {0, 100, 1e5},
	}
}

func TestEveryQueryHasPlausibleDataFromTheDemo(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "prometheus")
	demo, rest := testkit.StartExporter(t, "demo"), startWithWhatTheDemoLacks(t)
	prometheus := testkit.StartPrometheus(t, testkit.ScrapeConfig(demo.Address, rest.Address, serveNetEnergy(t)), t.TempDir())
	for name, b := range boards(t) {
		t.Run(name, func(t *testing.T) {
			open := func() view { return view{b, prometheus, time.Now().Add(-time.Minute), time.Now(), time.Second, ""} }
			// Where only one meter can be chosen, each takes its turn.
			meters := []string{""}
			for _, v := range b.Templating.List {
				if v.Type != "query" {
					continue
				}
				testkit.Eventually(t, func() error {
					offered := open().options(t, v)
					if len(offered) < cmp.Or(map[string]int{"location": 3, "date": 1}[v.Name], 6) {
						return fmt.Errorf("the variable %s offers only %v", v.Name, offered)
					}
					if !v.IncludeAll {
						meters = offered
					}
					return nil
				})
			}
			for _, p := range b.expanded() {
				if p.Type != "row" {
					testkit.Eventually(t, func() error { return checkPanel(t, open(), p, meters) })
				}
			}
		})
	}
}

func startWithWhatTheDemoLacks(t *testing.T) *testkit.Exporter {
	t.Helper()
	const withPowerFactor = "/XMX5\r\n\r\n1-0:1.8.0(004321.000*kWh)\r\n1-0:13.7.0(0.950)\r\n!\r\n"
	damaged := mbusframe.Telegram{
		Meter:   mbusframe.Address{Manufacturer: "ELS", ID: 0x12345678, Type: mbusframe.Gas},
		Payload: mbusframe.Records(mbusframe.Volume(1)),
	}.FormatA()
	damaged[len(damaged)-1]++
	exporter := testkit.StartExporter(t,
		"--source=file:"+testkit.WriteFile(t, "p1", strings.Repeat(withPowerFactor, 3)),
		"--source=file:"+testkit.WriteFile(t, "radio", fmt.Sprintf("%X\n", damaged)))
	exporter.WaitFor(t, "power_factor_ratio", 0.95)
	return exporter
}

// serveNetEnergy stands in for a register that runs both ways, which takes hours to show itself.
func serveNetEnergy(t *testing.T) string {
	t.Helper()
	start := time.Now()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, "smartmeter_net_energy_joules{meter=\"dev\",meter_id=\"70000008\",medium=\"electricity\"} %f\n", 1e10+500*time.Since(start).Seconds())
	}))
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

// checkPanel requires data of each query, the labels that the panel shows, and a plausible size.
func checkPanel(t *testing.T, v view, p panel, meters []string) error {
	t.Helper()
	var faults []error
	values, labels := make(map[string][]float64), make(map[string]bool)
	for _, q := range p.Targets {
		drawn := runForEach(t, v, p, q, meters)
		if len(drawn) == 0 {
			faults = append(faults, fmt.Errorf("%s: query %s has no data", p.Title, q.RefID))
		}
		for _, series := range drawn {
			for label := range series.Metric {
				labels[string(label)] = true
			}
			faults = append(faults, checkLegend(q.LegendFormat, series.Metric))
		}
		field := "Value #" + q.RefID
		labels[field] = true
		if p.Type != "table" {
			values[p.Title] = append(values[p.Title], numbers(drawn)...)
		} else if title := p.columns()[field]; title != "" {
			values[title] = numbers(drawn)
		}
	}
	for field, title := range p.columns() {
		if !labels[field] {
			faults = append(faults, fmt.Errorf("%s: no query gives the column %s", p.Title, title))
		}
	}
	for title, all := range values {
		faults = append(faults, checkSize(title, all))
	}
	return errors.Join(faults...)
}

func runForEach(t *testing.T, v view, p panel, q target, meters []string) model.Matrix {
	t.Helper()
	if strings.Contains(q.Expr, ":15m]") {
		// These wait for a quarter of the clock to end.
		v.to = v.to.Truncate(15 * time.Minute).Add(15 * time.Minute)
	}
	var drawn model.Matrix
	for _, v.meter = range meters {
		drawn = append(drawn, v.run(t, p, q)...)
	}
	return drawn
}

func checkLegend(format string, series model.Metric) error {
	for _, label := range regexp.MustCompile(`\{\{(\w+)\}\}`).FindAllStringSubmatch(format, -1) {
		if series[model.LabelName(label[1])] == "" {
			return fmt.Errorf("the legend %s cannot name %v", format, series)
		}
	}
	return nil
}

func checkSize(title string, values []float64) error {
	want, known := sizes()[title]
	if !known || len(values) == 0 {
		return fmt.Errorf("%s has no plausible size, or no values", title)
	}
	// NaN fails these comparisons too.
	if low, high := slices.Min(values), slices.Max(values); low >= want.min && high >= want.reach && high <= want.max {
		return nil
	}
	return fmt.Errorf("%s runs from %v to %v, want %+v", title, slices.Min(values), slices.Max(values), want)
}
