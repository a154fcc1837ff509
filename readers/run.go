package readers

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"sync"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/bus"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/readout"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/sourceurl"
)

// serve reads until the context ends, and returns when all that it started has.
func (r *reader) serve(ctx context.Context) {
	ctx, cancel := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer cancel()
	watcher.Go(func() { r.guard(func() { r.report.watch(ctx) }) })
	r.keepOpen(ctx)
	<-ctx.Done()
}

// reader is a running source: what outlives its connections.
type reader struct {
	*Source
	options Options
	report  *reporter
	profile decoders.Profile
	// decoder serves a source that has only one sender.
	decoder *decoders.Decoder
	// onTelegram, if set, sees what decoder emits.
	onTelegram func(*meter.Telegram)
	// search holds the line settings of a port, and is nil for other sources.
	search   *port.Search
	idle     idleLimit
	schedule *bus.Schedule
	asking   *readout.Schedule
	body     lastBody
	topics   senders[*decoders.Decoder]
	// guard runs the body of each further goroutine, and takes its panic.
	guard func(func())
}

// newReader returns a reader that can report even if there is an error.
func (s *Source) newReader(options Options, sink Sink) (r *reader, err error) {
	options.Decoder.Profile = s.url.Profile
	r = &reader{Source: s, options: options, idle: idleLimit{timing: s.timing}}
	r.report = &reporter{sink: sink, logger: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)), timing: s.timing, logged: map[string]bool{}}
	switch {
	case s.url.Master:
		r.schedule = bus.NewSchedule(s.url.Poll, options.Listed)
	case s.url.Request != "":
		r.asking = r.newAskingSchedule()
	default:
		r.report.explain = func(what symptom) string { return advice(s.url, what) }
	}
	if r.options.Decoder.Profiles == nil {
		if r.options.Decoder.Profiles, err = decoders.BuiltinProfiles(); err != nil {
			return r, err
		}
	}
	var known bool
	if r.profile, known = r.options.Decoder.Profiles.Named(s.url.Profile); !known && s.url.Profile != "" {
		return r, fmt.Errorf("there is no profile %q: `smartmeter_exporter profiles` lists the names", s.url.Profile)
	}
	if s.url.Kind == sourceurl.Serial {
		r.search = port.NewSearch(r.lineCandidates())
	}
	r.decoder, err = decoders.New(r.options.Decoder, func(t *meter.Telegram) {
		if r.onTelegram != nil {
			r.onTelegram(t)
		}
		r.report.telegram("", t)
	})
	return r, err
}

// keepOpen returns at the end of the context or of a file.
func (r *reader) keepOpen(ctx context.Context) {
	first, longest := r.timing.retry, r.timing.remoteRetry
	switch r.url.Kind {
	case sourceurl.Serial, sourceurl.File:
		longest = r.timing.localRetry
	case sourceurl.Exec:
		first *= 4 // A command that prints one telegram and ends is not run flat out.
	}
	for wait := first; ; wait = min(2*wait, longest) {
		err := r.connect(ctx)
		if ctx.Err() != nil {
			return
		}
		if r.report.down(err) {
			wait = first
		}
		if err == io.EOF || !sleep(ctx, wait) { //nolint:errorlint // Only the end of a file is a bare one.
			return
		}
	}
}

// connect serves one connection, and returns why it ended or never began.
func (r *reader) connect(ctx context.Context) error {
	switch r.url.Kind {
	case sourceurl.File:
		return r.readFile(ctx)
	case sourceurl.Stdin:
		return r.readStdin(ctx)
	case sourceurl.Exec:
		return r.readCommand(ctx)
	case sourceurl.Listen:
		return r.readGateways(ctx)
	case sourceurl.MQTT:
		return r.readBroker(ctx)
	case sourceurl.HTTP:
		return r.pollBridge(ctx)
	default:
		return r.readDevice(ctx)
	}
}
