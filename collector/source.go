package collector

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Source takes what one source's reader reports. It is safe for concurrent use.
type Source struct {
	collector *Collector
	config    SourceConfig
	// resident is the meter that is listed for this source without an id. Listed
	// are those with one, and keyed those that an encrypted message may be from.
	resident      *listing
	listed, keyed []*listing
	ports         map[string]*port // by channel
	answer        answer

	status      SourceStatus
	wasUp       bool
	reconnects  uint64
	crashes     uint64
	frameErrors [len(frameReasons)]uint64
	logged      logged
}

func newSource(c *Collector, name string) *Source {
	return &Source{collector: c, ports: map[string]*port{}, status: SourceStatus{Name: name}}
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
	a := arrival{Telegram: t, source: s, channel: channel}
	func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		a.wall, a.now = c.clock()
		c.take(&a)
	}()
	c.journal.write(a.entries)
}

// arrival is a telegram on its way into the store.
type arrival struct {
	*meter.Telegram
	source  *Source
	channel string
	wall    time.Time
	// began is earlier than now for the later frames of an answer.
	now, began time.Duration
	// entries are logged once the lock is released.
	entries []entry
}

func (c *Collector) take(a *arrival) {
	status := &a.source.status
	if a.Err != nil && !slices.Contains(keyReasons[:], a.Err.Reason) {
		c.takeBadFrame(a)
		return
	}
	status.Frames++
	if a.Kind != meter.Data {
		return
	}
	var r *record
	if a.Link == meter.Port {
		r = c.portMeter(a)
	} else {
		r = c.sharedMeter(a)
	}
	if r == nil {
		status.Ignored++
		c.noteNeighbour(a)
		return
	}
	if c.update(r, a) && len(a.SubMeters) > 0 {
		c.updateSubMeters(r, a)
	}
}

func (c *Collector) takeBadFrame(a *arrival) {
	s := a.source
	// That a neighbour's format is unknown is nothing for the user to mend.
	if a.Err.Reason == meter.Unsupported && a.Link == meter.Radio && a.Meter.ID != "" && c.isNeighbour(a) {
		s.status.Frames++
		s.status.Ignored++
		c.noteNeighbour(a)
		return
	}
	reason := s.countFrameError(a.Err.Reason)
	s.noteFailure(a.Err)
	if a.Err.Reason == meter.Unsupported {
		c.noteUnknownFormat(a)
	}
	if a.isDue(&s.logged, topicFrameError+topic(reason)) {
		a.warn(nil, frameReasons[reason].Cure(), a.Err)
	}
}

// noteUnknownFormat keeps a listed meter that cannot be read from passing for
// one that is not heard.
func (c *Collector) noteUnknownFormat(a *arrival) {
	l := c.listingOf(a.Meter.ID, a.Address)
	if l == nil && a.Link == meter.Port && a.Protocol != "" {
		l = a.source.resident
	}
	if l != nil && !l.records[0].hasReading() {
		l.records[0].failure = meter.Unsupported
	}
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
