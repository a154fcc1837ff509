package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// rememberingExporter is started again and again on one bridge and one state file.
type rememberingExporter struct {
	bridge *testkit.Bridge
	path   string
}

func newRememberingExporter(t *testing.T) rememberingExporter {
	t.Helper()
	return rememberingExporter{testkit.NewBridge(t), filepath.Join(t.TempDir(), "state.jsonl")}
}

func (r rememberingExporter) start(t *testing.T) *testkit.Exporter {
	t.Helper()
	r.bridge.HangUp()
	e := testkit.StartExporter(t, "--source="+r.bridge.URL(), "--key="+keyText, "--state.file="+r.path)
	r.bridge.Send(t) // Takes this process's connection, so that the next start gets its own.
	return e
}

func (r rememberingExporter) push(t *testing.T, counter uint32, wattHours float64) {
	t.Helper()
	r.bridge.Send(t, dlmsframe.Tirol(household(key, counter, wattHours)))
}

// readOnce leaves a state file that knows the household's meter at this total.
func (r rememberingExporter) readOnce(t *testing.T, wattHours float64) {
	t.Helper()
	e := r.start(t)
	r.push(t, 1, wattHours)
	e.WaitFor(t, "energy_import_joules_total", wattHours*joulesPerWh)
	if status := e.Stop(syscall.SIGTERM); status != 0 {
		t.Fatalf("exit status %d", status)
	}
}

func TestTotalsAndTheirGuardsOutliveARestart(t *testing.T) {
	t.Parallel()
	r := newRememberingExporter(t)
	r.readOnce(t, 5_000_000)
	if saved := strings.ToUpper(testkit.ReadFile(t, r.path)); strings.Contains(saved, keyText[:8]) {
		t.Errorf("the key is in the state file:\n%s", saved)
	}

	// Killing it must lose nothing that was saved, and leave no lock behind.
	r.start(t).Stop(os.Kill)

	e := r.start(t)
	page := e.Scrape(t)
	want(t, page, "energy_import_joules_total", 5_000_000*joulesPerWh)
	want(t, page, "exporter_state_save_failures_total", 0)
	wantNone(t, page, "power_import_watts")
	if len(page.Select("last_reading_timestamp_seconds")) != 1 {
		t.Error("the time of the last reading is gone")
	}
	r.push(t, 2, 4_999_998)
	e.WaitFor(t, "held_values_total", 1)
	want(t, e.Scrape(t), "energy_import_joules_total", 5_000_000*joulesPerWh)
}

func TestForgettingAMeter(t *testing.T) {
	t.Parallel()
	r := newRememberingExporter(t)
	r.readOnce(t, 5_000_000)
	forget := func(which string) result {
		return runCommand(t, exec.Command(testkit.Binary(t), "forget", "--state.file="+r.path, which), "")
	}
	if got := forget("99999999"); got.status != 1 || !strings.Contains(got.err, "no such meter") {
		t.Errorf("an unknown meter gives %+v", got)
	}
	if got := forget("1KFM0200000001"); got.status != 0 {
		t.Fatalf("%+v", got)
	}
	e := r.start(t)
	wantNone(t, e.Scrape(t), "energy_import_joules_total")
	r.push(t, 2, 17)
	e.WaitFor(t, "energy_import_joules_total", 17*joulesPerWh)
	if got := forget("1KFM0200000001"); got.status != 1 || !strings.Contains(got.err, "stop that exporter") {
		t.Errorf("while the exporter runs: %+v", got)
	}
}

func TestAStateFileThatCannotBeWrittenStopsNothing(t *testing.T) {
	t.Parallel()
	r := newRememberingExporter(t)
	r.path = filepath.Join(testkit.WriteFile(t, "no folder", ""), "state.jsonl")
	e := r.start(t)
	r.push(t, 1, 1000)
	e.WaitFor(t, "energy_import_joules_total", 1000*joulesPerWh)
	want(t, e.Scrape(t), "exporter_state_save_failures_total", 1)
	if page, err := testkit.Get(e.URL("/")); err != nil || !strings.Contains(page, "The state file") {
		t.Errorf("the status page says nothing of it: %v", err)
	}
}

// The sample is what the first release with a state file wrote. It must never be changed.
func TestAStateFileOfVersion1OpensWhole(t *testing.T) {
	t.Parallel()
	bridge := testkit.NewBridge(t)
	config := "sources: [{name: hall, url: '" + bridge.URL() + "'}]\n" +
		"meters: [{name: grid, source: hall, key: " + keyText + "}, {name: water, id: 1, key: " + otherKeyText + "}]"
	path := testkit.WriteFile(t, "state.jsonl", testkit.ReadFile(t, "testdata/state-v1.jsonl"))
	e := testkit.StartExporter(t, "--config.file="+testkit.WriteFile(t, "config.yml", config), "--state.file="+path)
	page := e.Scrape(t)
	want(t, page, `energy_import_joules_total{meter="grid"}`, 5_000_000*joulesPerWh)
	want(t, page, `counted_energy_import_joules_total{meter="grid"}`, 5_000_000*joulesPerWh)
	want(t, page, `volume_cubic_meters_total{meter="water"}`, 12.345)
	want(t, page, `billing_volume_cubic_meters{date="2025-12-31"}`, 10)
	if got := len(page.Select("last_reading_timestamp_seconds")); got != 2 {
		t.Errorf("%d meters have a last reading", got)
	}
	// Only the format that was learnt makes a compact frame readable.
	water := newRadioMeter(1, mbusframe.Water, mbusframe.Mode7, otherKey)
	water.Counter, water.CI, water.Header, water.Payload = 100, 0x7B, mbusframe.ShortHeader, mbusframe.Compact(sampleRecords(12.346)...)
	bridge.Send(t, fmt.Appendf(nil, "%X\n", water.Wireless()))
	e.WaitFor(t, "volume_cubic_meters_total", 12.346)
	water.Counter = 2
	bridge.Send(t, fmt.Appendf(nil, "%X\n", water.Wireless()))
	e.WaitFor(t, `decryption_failures_total{reason="replayed"}`, 1)
}

func sampleRecords(volume float64) []mbusframe.Record {
	return []mbusframe.Record{mbusframe.Volume(volume), mbusframe.Date(time.Date(2025, 12, 31, 0, 0, 0, 0, time.UTC)).Stored(1), mbusframe.Volume(10).Stored(1)}
}
