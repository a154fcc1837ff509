package exporter

import (
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
)

func TestMetricsAreTextInEveryEncoding(t *testing.T) {
	handler := MetricsHandler(collector.New(collector.Config{Sources: []collector.SourceConfig{{Name: "hall"}}}, nil))
	for _, accept := range []string{"", "application/openmetrics-text, */*", expfmt.ProtoFmt + " encoding=delimited, text/plain;q=0.3"} {
		for encoding, compressed := range map[string]bool{"": false, "gzip": true, "br, GZIP;q=0.5": true, "gzip;q=0": false, "zstd": false} {
			request, response := httptest.NewRequest(http.MethodGet, "/metrics", nil), httptest.NewRecorder()
			request.Header = http.Header{"Accept": {accept}, "Accept-Encoding": {encoding}}
			handler.ServeHTTP(response, request)
			answered := expfmt.ResponseFormat(response.Header())
			if answered.FormatType() != expfmt.TypeTextPlain || (response.Header().Get("Content-Encoding") == "gzip") != compressed {
				t.Fatalf("%v is answered with %v", request.Header, response.Header())
			}
			names := familiesIn(t, response.Body, answered, compressed)
			if !names["smartmeter_source_up"] || !names["smartmeter_exporter_build_info"] || !names["go_goroutines"] {
				t.Errorf("%v gives only %v", request.Header, names)
			}
		}
	}
}

func TestNamesInTheQueryChooseTheMetrics(t *testing.T) {
	handler := MetricsHandler(collector.New(collector.Config{Sources: []collector.SourceConfig{{Name: "hall"}}}, nil))
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/metrics?name[]=smartmeter_source_up&name%5B%5D=go_gc_duration_seconds&name[]=smartmeter_frame", nil))
	page := response.Body.String()
	names := familiesIn(t, response.Body, expfmt.NewFormat(expfmt.TypeTextPlain), false)
	if len(names) != 2 || !names["smartmeter_source_up"] || !strings.Contains(page, "\ngo_gc_duration_seconds_count ") {
		t.Errorf("the page is:\n%s", page)
	}
}

func TestTheNameFilterTakesLinesInPieces(t *testing.T) {
	const wanted = "# HELP b About a.\n# TYPE b gauge\nb{a=\"# TYPE a\"} 2\n"
	var out strings.Builder
	page := iotest.OneByteReader(strings.NewReader("# TYPE a gauge\na 1\n" + wanted + "# TYPE bb gauge\nbb 3\n"))
	if _, err := io.Copy(newNameFilter(&out, []string{"b"}), page); err != nil || out.String() != wanted {
		t.Errorf("got %q, %v", &out, err)
	}
}

func familiesIn(t *testing.T, body io.Reader, format expfmt.Format, compressed bool) map[string]bool {
	t.Helper()
	if compressed {
		var err error
		if body, err = gzip.NewReader(body); err != nil {
			t.Fatal(err)
		}
	}
	names, decoder := map[string]bool{}, expfmt.NewDecoder(body, format)
	for {
		var family dto.MetricFamily
		if err := decoder.Decode(&family); errors.Is(err, io.EOF) {
			return names
		} else if err != nil {
			t.Fatal(err)
		}
		names[family.GetName()] = true
	}
}
