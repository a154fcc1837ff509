// Package trust answers one question: is this telegram new, or is it a copy, late
// or forged?
package trust

import (
	"fmt"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// restartProof is how many low but rising counters show a restarted meter.
const restartProof = 3

// Guard is what a meter's earlier telegrams demand of the next. Only telegrams
// that were taken change it, so a forger cannot lock the meter out.
type Guard struct {
	copies
	counter, lowCounter uint32
	lowRun              uint8
	// hasCounter says that a tag has vouched for the counter, and authenticated
	// that the last telegram's did.
	hasCounter, authenticated bool
}

// Situation is what else is known when a telegram comes.
type Situation struct {
	Now time.Duration
	// Gateway is a number for the way by which the telegram came, and Shared says
	// that it could have come by another too.
	Gateway uint32
	Shared  bool
	// Keyed says that the meter takes no plain data, and Up that it is being read.
	Keyed, Up bool
	// Lifetime is how long the meter's readings are current.
	Lifetime time.Duration
	// Lower and Higher say that one of the telegram's totals is so, beside the meter's.
	Lower, Higher bool
}

// VetProtection refuses plain data for a meter that has a key.
func VetProtection(t *meter.Telegram, keyed bool) *meter.Error {
	if keyed && !t.Security.Decrypted {
		return &meter.Error{Reason: meter.NotEncrypted, Detail: "plain data for a meter that has a key"}
	}
	return nil
}

// Vet refuses a telegram that is less protected than its meter's own, or old.
func (g *Guard) Vet(t *meter.Telegram, in *Situation) *meter.Error {
	if err := VetProtection(t, in.Keyed); err != nil || !g.hasCounter {
		return err
	}
	switch security := t.Security; {
	case !security.Authenticated && g.authenticated && in.Up:
		return &meter.Error{Reason: meter.NotEncrypted, Detail: "no authentication tag, though the meter's other telegrams have one"}
	case !security.Authenticated || security.Counter > g.counter || g.provesRestart(security.Counter, in):
		return nil
	}
	return &meter.Error{Reason: meter.Replayed, Detail: fmt.Sprintf("counter %d is not above %d", t.Security.Counter, g.counter)}
}

// provesRestart follows a run of low counters. A recording has rising counters
// too, but the living meter interrupts it, and its totals are behind.
func (g *Guard) provesRestart(counter uint32, in *Situation) bool {
	if g.lowRun > 0 && counter == g.lowCounter {
		return false
	}
	if counter < g.lowCounter {
		g.lowRun = 0
	}
	g.lowCounter, g.lowRun = counter, min(g.lowRun+1, restartProof)
	return g.lowRun == restartProof && (!in.Lower || !in.Up)
}

// Remember notes a telegram that was taken.
func (g *Guard) Remember(t *meter.Telegram, in *Situation) {
	if g.authenticated = t.Security.Authenticated; g.authenticated {
		g.counter, g.hasCounter, g.lowRun = t.Security.Counter, true, 0
	}
	g.note(t, in)
}

// Saved is a guard as the state file has it.
type Saved struct {
	Counter       *uint32 `json:"counter,omitempty"`
	Authenticated bool    `json:"authenticated,omitempty"`
}

// Save returns what Restore takes.
func (g *Guard) Save() Saved {
	if !g.hasCounter {
		return Saved{}
	}
	return Saved{new(g.counter), g.authenticated}
}

// Restore returns the guard that was saved.
func Restore(saved Saved) Guard {
	if saved.Counter == nil {
		return Guard{}
	}
	return Guard{counter: *saved.Counter, hasCounter: true, authenticated: saved.Authenticated}
}
