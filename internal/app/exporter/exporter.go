// Package exporter joins a configuration, its readers and the collector into a
// running exporter.
package exporter

import (
	"io"
	"log/slog"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
)

// Exporter reads every source in the background. Apply and Close are for one
// goroutine at a time.
type Exporter struct {
	collector *collector.Collector
	logger    *slog.Logger
	stdin     io.Reader
	running   map[string]*runningSource
}

// Start begins to read. It does not wait for any source.
func Start(cfg *config.Config, stdin io.Reader, logger *slog.Logger) *Exporter {
	e := &Exporter{collector: collector.New(collector.Config{}, logger), logger: logger, stdin: stdin}
	e.Apply(cfg)
	return e
}

// Apply changes the configuration. Values stay, and a source is opened anew only
// if more than its keys has changed.
func (e *Exporter) Apply(cfg *config.Config) {
	next := make(map[string]*runningSource, len(cfg.Sources))
	var fresh []*runningSource
	for _, source := range cfg.Sources {
		s := newRunningSource(source, cfg)
		if old := e.running[source.Name]; old != nil && old.isLike(s) {
			s = old
			delete(e.running, source.Name)
		} else {
			fresh = append(fresh, s)
		}
		next[source.Name] = s
	}
	// What is left must let go of its ports before others open them.
	e.Close()
	e.running = next
	for name, s := range next {
		s.keys.replace(cfg.Keyring(name))
	}
	e.collector.Configure(CollectorConfig(cfg))
	for _, s := range fresh {
		s.start(e.collector.Source(s.Name), e.stdin, e.logger.With("source", s.Name))
	}
}

// Close stops every source and waits for it.
func (e *Exporter) Close() {
	for _, s := range e.running {
		s.cancel()
	}
	for _, s := range e.running {
		<-s.stopped
	}
	e.running = nil
}

// CollectorConfig is the collector's share of a configuration.
func CollectorConfig(cfg *config.Config) collector.Config {
	share := collector.Config{
		Meters:     make([]collector.MeterConfig, len(cfg.Meters)),
		StaleAfter: cfg.StaleAfter, Registers: cfg.Registers, GeneralKey: cfg.HasGeneralKey(),
	}
	for _, s := range cfg.Sources {
		share.Sources = append(share.Sources, collector.SourceConfig{Name: s.Name, URL: s.Reader.String()})
	}
	for i, m := range cfg.Meters {
		share.Meters[i] = collector.MeterConfig{
			Name: m.Name, ID: m.ID, Source: m.Source,
			Credentials: m.Credentials, StaleAfter: m.StaleAfter, Multipliers: m.Multipliers,
		}
	}
	return share
}
