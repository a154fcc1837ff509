package readers

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// maxLogged bounds the log of a source whose failure reads differently each time.
	maxLogged = 32
	// strayBytes may lie between good frames without being worth advice.
	strayBytes = 64
)

// symptom is how an open source fails to yield frames.
type symptom uint8

const (
	healthy symptom = iota
	noBytes
	noFrames
	// onlyRequests is a line on which frames are sound, but none holds data.
	onlyRequests
)

// reporter tells the sink and the log how a source is doing, each thing once.
type reporter struct {
	sink   Sink
	logger *slog.Logger
	timing timing
	// explain words the advice. It is nil for a source that gives its own.
	explain func(symptom) string
	work    progress

	mu sync.Mutex
	// openSince is zero while the source is down.
	openSince time.Time
	url       string
	problem   string
	// portFault is what the port does wrong, and goes before any other advice.
	portFault string
	advice    string
	// logged holds what was logged since the source last worked for a while.
	logged map[string]bool
	// complained says that a loss was logged, so its end is worth a line.
	complained bool
	lastFrame  time.Time
	// unframed counts the bytes since noiseSince, none of which made a frame.
	unframed   int
	noiseSince time.Time
	// requests says that there were wired control frames among those bytes.
	requests bool
	symptom  symptom
}

func (r *reporter) up(url string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.openSince, r.url, r.problem = time.Now(), url, ""
	r.sink.Up(url)
	if r.advice != "" {
		r.sink.Advise(r.fullAdvice())
	}
	const message = "Source is open"
	if r.complained {
		r.complained = false
		delete(r.logged, message+url)
	}
	r.logOnce(slog.LevelInfo, message, "url", url)
}

// found reports the result of the search for line settings.
func (r *reporter) found(url string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.url = url
	r.sink.Up(url)
	r.logOnce(slog.LevelInfo, "Found the line settings; this URL skips the search", "url", url)
}

// down reports whether the connection that has ended was a working one.
func (r *reporter) down(err error) (worked bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.openSince.IsZero() {
		worked = !r.lastFrame.Before(r.openSince)
		if worked && time.Since(r.openSince) >= r.timing.steady {
			clear(r.logged)
		}
	}
	if r.problem == err.Error() {
		return worked
	}
	r.openSince, r.problem = time.Time{}, err.Error()
	r.sink.Down(err)
	if errors.Is(err, io.EOF) {
		r.logOnce(slog.LevelInfo, "Source was read to its end", "", "")
	} else if r.logOnce(slog.LevelWarn, "Source is down", "problem", r.problem) {
		r.complained = true
	}
	return worked
}

func (r *reporter) advise(sentence string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.setAdvice(sentence)
}

// refuse counts what is past a limit, and logs the first of its kind.
func (r *reporter) refuse(reason meter.Reason, message, problem string) {
	r.sink.Refuse(reason)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.logOnce(slog.LevelWarn, message, "problem", problem)
}

func (r *reporter) setAdvice(sentence string) {
	if sentence == r.advice {
		return
	}
	r.advice = sentence
	r.sink.Advise(r.fullAdvice())
	if sentence != "" {
		r.logOnce(slog.LevelWarn, "Source needs attention", "problem", sentence)
	}
}

func (r *reporter) fullAdvice() string {
	if r.advice == "" || r.portFault == "" {
		return r.advice
	}
	return r.portFault + ". Otherwise, " + r.advice
}

// logOnce reports whether the line was news. Repeats go to the debug level.
func (r *reporter) logOnce(level slog.Level, message, name, value string) (news bool) {
	if news = !r.logged[message+value] && len(r.logged) < maxLogged; news {
		r.logged[message+value] = true
	} else {
		level = slog.LevelDebug
	}
	var attributes []slog.Attr
	if name != "" {
		attributes = append(attributes, slog.String(name, value))
	}
	r.logger.LogAttrs(context.Background(), level, message, attributes...)
	return news
}

// bytes counts what should turn into frames.
func (r *reporter) bytes(n int) {
	r.sink.Bytes(n)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.unframed == 0 {
		// What closely follows a frame is its line end or padding.
		if time.Since(r.lastFrame) < r.timing.pause {
			return
		}
		r.noiseSince = time.Now()
	}
	r.unframed = min(r.unframed+n, strayBytes+1)
}

func (r *reporter) telegram(channel string, t *meter.Telegram) {
	r.sink.Telegram(channel, t)
	r.mu.Lock()
	defer r.mu.Unlock()
	if !arrived(t) {
		r.requests = r.requests || t.Err == nil && t.Protocol == "mbus"
		return
	}
	r.lastFrame, r.unframed, r.requests, r.symptom = time.Now(), 0, false, healthy
	if r.explain != nil {
		r.setAdvice("")
	}
}

// arrived reports whether a frame shows that the connection is right.
func arrived(t *meter.Telegram) bool {
	damaged := t.Err != nil && (t.Err.Reason == meter.Checksum || t.Err.Reason == meter.Truncated || t.Err.Reason == meter.Malformed)
	return t.Kind != meter.Control && !damaged
}

// watch gives advice while the source is open but yields no frames, and shows
// it as down while it is stuck.
func (r *reporter) watch(ctx context.Context) {
	for stuck := false; sleep(ctx, min(r.timing.patience, r.timing.stuck)/10); {
		was := stuck
		switch stuck = r.work.stuckFor(time.Now()) >= r.timing.stuck; {
		case stuck && !was:
			// Logged first, since it may be the sink that blocks.
			r.logger.Error("Source is stuck", "problem", errStuck.Error())
			r.sink.Down(errStuck)
		case was && !stuck:
			r.resume()
		case !stuck && r.explain != nil:
			r.diagnose(r.timing.patience)
		}
	}
}

func (r *reporter) resume() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.openSince.IsZero() {
		r.sink.Up(r.url)
	}
}

// notePortFault warns of a port that does not do as it is told.
func (r *reporter) notePortFault(sentence string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.portFault = sentence
	r.logOnce(slog.LevelWarn, "The port ignores a line setting", "problem", sentence)
}

func (r *reporter) diagnose(patience time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	never, now := r.lastFrame.IsZero(), r.symptom
	noisy := r.unframed > 0 && (never || r.unframed > strayBytes && patience > 0) && time.Since(r.noiseSince) >= patience
	switch {
	case r.openSince.IsZero():
	case noisy && r.requests:
		now = onlyRequests
	case noisy:
		now = noFrames
	case r.unframed == 0 && never && time.Since(r.openSince) >= patience:
		now = noBytes
	}
	if now != r.symptom {
		r.symptom = now
		r.setAdvice(r.explain(now))
	}
}

// sleep reports whether the time passed before the context ended.
func sleep(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return true
	case <-ctx.Done():
		return false
	}
}
