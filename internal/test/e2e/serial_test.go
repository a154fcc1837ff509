//go:build unix

package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestFromASerialPortToPrometheus(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "prometheus")
	cable, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer cable.Close()
	defer port.Close()
	send := func(readings dlmsframe.Readings) {
		if _, err := cable.Write(dlmsframe.Tirol(readings)); err != nil {
			t.Fatal(err)
		}
	}
	exporter := testkit.StartExporter(t, "--source="+port.Name(), "--key="+keyText)
	prometheus := testkit.StartPrometheus(t, testkit.ScrapeConfig(exporter.Address), t.TempDir())
	exporter.WaitFor(t, "source_up", 1)
	wantValues := func() {
		t.Helper()
		waitForQuery(t, prometheus, `smartmeter_energy_import_joules_total{meter="1KFM0200000001"} / 3600`, 18565)
		waitForQuery(t, prometheus, `smartmeter_power_import_watts`, 1234)
		waitForQuery(t, prometheus, `smartmeter_voltage_volts{phase="L2"}`, 231.2)
	}

	// A port that is still looking for its settings may drop a push.
	counter := uint32(0)
	testkit.Eventually(t, func() error {
		counter++
		send(household(key, counter, 18565))
		return exporter.Scrape(t).Check("meter_up", 1)
	})
	wantValues()
	waitForQuery(t, prometheus, `smartmeter_decryption_failures_total{reason="wrong_key"}`, 0)

	for i := range uint32(3) {
		readings := household(otherKey, counter+1+i, 20000)
		readings.PowerImport = 99
		send(readings)
	}
	waitForQuery(t, prometheus, `smartmeter_decryption_failures_total{meter="1KFM0200000001",reason="wrong_key"}`, 3)
	// Prometheus is asked for the past, since the power has every right to go stale by now.
	waitForQuery(t, prometheus, `max_over_time(smartmeter_energy_import_joules_total[1h]) / 3600`, 18565)
	waitForQuery(t, prometheus, `min_over_time(smartmeter_power_import_watts[1h])`, 1234)

	if status := exporter.Stop(syscall.SIGTERM); status != 0 {
		t.Errorf("exit status %d after SIGTERM", status)
	}
	if times := strings.Count(exporter.Log.String(), meter.WrongKey.Cure()); times != 1 {
		t.Errorf("the wrong key was logged %d times", times)
	}
}

func TestReload(t *testing.T) {
	t.Parallel()
	bridge := testkit.NewBridge(t)
	configWith := func(name, key string) string {
		return "sources: [{name: hall, url: '" + bridge.URL() + "'}]\nmeters: [{name: " + name + ", source: hall, key: " + key + "}]\n"
	}
	path := testkit.WriteFile(t, "config.yml", configWith("grid", keyText))
	exporter := testkit.StartExporter(t, "--config.file="+path)
	reload := func(text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		exporter.Signal(syscall.SIGHUP)
	}
	bridge.Send(t, dlmsframe.Tirol(household(key, 1, 100)))
	exporter.WaitFor(t, `energy_import_joules_total{meter="grid"}`, 100*joulesPerWh)

	reload(configWith("grid", otherKeyText[:31]))
	exporter.WaitForLog(t, "the old one stays")
	bridge.Send(t, dlmsframe.Tirol(household(key, 2, 101)))
	exporter.WaitFor(t, `energy_import_joules_total{meter="grid"}`, 101*joulesPerWh)

	reload(configWith("house", otherKeyText))
	exporter.WaitFor(t, `energy_import_joules_total{meter="house"}`, 101*joulesPerWh)
	bridge.Send(t, dlmsframe.Tirol(household(otherKey, 1, 102)))
	exporter.WaitFor(t, "energy_import_joules_total", 102*joulesPerWh)
	want(t, exporter.Scrape(t), "source_reconnects_total", 0)

	bridge = testkit.NewBridge(t)
	reload(configWith("house", otherKeyText))
	bridge.Send(t, dlmsframe.Tirol(household(otherKey, 2, 103)))
	exporter.WaitFor(t, "energy_import_joules_total", 103*joulesPerWh)
	if log := exporter.Log.String(); strings.Contains(log, otherKeyText[:16]) {
		t.Errorf("the log shows a key:\n%s", log)
	}
}
