package e2e

import (
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAMistypedKeyFailsUnderItsMetersID(t *testing.T) {
	t.Parallel()
	bridge := testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--source="+bridge.URL(), "--key=1KFM0200000001="+otherKeyText)
	bridge.Send(t, dlmsframe.Tirol(household(key, 1, 100)), dlmsframe.Tirol(household(key, 2, 100)))
	exporter.WaitFor(t, `decryption_failures_total{meter="1KFM0200000001",reason="wrong_key"}`, 2)
	bridge.Send(t, dlmsframe.Tirol(household(otherKey, 3, 100)))
	exporter.WaitFor(t, `energy_import_joules_total{meter="1KFM0200000001"}`, 100*joulesPerWh)
	if meters := exporter.Scrape(t).Select("meter_up"); len(meters) != 1 {
		t.Errorf("meters: %v", meters)
	}
}

func TestFlagsAsPeopleWriteThem(t *testing.T) {
	t.Parallel()
	binary := testkit.Binary(t)
	const blank = "SMARTMETER_STALE_AFTER= SMARTMETER_LOG_LEVEL= SMARTMETER_COLLECTOR_REGISTERS= SMARTMETER_WEB_TELEMETRY_PATH= SMARTMETER_WEB_LISTEN_ADDRESS="
	for line, says := range map[string]string{
		"check-config":                                 "OK",
		"check-config --stale-after=3d":                "OK",
		"check-config --stale-after=0":                 "OK",
		"check-config --stale-after=90":                "with its unit",
		"scan --duration=-1s":                          "above 0",
		"check-config --web.listen-address=13757":      "must be HOST:PORT or :PORT",
		"check-config --web.listen-address=http://a:1": "must be HOST:PORT or :PORT",
		"serve --web.systemd-socket":                   "from a socket unit",
	} {
		command := exec.Command(binary, append(strings.Fields(line), "--source=-")...)
		command.Env = append(os.Environ(), strings.Fields(blank)...)
		if got := runCommand(t, command, ""); !strings.Contains(got.out+got.err, says) || (got.status == 0) != (says == "OK") {
			t.Errorf("%s: %+v, want %q", line, got, says)
		}
	}
}

func TestPagesCanOnlyBeRead(t *testing.T) {
	t.Parallel()
	exporter := testkit.StartExporter(t, "--source=-")
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	for _, path := range []string{"/", "/metrics", "/-/healthy", "/static/page.js"} {
		for method, status := range map[string]int{http.MethodHead: 200, http.MethodPost: 405, http.MethodDelete: 405} {
			request, err := http.NewRequestWithContext(t.Context(), method, exporter.URL(path), http.NoBody)
			must(t, err)
			response, err := client.Do(request)
			must(t, err)
			must(t, response.Body.Close())
			if response.StatusCode != status {
				t.Errorf("%s %s: status %d, want %d", method, path, response.StatusCode, status)
			}
		}
	}
}
