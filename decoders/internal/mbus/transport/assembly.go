package transport

import (
	"container/list"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Limits on messages in several fragments.
const (
	// maxAssemblies limits the plain messages under way, and again the protected ones.
	maxAssemblies = 256
	maxMessage    = 4096
	// maxFragmentGap is how long the next fragment may take.
	maxFragmentGap = 2 * time.Minute
)

// origin is where the fragments of one message come from. A sender may have a
// plain and a protected message under way, so that the one cannot end the other.
type origin struct {
	address   link.Address
	primary   byte
	toMeter   bool
	linkKeyed bool // the extended link layer was decrypted
	protected bool
}

// assembly is a message under way.
type assembly struct {
	origin origin
	auth   authentication
	data   []byte
	pieces []piece
	heard  time.Time
	// delivered says that the message is whole, and counted that its loss has been reported.
	delivered, counted bool
}

// piece is what a fragment is known by.
type piece struct {
	hash uint64
	size int
}

func pieceOf(f *fragment) piece { return piece{xxhash.Sum64(f.data), len(f.data)} }

// assemblies lists the messages under way, the one longest unheard first.
type assemblies struct {
	list.List
	plain, protected map[origin]*list.Element
}

func (a *assemblies) table(o origin) map[origin]*list.Element {
	if a.plain == nil {
		a.plain, a.protected = map[origin]*list.Element{}, map[origin]*list.Element{}
	}
	if o.protected {
		return a.protected
	}
	return a.plain
}

func assemblyIn(e *list.Element) *assembly { return e.Value.(*assembly) }

// find returns the place of a sender's plain or protected message, or nil.
func (a *assemblies) find(from origin, protected bool) *list.Element {
	from.protected = protected
	return a.table(from)[from]
}

// assemble takes a fragment, and returns the message if that was its last.
func (d *Decoder) assemble(f *fragment) (*assembly, *meter.Error) {
	from := origin{primary: d.Link.Primary, toMeter: d.ToMeter, linkKeyed: d.T.Security.Decrypted}
	if d.sender != nil {
		from.address = d.sender.address
	}
	if f.number <= 1 {
		from.protected = from.linkKeyed || f.auth.announcedMAC() != 0 || announcesCipher(f.data)
		d.startAssembly(from, f)
		d.awaitMore(f)
		return nil, nil
	}

	// A later fragment does not say whether it is protected, so both messages are offered it.
	protected, plain := d.assemblies.find(from, true), d.assemblies.find(from, false)
	complete, taken := d.offer(protected, f)
	if complete != nil {
		return complete, nil
	}
	complete, takenAsPlain := d.offer(plain, f)
	switch {
	case complete != nil:
		if protected != nil {
			assemblyIn(protected).takeBack(complete.pieces)
		}
		return complete, nil
	case !taken && !takenAsPlain && plain != nil:
		// After a gap, nothing would show if later fragments were another message's.
		assemblyIn(plain).pieces = nil
	}
	if taken || takenAsPlain || f.more {
		d.awaitMore(f)
		return nil, nil
	}
	for _, e := range []*list.Element{protected, plain} {
		if e != nil {
			assemblyIn(e).counted = true
		}
	}
	return nil, frame.Errorf(meter.Incomplete, "fragmentation layer: fragment %d ends a message that is not whole, or is longer than %d bytes", f.number, maxMessage)
}

// offer adds f to a message that expects it. A copy of an earlier fragment counts as taken.
func (d *Decoder) offer(e *list.Element, f *fragment) (complete *assembly, taken bool) {
	if e == nil {
		return nil, false
	}
	a := assemblyIn(e)
	if !a.expects(f, d.strayInLength()) {
		return nil, a.has(f)
	}
	a.add(f, d.env.Now())
	d.assemblies.MoveToBack(e)
	if f.more {
		return nil, true
	}
	a.delivered = true
	return a, true
}

func (d *Decoder) awaitMore(f *fragment) {
	if !d.ToMeter {
		d.T.Kind, d.T.More = meter.Fragment, f.more
	}
}

func (d *Decoder) startAssembly(from origin, f *fragment) {
	table := d.assemblies.table(from)
	if e := table[from]; e != nil {
		if a := assemblyIn(e); !a.delivered && a.auth.counter == f.auth.counter && a.has(f) {
			return
		}
		d.abandon(e, "a new one began")
	}
	for e := d.assemblies.Front(); len(table) >= maxAssemblies; {
		next := e.Next()
		if assemblyIn(e).origin.protected == from.protected {
			d.abandon(e, "too many are under way")
		}
		e = next
	}
	a := &assembly{origin: from, auth: f.auth}
	a.add(f, d.env.Now())
	table[from] = d.assemblies.PushBack(a)
}

// expects reports whether f can be the message's next fragment.
func (a *assembly) expects(f *fragment, stray int) bool {
	size, announced := len(a.data)+len(f.data), int(a.auth.length)
	switch {
	case a.delivered, int(f.number) != len(a.pieces)+1, size > maxMessage:
		return false
	case f.more:
		return !a.auth.has(aflHasLength) || size <= announced
	case (a.auth.announcedMAC() != 0) != (f.auth.has(aflHasMAC) || a.auth.has(aflHasMAC)):
		return false
	default:
		return !a.auth.has(aflHasLength) || size >= announced && size <= announced+stray
	}
}

func (a *assembly) add(f *fragment, now time.Time) {
	a.data, a.pieces, a.heard = append(a.data, f.data...), append(a.pieces, pieceOf(f)), now
	if f.auth.has(aflHasMAC) {
		a.auth.mac, a.auth.macSize = f.auth.mac, f.auth.macSize
		a.auth.present |= aflHasMAC
	}
}

func (a *assembly) has(f *fragment) bool {
	at := max(int(f.number), 1) - 1
	return at < len(a.pieces) && a.pieces[at] == pieceOf(f)
}

// takeBack removes the last fragments if they have turned out to be another message's.
func (a *assembly) takeBack(others []piece) {
	for last := len(a.pieces) - 1; last > 0 && last < len(others) && a.pieces[last] == others[last]; last-- {
		a.data, a.pieces = a.data[:len(a.data)-others[last].size], a.pieces[:last]
	}
}

func (d *Decoder) expire() {
	oldest := d.env.Now().Add(-maxFragmentGap)
	for e := d.assemblies.Front(); e != nil && assemblyIn(e).heard.Before(oldest); e = d.assemblies.Front() {
		d.abandon(e, "its next fragment never came")
	}
}

func (d *Decoder) abandon(e *list.Element, why string) {
	a := assemblyIn(e)
	d.assemblies.Remove(e)
	delete(d.assemblies.table(a.origin), a.origin)
	if !a.delivered && !a.counted && !a.origin.toMeter {
		d.env.Abandon(frame.Fail(meter.Incomplete, "fragmentation layer: a message was dropped because "+why))
	}
}
