//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/exporter"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const manyMeters = 10_000

// site is an exporter without its reader: keys, decoder and collector.
type site struct {
	estate
	decoder   *decoders.Decoder
	collector *collector.Collector
}

// newSite returns one that has heard each of its listed meters.
func (b *bench) newSite(meters int) (*site, error) {
	s := &site{estate: estate{meters: meters}}
	keyFile, err := s.keyFile(b.dir)
	if err != nil {
		return nil, err
	}
	cfg, err := config.Load(config.Flags{Sources: []string{"-"}, KeyFile: keyFile, StaleAfter: time.Hour})
	if err != nil {
		return nil, err
	}
	s.collector = collector.New(exporter.CollectorConfig(cfg), nil)
	source := cfg.Sources[0].Name
	sink := s.collector.Source(source)
	s.decoder, err = decoders.New(decoders.Options{Keys: cfg.Keyring(source)}, func(t *meter.Telegram) { sink.Telegram("", t) })
	if err != nil {
		return nil, err
	}
	writeAll(s.decoder, s.next(meters))
	return s, nil
}

// receive is a trial.
func (s *site) receive() (time.Duration, error) {
	telegrams := s.next(5 * manyMeters)
	return cpuTime(func() { writeAll(s.decoder, telegrams) }) / time.Duration(len(telegrams)), nil
}

// collector measures what the number of meters costs a telegram and a scrape.
func (b *bench) collector() ([]row, error) {
	one, err := b.newSite(1)
	if err != nil {
		return nil, err
	}
	many, err := b.newSite(manyMeters)
	if err != nil {
		return nil, err
	}
	telegram, err := compare(b.rounds, many.receive, one.receive)
	if err != nil {
		return nil, err
	}
	for _, s := range []*site{one, many} {
		if err := checkTaken(pageOf(s.collector), s.sent); err != nil {
			return nil, err
		}
	}
	rows := []row{telegram.row("telegram among 10,000 meters, of the time with one", 1.5)}

	plain, err := plainCopy(many.collector)
	if err != nil {
		return rows, err
	}
	if pageOf(plain) != pageOf(many.collector) {
		return rows, errors.New("the plain collector's page is not the exporter's")
	}
	scrape, err := compare(b.rounds, scraping(exporter.MetricsHandler(many.collector)), scraping(handlerOf(plain)))
	if err != nil {
		return rows, err
	}
	return append(rows, scrape.row("scrape of 10,000 meters, of a plain collector's time", 0.7),
		many.receiveWhileStalled("scrape", many.collector.WriteText),
		many.receiveWhileStalled("save", func(w io.Writer) error { return many.collector.Save(w, false) })), nil
}

// receiveWhileStalled stops taking what is written early on, as a slow client or disk would.
func (s *site) receiveWhileStalled(what string, write func(io.Writer) error) row {
	written, pipe := io.Pipe()
	go func() { pipe.CloseWithError(write(pipe)) }()
	_, _ = io.CopyN(io.Discard, written, 100<<10)
	received := make(chan struct{})
	go func() {
		writeAll(s.decoder, s.next(s.meters))
		close(received)
	}()
	r := row{work: "readers blocked by a stalled " + what, measured: "every meter sends once meanwhile"}
	select {
	case <-received:
	case <-time.After(10 * time.Second):
		r.result = 1
	}
	_, _ = io.Copy(io.Discard, written)
	<-received
	return r
}

func handlerOf(c prometheus.Collector) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(c)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

func pageOf(c prometheus.Collector) string {
	page := httptest.NewRecorder()
	handlerOf(c).ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return page.Body.String()
}

// scraping gathers and writes the text page, uncompressed.
func scraping(handler http.Handler) trial {
	return func() (time.Duration, error) {
		const scrapes = 3
		discard := &httptest.ResponseRecorder{}
		spent := cpuTime(func() {
			for range scrapes {
				handler.ServeHTTP(discard, httptest.NewRequest(http.MethodGet, "/metrics", nil))
			}
		})
		if discard.Code != http.StatusOK {
			return 0, fmt.Errorf("a scrape ended with status %d", discard.Code)
		}
		return spent / scrapes, nil
	}
}
