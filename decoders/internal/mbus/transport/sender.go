package transport

import (
	"unique"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/recent"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Limits on what is remembered. Each table holds up to twice its limit, and
// forgets first what it was not asked for longest.
const (
	// maxOpened limits the meters that a key has opened.
	maxOpened = 1 << 17
	// maxHeard limits all other devices, whose addresses anyone can invent.
	maxHeard = 1 << 14
	// maxKeptSchedules limits the meters that keep their expanded key. On a larger
	// estate, memory counts for more than the time to expand one.
	maxKeptSchedules = 1 << 14
	// maxSchedules limits the expanded keys that no meter holds.
	maxSchedules = 64
)

// sender is what is kept about one address between frames.
type sender struct {
	address          link.Address
	id, manufacturer string
	// schedule is that of the key which fitted last, or nil.
	schedule *schedule
	isOpened bool
}

// senders keeps the meters that a key has opened apart, so that no flood of
// other addresses can push them out. They go by their id alone: a recorded
// telegram may still open when the rest of its address is changed.
type senders struct {
	opened recent.Map[uint32, *sender]
	heard  recent.Map[link.Address, *sender]
}

func newSenders() senders {
	var s senders
	s.opened.Limit, s.heard.Limit = maxOpened, maxHeard
	return s
}

// Name makes an address that of the message's meter.
func (d *Decoder) Name(a link.Address) {
	s := d.senders.opened.Get(a.ID())
	if s == nil || s.address != a {
		s = d.senders.heard.Get(a)
	}
	if s == nil {
		s = &sender{address: a, id: a.PrintedID(), manufacturer: unique.Make(a.Manufacturer()).Value()}
		d.senders.heard.Put(a, s)
	}
	d.sender, d.Meter, d.IsNamed = s, a, true
	d.T.Meter = meter.Identity{ID: s.id, Manufacturer: s.manufacturer, Medium: a.Medium()}
}

// opened notes that a key fits the message's meter.
func (d *Decoder) opened(keys *schedule) {
	d.T.Security.Decrypted = true
	s := d.sender
	if !s.isOpened {
		if d.senders.opened.Get(s.address.ID()) != nil {
			return
		}
		d.senders.heard.Forget(s.address)
		d.senders.opened.Put(s.address.ID(), s)
		s.isOpened = true
	}
	if s.schedule != nil || d.senders.opened.Len() <= maxKeptSchedules {
		s.schedule = keys
	}
}

// Opened counts the meters that are remembered because a key has opened them.
func (d *Decoder) Opened() int { return d.senders.opened.Len() }
