package testkit

import (
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/prometheus/common/model"
)

// Prometheus is a real server with a database of its own.
type Prometheus struct {
	*Process
	URL string
}

// ScrapeConfig is a Prometheus configuration that scrapes the addresses four
// times a second as the job smartmeter. More top-level keys may be appended.
func ScrapeConfig(addresses ...string) string {
	return fmt.Sprintf(`global: {scrape_interval: 250ms, scrape_timeout: 250ms, evaluation_interval: 250ms}
scrape_configs:
  - {job_name: smartmeter, static_configs: [{targets: ["%s"]}]}
`, strings.Join(addresses, `", "`))
}

// StartPrometheus runs Prometheus on the database in dataDir, which may be empty.
func StartPrometheus(t testing.TB, config, dataDir string, args ...string) *Prometheus {
	t.Helper()
	program, address := Need(t, "prometheus"), FreeAddress(t)
	args = append(args, "--config.file="+WriteFile(t, "prometheus.yml", config),
		"--storage.tsdb.path="+dataDir, "--web.listen-address="+address)
	p := &Prometheus{Start(t, program, args...), "http://" + address}
	waitForPage(t, p.URL+"/-/ready")
	return p
}

// Query evaluates an expression that gives an instant vector.
func (p *Prometheus) Query(t testing.TB, expression string) Metrics {
	t.Helper()
	body, err := Get(p.URL + "/api/v1/query?query=" + url.QueryEscape(expression))
	if err != nil {
		t.Fatal(err)
	}
	var answer struct{ Data struct{ Result model.Vector } }
	if err := json.Unmarshal([]byte(body), &answer); err != nil {
		t.Fatalf("%s: %v", expression, err)
	}
	return Metrics(answer.Data.Result)
}
