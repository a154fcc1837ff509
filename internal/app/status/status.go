// Package status serves the page that people look at beside the meter.
package status

import (
	"bytes"
	"embed"
	"html/template"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/dashboards"
)

const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

//go:embed static templates
var embedded embed.FS

// Store is what the page reads of a collector. The page changes the slices
// that it is given.
type Store interface {
	Meters() []collector.MeterStatus
	Readings(collector.MeterStatus) collector.Readings
	Sources() []collector.SourceStatus
	Neighbours() []collector.Neighbour
}

// Options are what the page shows besides the collector's state.
type Options struct {
	MetricsPath, Version string
	// Problems returns sentences about what is wrong with the exporter itself,
	// such as a failed reload. It may be nil.
	Problems func() []string
}

type handler struct {
	store   Store
	options Options
	// templates are parsed at the first visit, which many exporters never get.
	templates func() (*template.Template, error)
	// rendering lets one request at a time copy the list of all meters, so that
	// memory does not grow with the number of viewers.
	rendering sync.Mutex
	// exporting does the same for two downloads of the readings.
	exporting chan struct{}
}

// Handler serves the page at / and what it loads, and 404 for anything else.
func Handler(store Store, options Options) http.Handler {
	return &handler{store: store, options: options, exporting: make(chan struct{}, 2), templates: sync.OnceValues(func() (*template.Template, error) {
		return template.New("page.html").Funcs(template.FuncMap{"count": count, "plural": plural, "spans": spans}).
			ParseFS(embedded, "templates/*.html")
	})}
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Security-Policy", contentPolicy)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Referrer-Policy", "no-referrer")
	switch path := r.URL.Path; {
	case path == "/":
		h.servePage(w, r)
	case path == "/readings.csv":
		h.serveCSV(w, r)
	case path == "/readings.json":
		h.serveJSON(w, r)
	case strings.HasPrefix(path, "/static/"):
		serveFile(w, r, embedded, path[1:])
	case strings.HasPrefix(path, "/"+downloadsPath):
		serveFile(w, r, dashboards.Files(), path[1+len(downloadsPath):])
	default:
		http.NotFound(w, r)
	}
}

func (h *handler) servePage(w http.ResponseWriter, r *http.Request) {
	html, err := h.render(parseQuery(r.URL.Query()))
	if err != nil {
		http.Error(w, "The status page cannot be shown: "+err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Length", strconv.Itoa(len(html)))
	w.Header().Set("Cache-Control", "no-store")
	_, _ = w.Write(html)
}

func (h *handler) render(q query) ([]byte, error) {
	templates, err := h.templates()
	if err != nil {
		return nil, err
	}
	h.rendering.Lock()
	defer h.rendering.Unlock()
	var html bytes.Buffer
	err = templates.Execute(&html, newPage(h.store, h.options, q, time.Now()))
	return html.Bytes(), err
}
