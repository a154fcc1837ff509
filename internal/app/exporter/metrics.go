package exporter

import (
	"bufio"
	"compress/gzip"
	"io"
	"net/http"
	"regexp"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	buildinfo "github.com/prometheus/client_golang/prometheus/collectors/version"
	"github.com/prometheus/common/expfmt"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
)

var acceptsGzip = regexp.MustCompile(`(?i)(^|,)\s*gzip\s*(,|$|;\s*q=(1|0\.0*[1-9]))`)

// metricsPage writes the meters' samples as they come. promhttp would first
// hold the whole page, which for an estate is most of the process's memory.
type metricsPage struct {
	meters      *collector.Collector
	process     *prometheus.Registry
	compressors sync.Pool
}

// MetricsHandler serves a collector's metrics, and those of the process, and a few more.
func MetricsHandler(meters *collector.Collector, more ...prometheus.Collector) http.Handler {
	page := &metricsPage{meters: meters, process: prometheus.NewRegistry()}
	page.process.MustRegister(more...)
	page.process.MustRegister(buildinfo.NewCollector(Program),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return page
}

func (p *metricsPage) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// Every scraper takes the text format, and counters and gauges need no other.
	w.Header().Set("Content-Type", string(expfmt.NewFormat(expfmt.TypeTextPlain)))
	w.Header().Set("Vary", "Accept-Encoding")
	out := io.Writer(w)
	if acceptsGzip.MatchString(r.Header.Get("Accept-Encoding")) {
		w.Header().Set("Content-Encoding", "gzip")
		compressor, pooled := p.compressors.Get().(*gzip.Writer)
		if !pooled {
			compressor, _ = gzip.NewWriterLevel(w, gzip.BestSpeed) // It fails only for an unknown level.
		}
		compressor.Reset(w)
		defer p.compressors.Put(compressor)
		defer compressor.Close()
		out = compressor
	}
	buffered := bufio.NewWriterSize(out, 32<<10)
	out = buffered
	if names := r.URL.Query()["name[]"]; len(names) > 0 {
		out = newNameFilter(buffered, names)
	}
	// Writing fails only when the client has gone, and then there is nobody to tell.
	if p.write(out) == nil {
		_ = buffered.Flush()
	}
}

func (p *metricsPage) write(out io.Writer) error {
	// What the system will not tell about the process must not cost the readings.
	ofProcess, _ := p.process.Gather()
	for _, family := range ofProcess {
		if _, err := expfmt.MetricFamilyToText(out, family); err != nil {
			return err
		}
	}
	return p.meters.WriteText(out)
}
