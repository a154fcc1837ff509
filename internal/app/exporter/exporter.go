// Package exporter joins a configuration, its readers and the collector into a
// running exporter.
package exporter

import (
	"context"
	"io"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/publish"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/state"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/broker"
)

const stopPatience = 10 * time.Second

// Exporter reads every source in the background. Reload and Close are for one
// goroutine at a time.
type Exporter struct {
	collector *collector.Collector
	logger    *slog.Logger
	stdin     io.Reader
	running   map[string]*runningSource
	memory    decoders.Memory
	// keeper is nil without a state file.
	keeper       *state.Keeper
	stateFile    string
	reloadFailed atomic.Bool
	// publisher is nil while there is no target.
	publisher atomic.Pointer[publish.Publisher]
	target    *broker.Target
	// stopped says that no telegram will come any more.
	stopped atomic.Bool
}

// Start restores what was saved, and begins to read. It does not wait for any source.
func Start(cfg *config.Config, stdin io.Reader, logger *slog.Logger) *Exporter {
	e := &Exporter{collector: collector.New(CollectorConfig(cfg), logger), logger: logger, stdin: stdin, stateFile: cfg.StateFile}
	if e.stateFile != "" {
		e.keeper = state.Keep(e.stateFile, logger,
			state.Part{Name: "meters", Save: func(w io.Writer) error { return e.collector.Save(w, e.stopped.Load()) }, Restore: e.collector.Restore},
			state.Part{Name: "learnt", Save: e.memory.Save, Restore: e.memory.Restore})
	}
	e.startSources(e.replaceSources(cfg))
	e.publishTo(cfg.Publish)
	return e
}

// Reload changes to the configuration that load returns, unless it fails. Values
// stay, and a source is opened anew only if more than its keys has changed.
func (e *Exporter) Reload(load func() (*config.Config, error)) (*config.Config, error) {
	cfg, err := load()
	e.reloadFailed.Store(err != nil)
	if err != nil {
		return nil, err
	}
	if cfg.StateFile != e.stateFile {
		e.logger.Warn("The state file was changed, which takes effect only at the next start.")
	}
	fresh := e.replaceSources(cfg)
	e.collector.Configure(CollectorConfig(cfg))
	e.startSources(fresh)
	e.publishTo(cfg.Publish)
	return cfg, nil
}

func (e *Exporter) publishTo(target *broker.Target) {
	if target.Equal(e.target) {
		return
	}
	if old := e.publisher.Swap(nil); old != nil {
		old.Close()
	}
	if e.target = target; target != nil {
		e.publisher.Store(publish.Start(target, e.collector, e.logger))
	}
}

// replaceSources stops the sources that have changed, and returns those to start.
func (e *Exporter) replaceSources(cfg *config.Config) (fresh []*runningSource) {
	next := make(map[string]*runningSource, len(cfg.Sources))
	for _, source := range cfg.Sources {
		s := newRunningSource(source, cfg, &e.memory)
		if old := e.running[source.Name]; old != nil && old.isLike(s) {
			s = old
			delete(e.running, source.Name)
		} else {
			fresh = append(fresh, s)
		}
		next[source.Name] = s
	}
	// What is left must let go of its ports before others open them.
	e.stopSources()
	e.running = next
	for name, s := range next {
		s.keys.replace(cfg.Keyring(name))
	}
	return fresh
}

func (e *Exporter) startSources(fresh []*runningSource) {
	for _, s := range fresh {
		s.start(e.collector.Source(s.Name), e.stdin, e.logger.With("source", s.Name))
	}
}

// Close stops every source, and then saves what they have read.
func (e *Exporter) Close() {
	e.publishTo(nil)
	e.stopSources()
	e.stopped.Store(true)
	if e.keeper != nil {
		e.keeper.Close()
	}
}

func (e *Exporter) stopSources() {
	for _, s := range e.running {
		s.cancel()
	}
	// A source that is stuck must hold up neither a reload nor the end.
	patience, cancel := context.WithTimeout(context.Background(), stopPatience)
	defer cancel()
	for _, s := range e.running {
		select {
		case <-s.stopped:
		case <-patience.Done():
			e.logger.Error("A source does not stop, and is left behind.", "source", s.Name)
		}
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
			Name: m.Name, ID: m.ID, Source: m.Source, Location: m.Location,
			Credentials: m.Credentials, StaleAfter: m.StaleAfter, Multipliers: m.Multipliers,
		}
	}
	return share
}
