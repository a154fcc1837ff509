package collector

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The reasons that are counted for a source, and those for a meter.
var (
	frameReasons = [...]meter.Reason{meter.Checksum, meter.Truncated, meter.Malformed, meter.Incomplete, meter.Unsupported}
	keyReasons   = [...]meter.Reason{meter.MissingKey, meter.WrongKey, meter.BadTag, meter.NotEncrypted, meter.Replayed, meter.UnsupportedMode}
)

// Source takes what one source's reader reports. It is safe for concurrent use.
type Source struct {
	collector *Collector
	config    SourceConfig
	answer    answer

	status      SourceStatus
	wasUp       bool
	reconnects  uint64
	crashes     uint64
	frameErrors [len(frameReasons)]uint64
	logged      logged
}

func newSource(c *Collector, name string) *Source {
	return &Source{collector: c, status: SourceStatus{Name: name}}
}

// Up says that the source is open, under a URL that holds no password.
func (s *Source) Up(url string) {
	s.collector.mu.Lock()
	defer s.collector.mu.Unlock()
	if !s.status.Up {
		s.status.Problem = ""
		if s.wasUp {
			s.reconnects++
		}
	}
	s.status.URL, s.status.Up, s.status.Ended, s.wasUp = url, true, false, true
}

// Down says why the source is not open; io.EOF is the end of a file.
func (s *Source) Down(err error) {
	s.collector.mu.Lock()
	defer s.collector.mu.Unlock()
	// A connection's error may wrap io.EOF too, but then says more.
	s.status.Up, s.status.Ended = false, errors.Is(err, io.EOF) && errors.Unwrap(err) == nil
	if err != nil && !s.status.Ended {
		s.status.Problem = err.Error()
	}
	if s.status.Ended {
		s.collector.concludeRecording(s.status.Name)
	}
}

// Advise says why the open source yields nothing; empty once it does.
func (s *Source) Advise(sentence string) {
	s.collector.mu.Lock()
	defer s.collector.mu.Unlock()
	s.status.Problem = sentence
}

// Crashed counts a defect that ended the source's reader or decoder.
func (s *Source) Crashed() {
	s.collector.mu.Lock()
	defer s.collector.mu.Unlock()
	s.crashes++
}

// Bytes counts what was read.
func (s *Source) Bytes(n int) {
	s.collector.mu.Lock()
	defer s.collector.mu.Unlock()
	s.status.Bytes += uint64(n)
}

// Refuse counts input that is past one of the reader's limits.
func (s *Source) Refuse(reason meter.Reason) {
	s.collector.mu.Lock()
	defer s.collector.mu.Unlock()
	s.countFrameError(reason)
}

// Telegram takes one frame's outcome. The channel tells apart the gateways that
// share a source, and is otherwise empty.
func (s *Source) Telegram(channel string, t *meter.Telegram) {
	c := s.collector
	a := arrival{source: s, pending: pending{journal: c.journal}}
	c.locked(func() {
		a.moment = c.clock.read()
		a.Sighting = roster.Sighting{Telegram: t, Source: s.status.Name, Channel: channel, Now: a.now}
		c.take(&a)
	})
	c.journal.write(a.entries)
}

// countFrameError returns the place in frameReasons under which it has counted.
func (s *Source) countFrameError(reason meter.Reason) int {
	i := slices.Index(frameReasons[:], reason)
	if i < 0 {
		i = slices.Index(frameReasons[:], meter.Malformed)
	}
	s.frameErrors[i]++
	s.status.FrameErrors++
	return i
}

func (s *Source) noteFailure(err *meter.Error) {
	if s.status.Failure == nil || *s.status.Failure != *err {
		s.status.Failure = new(*err)
	}
}

const (
	// A polled meter's next frame follows within longestFrame, even at 300 baud.
	longestFrame  = 15 * time.Second
	longestAnswer = 5 * time.Minute
)

// answer is a polled meter's reply in several frames. They take a second each,
// which must not pass for the meter's interval.
type answer struct {
	// from is nil once the last frame has come.
	from        *roster.Meter
	began, last time.Duration
}

// join returns when the answer began that a telegram is part of.
func (w *answer) join(m *roster.Meter, a *arrival) time.Duration {
	if a.Link != meter.Bus {
		return a.now
	}
	if w.from != m || a.now-w.last > longestFrame || a.now-w.began > longestAnswer {
		w.began = a.now
	}
	w.from, w.last = nil, a.now
	if a.More {
		w.from = m
	}
	return w.began
}
