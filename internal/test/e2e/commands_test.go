package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestCommands(t *testing.T) {
	t.Parallel()
	taken := testkit.Listen(t)
	binary, push := testkit.Binary(t), fmt.Sprintf("%X\n", dlmsframe.Tirol(household(key, 1, 18565)))
	keyList := testkit.WriteFile(t, "keys.csv", "id,key\n12345678,"+keyText+"\n")
	for _, test := range []struct {
		name, stdin, env string
		args             []string
		status           int
		says             string
	}{
		{name: "help", args: []string{"--help"}, says: "SMARTMETER_KEY_FILE"},
		{name: "version", args: []string{"--version"}, says: "smartmeter_exporter, version"},
		{name: "no source", status: 1, says: "--source="},
		{name: "mistyped command", args: []string{"decod"}, status: 2, says: "did you mean"},
		{name: "key without its flag", args: []string{"--source=-", keyText}, status: 2, says: "--key=HEX"},
		{name: "key in another flag", args: []string{"--stale-after=" + keyText}, status: 2, says: "--stale-after"},
		{name: "short key", args: []string{"--source=-", "--key=" + keyText[:30]}, status: 1, says: "30 hex digits"},
		{name: "port taken", args: []string{"--source=-", "--web.listen-address=" + taken.Addr().String()}, status: 1, says: "choose another"},
		{name: "relative metrics path", args: []string{"--source=-", "--web.telemetry-path=metrics"}, status: 1, says: "one slash"},
		{name: "check-config", args: []string{"check-config", "--source=/dev/ttyUSB0", "--key-file=" + keyList}, says: "OK: 1 source, 1 listed meter"},
		{name: "check-config with nothing to check", args: []string{"check-config"}, status: 1, says: "--source="},
		{name: "check-config of a missing web file", args: []string{"check-config", "--source=-", "--web.config.file=absent.yml"}, status: 1, says: "absent.yml"},
		{name: "profiles", args: []string{"profiles"}, says: "at-netzooe-amis"},
		{name: "one profile", args: []string{"profiles", "at-netzooe-amis"}, says: "9600 8E1"},
		{name: "unknown profile", args: []string{"profiles", "atlantis"}, status: 1, says: "for the list"},
		{name: "decode an argument", args: []string{"decode", "--key=" + keyText, push}, says: "18.565 kWh"},
		{name: "key from the environment", args: []string{"decode"}, stdin: push, env: "SMARTMETER_KEY=" + keyText, says: "18.565 kWh"},
		{name: "decode without the key", args: []string{"decode", "-"}, stdin: push, status: 1, says: "no key"},
		{name: "decode to metrics", args: []string{"decode", "--output=prometheus", "--key=" + keyText}, stdin: push, says: `meter_id="1KFM0200000001"} 6.6834e+07`},
		{name: "scan", args: []string{"scan", "--source=-"}, stdin: push, says: "meters:"},
		{name: "negative demo", args: []string{"demo", "--meters=-1"}, status: 1, says: "--meters"},
	} {
		t.Run(test.name, func(t *testing.T) {
			command := exec.Command(binary, test.args...)
			command.Env = append(os.Environ(), strings.Fields(test.env)...)
			got := runCommand(t, command, test.stdin)
			if said := got.out + got.err; got.status != test.status || !strings.Contains(said, test.says) || strings.Contains(said, keyText[:12]) {
				t.Errorf("exit status %d, want %d with %q and without the key:\n%s", got.status, test.status, test.says, said)
			}
		})
	}
}

func TestWebAndLogFlags(t *testing.T) {
	t.Parallel()
	exporter := testkit.StartExporter(t, "--source=-", "--web.telemetry-path=/{meters}", "--log.format=json")
	want(t, testkit.Scrape(t, exporter.URL("/{meters}")), "exporter_build_info", 1)
	if _, err := testkit.Get(exporter.URL("/metrics")); err == nil {
		t.Error("/metrics is still served")
	}
	if _, err := testkit.Get(exporter.URL("/-/healthy")); err != nil {
		t.Error(err)
	}
	if status := exporter.Stop(os.Interrupt); status != 0 {
		t.Errorf("exit status %d after Ctrl-C", status)
	}
	for line := range strings.Lines(exporter.Log.String()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("not JSON: %s", line)
		}
	}
}

func TestDemo(t *testing.T) {
	t.Parallel()
	exporter := testkit.StartExporter(t, "demo")
	var page testkit.Metrics
	testkit.Eventually(t, func() error {
		page = exporter.Scrape(t)
		for _, series := range page.Select("telegrams_total") {
			if series.Value < 3 && series.Metric["meter"] != "wrong-key-example" {
				return fmt.Errorf("too few telegrams: %v", series)
			}
		}
		return nil
	})
	failures := page.Select(`decryption_failures_total{meter="wrong-key-example",reason="wrong_key"}`).Sum()
	if failures == 0 {
		t.Error("wrong-key-example does not fail")
	}
	want(t, page, "decryption_failures_total", failures)
	want(t, page, "frame_errors_total", 0)
	want(t, page, "held_values_total", 0)
	for name := range describedMetrics() {
		if len(page.Select(name)) == 0 && name != "smartmeter_register_value" && !showsTrouble(name) {
			t.Errorf("no simulated meter has %s", name)
		}
	}
	for _, volts := range page.Select("voltage_volts") {
		if volts.Value < 207 || volts.Value > 253 {
			t.Errorf("not believable: %v", volts)
		}
	}
}

func TestDemoWithACount(t *testing.T) {
	t.Parallel()
	// The eighth has the wrong key, and the sixteenth relays the seventeenth.
	for count, up := range map[int]float64{1: 1, 16: 15, 1500: 1499} {
		exporter := testkit.StartExporter(t, "demo", fmt.Sprint("--meters=", count))
		exporter.WaitFor(t, "meter_up", up)
		if got := len(exporter.Scrape(t).Select("meter_up")); got != count {
			t.Errorf("%d meters, want %d", got, count)
		}
	}
}
