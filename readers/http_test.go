package readers

import (
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

const importedJoules = "energy_import_joules_total"

// bridge serves its bodies in turn, and then the last one for ever.
func bridge(requests *atomic.Int64, isAllowed func(*http.Request) bool, bodies ...[]byte) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if !isAllowed(r) {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		_, _ = w.Write(bodies[min(int(requests.Add(1)), len(bodies))-1])
	}
}

func TestBridgeThatCutsAndRepeatsItsBodies(t *testing.T) {
	t.Parallel()
	var requests atomic.Int64
	split := electricity(1001)
	server := httptest.NewServer(bridge(&requests, func(r *http.Request) bool {
		user, password, _ := r.BasicAuth()
		return user == "admin" && password == "AB12-CD34" && r.URL.RequestURI() == "/data.json?node_id=1&token=hunter2"
	}, electricity(1000), split[:40], split[40:], electricity(1002)))
	defer server.Close()
	url := strings.Replace(server.URL, "//", "//admin@", 1) + "/data.json?node_id=1&interval=5ms&token=hunter2&password_file="
	r := prepare(t, url+testkit.WriteFile(t, "password", "AB12-CD34\n"))
	r.source.timing.patience = 100 * time.Millisecond
	defer r.start().stop()
	r.waitForProblem("the same telegram")
	r.waitFor(importedJoules, 1002*3600)
	r.waitFor("telegrams_total", 2)
	if shown := r.log.String() + r.status().URL; strings.Contains(shown, "hunter2") || !strings.Contains(shown, "node_id=1") {
		t.Errorf("shown: %s", shown)
	}
}

func TestBridgeWithTLSAndAToken(t *testing.T) {
	t.Parallel()
	server := httptest.NewUnstartedServer(bridge(new(atomic.Int64), func(r *http.Request) bool {
		return r.Header.Get("Authorization") == "Bearer abc" && r.Header.Get("X-Api-Version") == "2"
	}, electricity(1000)))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	url := server.URL + "/api/telegram?header=X-Api-Version:2&token_file=" + testkit.WriteFile(t, "token", "abc\n")
	untrusted := start(t, url)
	untrusted.waitForProblem("ca_file")
	untrusted.stop()
	authority := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})
	r := start(t, url+"&cert_name=example.com&ca_file="+testkit.WriteFile(t, "ca.pem", string(authority)))
	r.waitFor(importedJoules, 1000*3600)
	r.stop()
}

func TestBridgeThatFailsSaysWhy(t *testing.T) {
	t.Parallel()
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a redirect to another host was followed") }))
	defer other.Close()
	for problem, handle := range map[string]http.HandlerFunc{
		"status 404":  http.NotFound,
		"redirects":   func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, other.URL, http.StatusFound) },
		"over 64 KiB": func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 1<<17)) },
		"breaks off":  func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "500") },
		"too long":    func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	} {
		server := httptest.NewServer(handle)
		r := prepare(t, strings.Replace(server.URL, "//", "//admin:hunter2@", 1))
		r.source.timing.bridgeAnswer = 200 * time.Millisecond
		r.start().waitForProblem(problem)
		r.waitFor("source_up", 0)
		r.stop()
		server.Close()
	}
}
