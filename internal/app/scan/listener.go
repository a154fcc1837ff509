package scan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"sync"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// maxMeters and maxRemarks bound memory and output on each source.
	maxMeters  = 1000
	maxRemarks = 100
	// afterUnderstood is how long a scan goes on once the meter on a port has said
	// who it is and what it reads, and afterNameless if it has not said who it is:
	// some do so only every ten seconds.
	afterUnderstood = time.Second
	afterNameless   = 12 * time.Second
)

// sender tells the meters of a source apart.
type sender struct {
	// port is the channel of a meter that has a line to itself.
	port             string
	id, manufacturer string
}

// listener is the sink of one source.
type listener struct {
	source  config.Source
	console *console
	prefix  string
	stop    context.CancelFunc

	mu sync.Mutex
	// url pins the line settings once they are found.
	url             string
	opened, advised bool
	bytes, frames   int
	damaged         int
	lastDamage      meter.Reason
	meters          []*heard
	bySender        map[sender]*heard
	onPort          map[string]*heard
	remarks         map[string]bool
	endsAt          time.Time
}

func newListener(source config.Source, console *console, oneOfSeveral bool) *listener {
	l := &listener{
		source: source, console: console, url: source.Reader.String(),
		bySender: map[sender]*heard{}, onPort: map[string]*heard{}, remarks: map[string]bool{},
	}
	if oneOfSeveral {
		l.prefix = source.Name + ": "
	}
	return l
}

func (l *listener) say(format string, args ...any) {
	l.console.line("%s%s", l.prefix, fmt.Sprintf(format, args...))
}

// remark says a sentence, unless it is empty or has been said.
func (l *listener) remark(sentence string) {
	if sentence != "" && !l.remarks[sentence] && len(l.remarks) < maxRemarks {
		l.remarks[sentence] = true
		l.say("  %s", sentence)
	}
}

func (l *listener) Up(url string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.opened = true
	if url != l.url {
		l.url = url
		l.say("Found the line settings: %s", url)
	}
}

func (l *listener) Down(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	ended := errors.Is(err, io.EOF)
	if !ended {
		l.remark(err.Error())
	}
	// Someone is waiting, and can start again once the cause is cured.
	if ended || !l.opened {
		l.stop()
	}
}

func (l *listener) Advise(sentence string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.advised = sentence != ""
	l.remark(sentence)
}

func (l *listener) Bytes(n int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.bytes += n
}

func (l *listener) Refuse(meter.Reason) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.damaged++
}

func (l *listener) Telegram(channel string, t *meter.Telegram) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if t.Err != nil && isDamage(t) {
		l.damaged, l.lastDamage = l.damaged+1, t.Err.Reason
		return
	}
	l.frames++
	if t.Kind != meter.Data {
		return
	}
	h := l.find(channel, t)
	if h == nil {
		return
	}
	l.update(h, t)
	for _, sub := range t.SubMeters {
		if h := l.meterOf(sender{id: cmp.Or(sub.Meter.ID, strconv.Itoa(int(sub.Channel))), port: channel}); h != nil {
			h.relayed = true
			l.update(h, &meter.Telegram{Protocol: t.Protocol, Meter: sub.Meter, Values: sub.Values})
		}
	}
	// A channel is one of many gateways or topics, of which more may follow.
	if t.Link == meter.Port && channel == "" && (h.hasValue() || h.failure != "") {
		if h.identity.ID == "" && h.hasValue() {
			l.endWithin(afterNameless)
		} else {
			l.endWithin(afterUnderstood)
		}
	}
}

// isDamage reports whether a refused frame says nothing reliable about a meter.
func isDamage(t *meter.Telegram) bool {
	switch t.Err.Reason {
	case meter.Checksum, meter.Truncated, meter.Incomplete:
		return true
	case meter.Malformed:
		return t.Meter.ID == "" && t.Address == ""
	default:
		return false
	}
}

// find returns the meter that sent a telegram, or nil if it cannot be told or kept.
func (l *listener) find(channel string, t *meter.Telegram) *heard {
	if t.Link != meter.Port {
		if t.Meter.ID == "" {
			return nil
		}
		return l.meterOf(sender{id: t.Meter.ID, manufacturer: t.Meter.Manufacturer})
	}
	// A port is one meter, whose messages need not all carry its id. Only a
	// capture pieced together from several has more.
	h := l.onPort[channel]
	if h == nil || !agree(h.identity.ID, t.Meter.ID) || !agree(h.address, t.Address) {
		h = l.meterOf(sender{port: channel, id: cmp.Or(t.Meter.ID, t.Address)})
	}
	if h != nil {
		l.onPort[channel] = h
	}
	return h
}

func agree(a, b string) bool { return a == b || a == "" || b == "" }

func (l *listener) meterOf(s sender) *heard {
	if l.bySender[s] == nil {
		if len(l.meters) == maxMeters {
			l.remark(fmt.Sprintf("More than %d meters are heard. The others are left out.", maxMeters))
			return nil
		}
		l.bySender[s] = &heard{}
		l.meters = append(l.meters, l.bySender[s])
	}
	return l.bySender[s]
}

func (l *listener) update(h *heard, t *meter.Telegram) {
	if h.learn(t) {
		l.say("%s", h)
	}
	l.remark(h.failure.Cure())
	l.remark(h.notice)
}

// endWithin can bring the end forward, but never puts it off.
func (l *listener) endWithin(wait time.Duration) {
	if at := time.Now().Add(wait); l.endsAt.IsZero() || at.Before(l.endsAt) {
		l.endsAt = at
		time.AfterFunc(wait, l.stop)
	}
}

// summarise says how far the data got, and what to do if it reached no meter.
func (l *listener) summarise() {
	if !l.opened {
		return
	}
	l.say("Meters: %d. Sound frames: %d. Damaged frames: %d. Bytes: %d.", len(l.meters), l.frames, l.damaged, l.bytes)
	switch {
	case len(l.meters) > 0 || l.advised:
	case l.lastDamage != "" && l.frames == 0:
		l.remark(l.lastDamage.Cure())
	case l.bytes == 0:
		l.remark("Nothing arrived. Check the cable and the adapter, or scan for longer with --duration.")
	default:
		l.remark("What arrived holds no meter's report. Run `smartmeter_exporter decode` on a capture to see what it is, or scan for longer with --duration.")
	}
}
