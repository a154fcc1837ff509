package dashboards_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/common/model"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestChangedKeyReachesTheWebhook(t *testing.T) {
	t.Parallel()
	alertmanager := testkit.Need(t, "prometheus-alertmanager")
	ourKey, newKey := []byte("the key we know."), []byte("a different key.")
	var key atomic.Pointer[[]byte]
	key.Store(&ourKey)
	exporter := testkit.StartExporter(t, "--source=tcp://"+serveGasMeter(t, &key), fmt.Sprintf("--key=12345678=%X", ourKey))

	hook, received := serveWebhook(t)
	address := testkit.FreeAddress(t)
	testkit.Start(t, alertmanager, "--web.listen-address="+address, "--cluster.listen-address=", "--storage.path="+t.TempDir(),
		"--config.file="+testkit.WriteFile(t, "alertmanager.yml", fmt.Sprintf(`
route: {receiver: hook, group_by: [alertname], group_wait: 0s, group_interval: 1s}
receivers: [{name: hook, webhook_configs: [{url: %q}]}]`, hook)))
	prometheus := testkit.StartPrometheus(t, testkit.ScrapeConfig(exporter.Address)+fmt.Sprintf(`
rule_files: [%q]
alerting: {alertmanagers: [{static_configs: [{targets: [%q]}]}]}`,
		testkit.WriteFile(t, "alerts.yml", spedUp(t, shipped(t, "rules/alerts.yml"))), address),
		t.TempDir(), "--rules.alert.resend-delay=1s")

	// The meter is read for longer than the alert takes, and nothing is raised.
	const alertname = "SmartmeterDecryptionFailing"
	testkit.Eventually(t, func() error {
		if len(prometheus.Query(t, "smartmeter_volume_cubic_meters_total offset 5s")) == 0 {
			return fmt.Errorf("the meter has not been scraped for 5 s")
		}
		return nil
	})
	if early := prometheus.Query(t, `last_over_time(ALERTS{alertname="`+alertname+`"}[1h])`); len(early) > 0 {
		t.Fatalf("with the right key: %v", early)
	}

	key.Store(&newKey)
	got := received(alertname, "firing")
	if got.Labels["meter"] != "12345678" || got.Labels["reason"] != "wrong_key" ||
		!strings.Contains(got.Annotations["description"], "The key does not fit") ||
		got.Annotations["runbook_url"] != troubleshooting+"#decryption-failing" {
		t.Errorf("the webhook got %+v", got)
	}
	key.Store(&ourKey)
	received(alertname, "resolved")
}

// spedUp rewrites every span of time in the rules so that five minutes pass in a second.
func spedUp(t *testing.T, rules string) string {
	t.Helper()
	const factor = 300
	rules = regexp.MustCompile(`\b\d+[mhd]\b`).ReplaceAllStringFunc(rules, func(span string) string {
		duration, err := model.ParseDuration(span)
		if err != nil {
			t.Fatal(err)
		}
		return (duration / factor).String()
	})
	return regexp.MustCompile(`\d+ \* (60|3600)\b`).ReplaceAllString(rules, fmt.Sprintf("$0 / %d", factor))
}

// serveGasMeter is a serial bridge with a receiver that hears one meter ten times a second.
func serveGasMeter(t *testing.T, key *atomic.Pointer[[]byte]) string {
	t.Helper()
	listener := testkit.Listen(t)
	go func() {
		connection, err := listener.Accept()
		if err != nil {
			return
		}
		defer connection.Close()
		for n := 0; err == nil; n++ {
			_, err = fmt.Fprintf(connection, "%X\n", mbusframe.Telegram{
				Meter:    mbusframe.Address{Manufacturer: "ELS", ID: 0x12345678, Type: mbusframe.Gas},
				Security: mbusframe.Mode7, Key: *key.Load(), Counter: uint32(n), Access: byte(n), ELL: true,
				Payload: mbusframe.Records(mbusframe.Volume(100 + float64(n)/1000)),
			}.FormatA())
			time.Sleep(100 * time.Millisecond)
		}
	}()
	return listener.Addr().String()
}

type notification struct {
	Status              string
	Labels, Annotations map[string]string
}

// serveWebhook returns its URL, and a function that waits for an alert in a state.
func serveWebhook(t *testing.T) (string, func(alertname, status string) notification) {
	t.Helper()
	arrivals := make(chan notification, 100)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var message struct{ Alerts []notification }
		if err := json.NewDecoder(r.Body).Decode(&message); err != nil {
			t.Error(err)
		}
		for _, alert := range message.Alerts {
			arrivals <- alert
		}
	}))
	t.Cleanup(server.Close)
	return server.URL, func(alertname, status string) (alert notification) {
		testkit.Eventually(t, func() error {
			for len(arrivals) > 0 {
				if alert = <-arrivals; alert.Labels["alertname"] == alertname && alert.Status == status {
					return nil
				}
			}
			return fmt.Errorf("%s was never %s", alertname, status)
		})
		return alert
	}
}
