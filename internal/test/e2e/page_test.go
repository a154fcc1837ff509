package e2e

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

var update = flag.Bool("update", false, "rewrite testdata/metrics.txt")

const goldenPage = "testdata/metrics.txt"

func TestGoldenPage(t *testing.T) {
	t.Parallel()
	heat := newRadioMeter(0x33, mbusframe.Heat, mbusframe.Mode7, key)
	heat.Status = mbusframe.StatusLowBattery
	const heatAndCooling, carbonDioxide = 0x0D, "\x02\x7C\x032OC\x8A\x02"
	water, newYear := newRadioMeter(0x77, mbusframe.Water, mbusframe.Mode5, key), time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	water.Meter.Manufacturer = "AXI"
	air := newRadioMeter(0x99, mbusframe.RoomSensor, mbusframe.Plain, nil)
	air.Payload = []byte(carbonDioxide)
	airSensor := fmt.Appendf(nil, "%X\n", air.Wireless())
	streams := map[string][]byte{
		"tirol": dlmsframe.Tirol(household(key, 1, 18565)),
		"sml": smlframe.Household{
			Manufacturer: "ISK", Number: 11, ImportWh: 1234.5, PowerW: -300, PhasePowerW: [3]float64{100, -250, -150},
			VoltageV: [3]float64{230, 231, 232}, CurrentA: [3]float64{0.5, 1, 0.75}, FrequencyHz: 50,
		}.Frame(),
		"p1": p1frame.Telegram(`ISK5\2M550T-1012`, "0-0:96.1.1(4531)", "1-0:1.8.1(000001.000*kWh)", "1-0:1.8.2(000002.000*kWh)",
			"1-0:2.8.1(000003.000*kWh)", "1-0:3.7.0(0.040*kvar)", "1-0:4.7.0(0.000*kvar)", "1-0:13.7.0(0.95)",
			"0-0:96.14.0(0002)", "1-0:1.4.0(0.8*kW)", "1-0:1.6.0(260101120000W)(4.2*kW)", "1-0:9.7.0(0.5*kVA)", "1-0:10.7.0(0.0*kVA)"),
		"radio": slices.Concat(
			[]byte("T1;1;1;2026-01-01 12:00:00.00Z;-60;;;0x"),
			heat.line(mbusframe.Energy(5000), mbusframe.Volume(12.5), mbusframe.Flow(0.9), mbusframe.FlowTemperature(55),
				mbusframe.ReturnTemperature(40), mbusframe.Energy(4000).Stored(1)),
			newRadioMeter(0x44, mbusframe.RoomSensor, mbusframe.Plain, nil).line(mbusframe.ExternalTemperature(21.5), mbusframe.Humidity(45),
				mbusframe.Number(mbusframe.Int16, 3580, 0x7D, 0x46)),
			water.line(mbusframe.Volume(7.5), mbusframe.Volume(0.012).Export(), mbusframe.Number(mbusframe.Int8, 87, 0x7D, 0x74),
				mbusframe.Number(mbusframe.Int16, 380, 0x69), mbusframe.Date(newYear).Stored(1), mbusframe.Volume(6).Stored(1)),
			newRadioMeter(0x88, heatAndCooling, mbusframe.Plain, nil).line(mbusframe.Energy(9000), mbusframe.Energy(700).Export(),
				mbusframe.Number(mbusframe.Int16, 3400, 0x7D, 0x74)),
			airSensor,
			newRadioMeter(0x55, mbusframe.HeatCostAllocator, mbusframe.Mode5, key).line(mbusframe.AllocatorUnits(120),
				mbusframe.Date(newYear).Stored(1), mbusframe.AllocatorUnits(950).Stored(1)),
			newRadioMeter(0x66, mbusframe.Gas, mbusframe.Mode5, otherKey).line(mbusframe.Volume(1))),
	}
	config := "meters:\n- {id: 77, location: Top 3}\n"
	for _, id := range []int{33, 44, 55, 66, 88, 99} {
		config += fmt.Sprintf("- {id: %d}\n", id)
	}
	config += "sources:\n"
	for name, stream := range streams {
		config += fmt.Sprintf("- {name: %s, url: 'file:%s'}\n", name, testkit.WriteFile(t, name, string(stream)))
	}
	exporter := testkit.StartExporter(t, "--config.file="+testkit.WriteFile(t, "config.yml", config), "--key="+keyText, "--collector.registers")
	exporter.WaitFor(t, "frames_total", 11)
	exporter.WaitFor(t, "source_up", 0)
	page, err := testkit.Get(exporter.URL("/metrics"))
	if err != nil {
		t.Fatal(err)
	}
	// The process, the clock and the order of the samples differ from run to run.
	page = regexp.MustCompile(`(?m)^((# \w+ )?(go|process|smartmeter_exporter)_.*\n)`).ReplaceAllString(page, "")
	page = regexp.MustCompile(`(?m)^(smartmeter_last_reading\S*) .*`).ReplaceAllString(page, "$1 0")
	page = regexp.MustCompile(`(?m)(^smartmeter_.*\n)+`).ReplaceAllStringFunc(page, func(samples string) string {
		return strings.Join(slices.Sorted(strings.Lines(samples)), "")
	})
	if *update {
		if err := os.WriteFile(goldenPage, []byte(page), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(testkit.ReadFile(t, goldenPage), page); diff != "" {
		t.Errorf("the page has changed (-want +got); -update accepts it:\n%s", diff)
	}
	for name := range describedMetrics() {
		// A capture shows no consumption: that takes two readings and the time between them.
		if !strings.Contains(page, "\n"+name+"{") && !showsTrouble(name) && !strings.Contains(name, "_counted_") {
			t.Errorf("the golden page lacks %s", name)
		}
	}
}

func TestPromtoolAcceptsThePage(t *testing.T) {
	t.Parallel()
	if got := runCommand(t, exec.Command(testkit.Need(t, "promtool"), "check", "metrics"), testkit.ReadFile(t, goldenPage)); got.status != 0 {
		t.Errorf("promtool: %s%s", got.out, got.err)
	}
}

func TestTheManualListsEveryMetric(t *testing.T) {
	t.Parallel()
	manual := testkit.ReadFile(t, filepath.Join(testkit.Root(t), "docs", "metrics.md"))
	documented := map[string][]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `(smartmeter_\\w+)` \\|([^|]*)\\|").FindAllStringSubmatch(manual, -1) {
		documented[row[1]] = regexp.MustCompile(`\w+`).FindAllString(row[2], -1)
	}
	if diff := cmp.Diff(describedMetrics(), documented); diff != "" {
		t.Errorf("docs/metrics.md (-collector +manual):\n%s", diff)
	}
}

// showsTrouble names the metrics that only a meter with an odd total has.
func showsTrouble(name string) bool {
	return name == "smartmeter_total_held_seconds" || name == "smartmeter_net_energy_joules"
}

// describedMetrics maps each name to its labels, without those that every meter has.
func describedMetrics() map[string][]string {
	descs := make(chan *prometheus.Desc)
	go func() {
		collector.New(collector.Config{}, nil).Describe(descs)
		close(descs)
	}()
	metrics := map[string][]string{}
	for desc := range descs {
		parts := regexp.MustCompile(`fqName: "(\w+)".*variableLabels: \{(?:meter,meter_id,medium)?(.*?)\}`).FindStringSubmatch(desc.String())
		metrics[parts[1]] = regexp.MustCompile(`\w+`).FindAllString(parts[2], -1)
	}
	return metrics
}
