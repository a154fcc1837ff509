package collector

import (
	"context"
	"log/slog"
	"time"

	xrate "golang.org/x/time/rate"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// The log takes logBurst lines at once, and then one a second.
	logBurst = 30
	// A key failure that has ended is logged again if it returns, but not this soon.
	quietAfterComplaint = 6 * time.Hour
)

// journal writes the log, slowly enough that invented meters cannot fill a disk.
type journal struct {
	logger *slog.Logger
	// News has a limit of its own, so that it cannot crowd out warnings.
	warnings, news *xrate.Limiter
}

func newJournal(logger *slog.Logger) *journal {
	if logger == nil {
		logger = slog.New(slog.DiscardHandler)
	}
	return &journal{logger, xrate.NewLimiter(1, logBurst), xrate.NewLimiter(1, logBurst)}
}

// entry is a line that waits for the store's lock to be released.
type entry struct {
	level                            slog.Level
	message, source, meter, protocol string
	err                              meter.Error
}

func (j *journal) write(entries []entry) {
	for _, e := range entries {
		attributes := []slog.Attr{slog.String("source", e.source)}
		if e.meter != "" {
			attributes = append(attributes, slog.String("meter", e.meter))
		}
		if e.protocol != "" {
			attributes = append(attributes, slog.String("protocol", e.protocol))
		}
		if e.err.Reason != "" {
			attributes = append(attributes, slog.String("reason", string(e.err.Reason)), slog.String("detail", e.err.Detail))
		}
		j.logger.LogAttrs(context.Background(), e.level, e.message, attributes...)
	}
}

// topic is something that is said only once about a meter or a source.
type topic uint8

const (
	topicCrowded topic = iota
	topicClash
	topicTwin
	topicNotice
	topicHeld
	topicFrameError
	topicKeyFailure = topicFrameError + topic(len(frameReasons))
)

// logged is what has been said about a meter or a source.
type logged struct {
	topics uint32
	// complained says that a failure was logged, so its end is worth a line.
	complained   bool
	complainedAt time.Duration
}

// pending holds one telegram's lines until the store's lock is released.
type pending struct {
	journal *journal
	entries []entry
}

// isDue reports whether a topic is new and the log has room. It then counts as said.
func (a *arrival) isDue(said *logged, t topic) bool {
	if said.topics&(1<<t) != 0 || !a.journal.warnings.AllowN(time.Unix(0, int64(a.now)), 1) {
		return false
	}
	said.topics |= 1 << t
	return true
}

// warn logs about a meter, or about the source if its name is empty. err may be nil.
func (a *arrival) warn(name, message string, err *meter.Error) {
	e := entry{level: slog.LevelWarn, message: message, source: a.Source, meter: name, protocol: a.Protocol}
	if err != nil {
		e.err = *err
	}
	a.entries = append(a.entries, e)
}

func (a *arrival) inform(name, message string) {
	if a.journal.news.AllowN(time.Unix(0, int64(a.now)), 1) {
		a.entries = append(a.entries, entry{level: slog.LevelInfo, message: message, source: a.Source, meter: name, protocol: a.Protocol})
	}
}
