package exporter

import (
	"io"
	"net/http"

	"github.com/prometheus/common/version"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/status"
)

// Program is the name of the binary, and the prefix of its build_info metric.
const Program = "smartmeter_exporter"

// Handler serves the metrics, the probes and the status page.
func (e *Exporter) Handler(metricsPath string) http.Handler {
	health := newHealth(e)
	metrics := MetricsHandler(e.collector, health)
	page := status.Handler(e.collector, status.Options{MetricsPath: metricsPath, Version: version.Version, Problems: health.problems})

	// Not a ServeMux, to which some characters of a user's path would be patterns.
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			w.Header().Set("Allow", "GET, HEAD")
			http.Error(w, "The exporter can only be read. To reload its configuration, send it SIGHUP.", http.StatusMethodNotAllowed)
			return
		}
		switch r.URL.Path {
		case metricsPath:
			metrics.ServeHTTP(w, r)
		case "/-/healthy", "/-/ready":
			// A source that is down is a metric, and no reason to restart the exporter.
			_, _ = io.WriteString(w, "OK\n")
		default:
			page.ServeHTTP(w, r)
		}
	})
}
