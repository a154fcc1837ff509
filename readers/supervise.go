package readers

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crash"
)

var errCrashed = errors.New("the exporter has hit a defect while reading this source, and starts it again: please report it, with the stack from the log")

// Run reads the source, reconnecting whenever it must, until the context ends.
// It returns when all that it started has ended.
//
// After a panic in the source or in the sink, the source is reported as down and
// starts afresh. If the sink has a method Crashed(), that is called first.
func (s *Source) Run(ctx context.Context, options Options, sink Sink) {
	logger := cmp.Or(options.Logger, slog.New(slog.DiscardHandler))
	logged := map[string]bool{}
	for wait := s.timing.retry; ; wait = min(2*wait, s.timing.crashRetry) {
		began := time.Now()
		report := s.runUntilCrash(ctx, options, sink)
		if report == nil {
			return
		}
		if !logged[report.Stack] && len(logged) < maxLogged {
			logged[report.Stack] = true
			logger.Error("Source has crashed, and is started again; please report this", "panic", report.Cause, "stack", report.Stack)
		}
		// The defect may be the sink's own.
		if counter, counts := sink.(interface{ Crashed() }); counts {
			crash.Catch(counter.Crashed)
		}
		crash.Catch(func() { sink.Down(errCrashed) })
		if time.Since(began) > s.timing.crashRetry {
			wait = s.timing.retry
		}
		if !sleep(ctx, wait) {
			return
		}
	}
}

// runUntilCrash ends all goroutines of a reader at the first panic in one.
func (s *Source) runUntilCrash(ctx context.Context, options Options, sink Sink) *crash.Report {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	first := make(chan *crash.Report, 1)
	guard := func(job func()) {
		if report := crash.Catch(job); report != nil {
			select {
			case first <- report:
			default:
			}
			cancel()
		}
	}
	guard(func() {
		r, err := s.newReader(options, sink)
		if r.guard = guard; err != nil {
			r.report.down(err)
			<-ctx.Done()
			return
		}
		r.serve(ctx)
	})
	close(first)
	return <-first
}
