package readers

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.uber.org/goleak"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	volume   = "volume_cubic_meters_total"
	imported = "energy_import_joules_total"
	keyText  = "000102030405060708090A0B0C0D0E0F"
	never    = time.Hour
)

// oneKey is tried on every meter.
type oneKey struct{ key meter.Key }

func (k oneKey) For(string) []meter.Credentials { return []meter.Credentials{{Key: k.key}} }
func (oneKey) Listed() []meter.Credentials      { return nil }

var keys = func() oneKey {
	key, _ := meter.ParseKey(keyText)
	return oneKey{key}
}()

// water is an encrypted meter's report of so many litres.
func water(id uint32, litres int) mbusframe.Telegram {
	return mbusframe.Telegram{
		Meter:    mbusframe.Address{Manufacturer: "SEN", ID: id, Type: mbusframe.Water},
		Security: mbusframe.Mode5, Key: keys.key.Bytes(), Access: byte(litres), Counter: uint32(litres),
		Payload: mbusframe.Records(mbusframe.Volume(float64(litres) / 1000)),
	}
}

func hexLine(telegram []byte) []byte { return fmt.Appendf(nil, "%X\n", telegram) }

func electricity(wattHours float64) []byte {
	return smlframe.Household{Manufacturer: "EMH", Number: 12345678, Seconds: uint32(wattHours), ImportWh: wattHours}.Frame()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rig is one source, a real collector and its metrics page.
type rig struct {
	t         *testing.T
	source    *Source
	options   Options
	collector *collector.Collector
	sink      Sink
	log       testkit.Log
	stop      func()
}

// prepare retries at once, and sets no other limit that a busy machine could trip.
func prepare(t *testing.T, url string) *rig {
	t.Helper()
	source, err := Parse(url)
	must(t, err)
	limits := &source.timing
	limits.retry, limits.localRetry, limits.remoteRetry = time.Millisecond, 20*time.Millisecond, 20*time.Millisecond
	limits.pause, limits.patience = 50*time.Millisecond, never
	limits.stickAnswer, limits.stickQuiet, limits.handOver = never, never, never
	r := &rig{t: t, source: source, collector: collector.New(collector.Config{Sources: []collector.SourceConfig{{Name: "s"}}}, nil)}
	r.sink = r.collector.Source("s")
	r.options.Decoder.Keys, r.options.Logger = keys, slog.New(slog.NewTextHandler(&r.log, nil))
	return r
}

func start(t *testing.T, url string) *rig {
	t.Helper()
	return prepare(t, url).start()
}

func (r *rig) start() *rig {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.source.Run(ctx, r.options, r.sink) })
	r.stop = func() {
		cancel()
		running.Wait()
	}
	r.t.Cleanup(func() {
		if r.stop(); r.t.Failed() {
			r.t.Logf("%+v\n%s", r.status(), r.log.String())
		}
	})
	return r
}

func (r *rig) status() collector.SourceStatus { return r.collector.Sources()[0] }

func (r *rig) scrape() testkit.Metrics {
	registry, page := prometheus.NewRegistry(), httptest.NewRecorder()
	registry.MustRegister(r.collector)
	promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP(page, httptest.NewRequest("GET", "/metrics", nil))
	return testkit.ParseMetrics(r.t, page.Body.String())
}

func (r *rig) waitFor(selector string, want float64) {
	r.t.Helper()
	testkit.Eventually(r.t, func() error { return r.scrape().Check(selector, want) })
}

func (r *rig) waitUntil(what string, holds func() bool) {
	r.t.Helper()
	testkit.Eventually(r.t, func() error {
		if !holds() {
			return fmt.Errorf("waited in vain for %s", what)
		}
		return nil
	})
}

func (r *rig) waitForReconnects(n float64) {
	r.t.Helper()
	r.waitUntil("reconnects", func() bool { return r.scrape().Select("source_reconnects_total").Sum() >= n })
}

// waitForProblem waits for a sentence on the status page and, once, in the log.
func (r *rig) waitForProblem(text string) {
	r.t.Helper()
	r.waitUntil(text, func() bool { return strings.Contains(r.status().Problem, text) })
	r.waitForLog(text)
}

func (r *rig) waitForLog(text string) {
	r.t.Helper()
	r.waitUntil(text, func() bool { return strings.Contains(r.log.String(), text) })
	if n := strings.Count(r.log.String(), text); n != 1 {
		r.t.Errorf("%q was logged %d times", text, n)
	}
}

// server is a TCP peer whose connections the test takes one by one.
type server struct {
	net.Listener
	t *testing.T
}

func listen(t *testing.T, address string) server {
	listener, err := net.Listen("tcp", address)
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return server{listener, t}
}

func (s server) url() string { return "tcp://" + s.Addr().String() }

func (s server) accept() net.Conn {
	s.t.Helper()
	must(s.t, s.Listener.(*net.TCPListener).SetDeadline(time.Now().Add(time.Minute)))
	conn, err := s.Accept()
	must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func send(t *testing.T, to io.Writer, data []byte) {
	t.Helper()
	_, err := to.Write(data)
	must(t, err)
}

// waitForClose fails if the peer sends anything or keeps the connection open.
func waitForClose(t *testing.T, conn net.Conn) {
	t.Helper()
	must(t, conn.SetReadDeadline(time.Now().Add(time.Minute)))
	if written, err := io.ReadAll(conn); err != nil || len(written) > 0 {
		t.Fatalf("read % X, %v; want the connection closed", written, err)
	}
}
