package readers

import (
	"errors"
	"sync/atomic"
	"time"
)

var errStuck = errors.New("the exporter is stuck on what this source has sent: restart the exporter, and please report it")

// progress notices work that has begun and does not end. Such a goroutine cannot
// be stopped, but its source must not look healthy.
type progress struct {
	begun, ended atomic.Uint64

	// The rest belongs to the one goroutine that watches.
	seenEnded uint64
	busySince time.Time
}

// do runs work that never waits for the outside.
func (p *progress) do(work func()) {
	p.begun.Add(1)
	defer p.ended.Add(1)
	work()
}

// stuckFor returns how long work has been under way with none of it ending.
func (p *progress) stuckFor(now time.Time) time.Duration {
	ended := p.ended.Load()
	if ended != p.seenEnded || ended == p.begun.Load() || p.busySince.IsZero() {
		p.seenEnded, p.busySince = ended, now
	}
	return now.Sub(p.busySince)
}
