package trust

import (
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// copyWindow covers the slowest repeater, 25 s, and a gateway's queue.
	copyWindow = time.Minute
	// maxOvertaken is how many telegrams one gateway may be ahead of another.
	maxOvertaken     = 64
	rememberedCopies = 8
	// tick is the unit of the times here, which keeps each in four bytes.
	tick = 100 * time.Millisecond
)

// copies remembers a meter's last transmissions.
type copies struct {
	recent [rememberedCopies]transmission
	// The rest is about the newest.
	gateway        uint32
	newest, access uint8
	hasAccess      bool
}

type transmission struct{ fingerprint, at uint32 }

func (t transmission) age(now time.Duration) time.Duration {
	return time.Duration(uint32(now/tick)-t.at) * tick
}

// fold never gives 0, which stands for no transmission.
func fold(fingerprint uint64) uint32 { return max(uint32(fingerprint^fingerprint>>32), 1) }

func (c *copies) note(t *meter.Telegram, in *Situation) {
	c.gateway, c.access, c.hasAccess = in.Gateway, t.Access, t.HasAccess
	if t.Fingerprint != 0 {
		c.newest = (c.newest + 1) % rememberedCopies
		c.recent[c.newest] = transmission{fold(t.Fingerprint), uint32(in.Now / tick)}
	}
}

// IsCopy reports whether the telegram, or a later one, has already come by another way.
func (g *Guard) IsCopy(t *meter.Telegram, in *Situation) bool {
	switch {
	case t.Fingerprint == 0:
		return false
	case t.Security.Authenticated && fold(t.Fingerprint) == g.recent[g.newest].fingerprint:
		return true
	case !in.Shared:
		return false
	case g.isOvertaken(t, in):
		return true
	}
	for _, earlier := range &g.recent {
		if earlier.fingerprint != fold(t.Fingerprint) || earlier.age(in.Now) >= copyWindow {
			continue
		}
		// Without a counter, a meter with nothing new may repeat itself exactly.
		if t.Security.Authenticated || earlier.age(in.Now) < in.Lifetime/2 {
			return true
		}
	}
	return false
}

// isOvertaken reports whether the meter sent this telegram shortly before the newest.
func (g *Guard) isOvertaken(t *meter.Telegram, in *Situation) bool {
	otherWay := g.gateway != in.Gateway
	if t.Security.Authenticated {
		isRecent := in.Up || g.recent[g.newest].age(in.Now) < copyWindow
		return g.authenticated && g.counter-t.Security.Counter-1 < maxOvertaken && otherWay && isRecent && g.recent[g.newest].fingerprint != 0
	}
	// Nothing vouches for an access number, so it counts only beside other signs,
	// and cannot keep a meter out for longer than its readings last.
	isBehind := t.HasAccess && g.hasAccess && g.access-t.Access-1 < maxOvertaken
	isAsProtected := !g.authenticated && t.Security.Decrypted == in.Keyed
	return isBehind && isAsProtected && in.Up && !in.Higher && (in.Lower || otherWay)
}
