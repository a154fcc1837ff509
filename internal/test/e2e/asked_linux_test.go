package e2e

import (
	"bufio"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/ticframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func scraped(t *testing.T, args ...string) *testkit.Prometheus {
	t.Helper()
	testkit.Need(t, "prometheus")
	return testkit.StartPrometheus(t, testkit.ScrapeConfig(testkit.StartExporter(t, args...).Address), t.TempDir())
}

func TestFromALinkyToPrometheus(t *testing.T) {
	t.Parallel()
	frame := ticframe.Historic("ADCO 031762000014", "OPTARIF HC..", "ISOUSC 30", "HCHC 001000000", "HCHP 002000500", "PTEC HP..", "IINST 003", "IMAX 090", "PAPP 00750", "HHPHC A", "MOTDETAT 000000")
	prometheus := scraped(t, "--source="+pushingOnPort(t, func(uint32) []byte { return frame }))
	waitForQuery(t, prometheus, `smartmeter_energy_import_joules_total{meter="031762000014"} / 3600`, 3000500)
	waitForQuery(t, prometheus, `smartmeter_tariff_energy_import_joules_total{tariff="2"} / 3600`, 2000500)
	waitForQuery(t, prometheus, `smartmeter_apparent_power_import_volt_amperes`, 750)
	waitForQuery(t, prometheus, `absent(smartmeter_power_import_watts)`, 1)
}

func TestFromAMeterThatIsAskedToPrometheus(t *testing.T) {
	t.Parallel()
	listener := testkit.Listen(t)
	go func() {
		connection, err := listener.Accept()
		if err != nil {
			return
		}
		defer connection.Close()
		answers := map[string][]byte{"/?!": []byte("/ISk5MT174-0001\r\n"), "\x06000": p1frame.Readout("0.0.0(00339188)", "1.8.0(0001234.5*kWh)")}
		for lines := bufio.NewScanner(connection); lines.Scan(); {
			_, _ = connection.Write(answers[lines.Text()])
		}
	}()
	prometheus := scraped(t, "--source=tcp://"+listener.Addr().String()+"?request=iec62056-21", "--state.file="+t.TempDir()+"/state.jsonl")
	waitForQuery(t, prometheus, `smartmeter_energy_import_joules_total{meter="00339188"} / 3600`, 1234500)
}

func TestFromAnHTTPBridgeToPrometheus(t *testing.T) {
	t.Parallel()
	var requests atomic.Uint32
	bridge := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "AB12-CD34" || r.URL.RawQuery != "node_id=1" {
			http.Error(w, "no", http.StatusUnauthorized)
			return
		}
		_, _ = w.Write(smlframe.Household{Manufacturer: "ISK", Number: 11, Seconds: requests.Add(1), ImportWh: 1234.5, PowerW: 300}.Frame())
	}))
	defer bridge.Close()
	prometheus := scraped(t, fmt.Sprintf("--source=http://admin@%s/data.json?node_id=1&interval=1s&password_file=%s", bridge.Listener.Addr(), testkit.WriteFile(t, "password", "AB12-CD34\n")))
	waitForQuery(t, prometheus, `smartmeter_power_import_watts`, 300)
	waitForQuery(t, prometheus, `smartmeter_energy_import_joules_total / 3600`, 1234.5)
}
