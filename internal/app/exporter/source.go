package exporter

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"path/filepath"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers"
)

var errReopening = errors.New("the configuration has changed, and the source is being opened again")

// runningSource is one reader's goroutine.
type runningSource struct {
	config.Source
	options readers.Options
	keys    liveKeyring
	cancel  context.CancelFunc
	stopped chan struct{}
}

func newRunningSource(source config.Source, cfg *config.Config, memory *decoders.Memory) *runningSource {
	s := &runningSource{Source: source}
	s.options.Decoder = decoders.Options{Keys: &s.keys, Profiles: cfg.Profiles, Registers: cfg.Registers, Memory: memory}
	s.options.Listed = cfg.Polled(source)
	if cfg.StateFile != "" {
		s.options.StateDir = filepath.Dir(cfg.StateFile)
	}
	return s
}

func (s *runningSource) isLike(other *runningSource) bool {
	return s.Reader.Equal(other.Reader) && slices.Equal(s.options.Listed, other.options.Listed) &&
		reflect.DeepEqual(s.options.Decoder.Profiles, other.options.Decoder.Profiles)
}

func (s *runningSource) start(sink *collector.Source, stdin io.Reader, logger *slog.Logger) {
	ctx, cancel := context.WithCancel(context.Background())
	s.cancel, s.stopped = cancel, make(chan struct{})
	s.options.Stdin, s.options.Logger = stdin, logger
	go func() {
		defer close(s.stopped)
		s.Reader.Run(ctx, s.options, sink)
		<-ctx.Done()
		sink.Down(errReopening)
	}()
}

// liveKeyring lets a reload change the keys under a running decoder.
type liveKeyring struct {
	current atomic.Pointer[meter.Keyring]
}

func (k *liveKeyring) replace(keys meter.Keyring) { k.current.Store(&keys) }

func (k *liveKeyring) For(id string) []meter.Credentials { return (*k.current.Load()).For(id) }

func (k *liveKeyring) Listed() []meter.Credentials { return (*k.current.Load()).Listed() }
