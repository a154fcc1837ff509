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
	streams := map[string][]byte{
		"tirol": dlmsframe.Tirol(household(key, 1, 18565)),
		"sml": smlframe.Household{
			Manufacturer: "ISK", Number: 11, ImportWh: 1234.5, PowerW: -300, PhasePowerW: [3]float64{100, -250, -150},
			VoltageV: [3]float64{230, 231, 232}, CurrentA: [3]float64{0.5, 1, 0.75}, FrequencyHz: 50,
		}.Frame(),
		"p1": p1frame.Telegram(`ISK5\2M550T-1012`, "0-0:96.1.1(4531)", "1-0:1.8.1(000001.000*kWh)", "1-0:1.8.2(000002.000*kWh)",
			"1-0:2.8.1(000003.000*kWh)", "1-0:3.7.0(0.040*kvar)", "1-0:4.7.0(0.000*kvar)", "1-0:13.7.0(0.95)"),
		"radio": slices.Concat(
			[]byte("T1;1;1;2026-01-01 12:00:00.00Z;-60;;;0x"),
			heat.line(mbusframe.Energy(5000), mbusframe.Volume(12.5), mbusframe.Flow(0.9), mbusframe.FlowTemperature(55),
				mbusframe.ReturnTemperature(40), mbusframe.Energy(4000).Stored(1)),
			newRadioMeter(0x44, mbusframe.RoomSensor, mbusframe.Plain, nil).line(mbusframe.ExternalTemperature(21.5), mbusframe.Humidity(45)),
			newRadioMeter(0x55, mbusframe.HeatCostAllocator, mbusframe.Mode5, key).line(mbusframe.AllocatorUnits(120)),
			newRadioMeter(0x66, mbusframe.Gas, mbusframe.Mode5, otherKey).line(mbusframe.Volume(1))),
	}
	config := "sources:\n"
	for name, stream := range streams {
		config += fmt.Sprintf("- {name: %s, url: 'file:%s'}\n", name, testkit.WriteFile(t, name, string(stream)))
	}
	exporter := testkit.StartExporter(t, "--config.file="+testkit.WriteFile(t, "config.yml", config), "--key="+keyText, "--collector.registers")
	exporter.WaitFor(t, "frames_total", 8)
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
		if !strings.Contains(page, "\n"+name+"{") {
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
