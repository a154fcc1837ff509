package cli

import (
	"bytes"
	"io"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

const (
	queuedLines = 1024
	// logPatience is how long the last lines may hold up the end of the process.
	logPatience = time.Second
)

// logQueue keeps a log that nobody reads from stopping the exporter. Lines that
// find the queue full are dropped.
type logQueue struct {
	lines   chan []byte
	dropped atomic.Uint64
	drained chan struct{}
}

// newLogQueue calls noteLoss once the log takes lines again after a loss.
func newLogQueue(out io.Writer, noteLoss func(lines uint64)) *logQueue {
	// Without this, a closed pipe ends the process. Ignoring it would pass on to commands.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	q := &logQueue{lines: make(chan []byte, queuedLines), drained: make(chan struct{})}
	go func() {
		defer close(q.drained)
		for line := range q.lines {
			if line == nil {
				return
			}
			_, _ = out.Write(line) // There is nowhere to report a failure.
			if len(q.lines) == 0 && q.dropped.Load() > 0 {
				noteLoss(q.dropped.Swap(0))
			}
		}
	}()
	return q
}

func (q *logQueue) Write(line []byte) (int, error) {
	if len(line) > 0 {
		select {
		case q.lines <- bytes.Clone(line):
		default:
			q.dropped.Add(1)
		}
	}
	return len(line), nil
}

// close writes what is queued, unless the log is blocked.
func (q *logQueue) close() {
	limit := time.After(logPatience)
	for end := q.lines; ; {
		select {
		case end <- nil:
			end = nil
		case <-q.drained:
			return
		case <-limit:
			return
		}
	}
}
