// Package pace answers one question: is this value still fresh? It learns how
// often something arrives.
package pace

import "time"

const (
	// missedIntervals is how long a value outlives its usual interval.
	missedIntervals = 4
	// shortestLifetime rides out a hiccup on a line that sends every second.
	shortestLifetime = 10 * time.Second
	// Arrivals closer than shortestGap are one, and show no interval.
	shortestGap = 500 * time.Millisecond
	longestGap  = 24 * time.Hour
	// longestBurst is how many arrivals in a row may be one burst.
	longestBurst = 16
	// After settled gaps, a long one on a wire is taken for an outage.
	settled = 4
)

// span is a time in milliseconds. An estate has a million of them.
type span uint32

func spanOf(d time.Duration) span { return span(min(d, longestGap).Milliseconds()) }

func (s span) duration() time.Duration { return time.Duration(s) * time.Millisecond }

// Pace follows the longest gap that keeps coming back. So bursts do not shorten
// it, and one outage does not stretch it.
type Pace struct {
	last, groupStart time.Duration
	usual            span
	// odd is a longer gap that has come only once, oddAge ago.
	odd, oddAge span
	// Since the usual gap last came, others have added up to shortSum, and
	// shortMost was the longest of them.
	shortSum, shortMost span
	gaps, sinceOdd      uint8
	started             bool
}

// Note takes an arrival. It began earlier than now if it is part of a long answer.
func (p *Pace) Note(began, now time.Duration) {
	p.last = now
	gap := began - p.groupStart
	if p.started && gap < shortestGap {
		return
	}
	if p.started {
		p.learn(spanOf(gap))
	}
	p.groupStart, p.started = began, true
}

func (p *Pace) learn(gap span) {
	p.gaps = min(p.gaps+1, settled)
	switch {
	case p.usual == 0:
		p.usual = gap
	case gap > p.usual+p.usual/2:
		p.learnLong(gap)
		return
	case p.gaps == 2 && gap < p.usual/2:
		p.usual, p.odd = gap, p.usual // The first gap has come only once.
		return
	case gap >= p.usual-p.usual/3:
		p.setUsual(p.usual - p.usual/4 + gap/4)
	default:
		if p.shortSum, p.shortMost = p.shortSum+gap, max(p.shortMost, gap); p.shortSum > missedIntervals*p.usual {
			p.setUsual(p.shortMost)
		}
	}
	if p.odd != 0 {
		p.oddAge, p.sinceOdd = p.oddAge+gap, min(p.sinceOdd+1, longestBurst+1)
	}
	if p.sinceOdd > longestBurst && p.oddAge > p.odd {
		p.odd = 0
	}
}

func (p *Pace) learnLong(gap span) {
	if p.odd != 0 {
		p.setUsual(max(p.usual, min(gap, p.odd)))
	}
	if gap >= p.odd {
		p.odd, p.oddAge, p.sinceOdd = gap, 0, 0
	}
	if p.odd <= p.usual+p.usual/2 {
		p.odd = 0
	}
}

func (p *Pace) setUsual(gap span) { p.usual, p.shortSum, p.shortMost = gap, 0, 0 }

// Last is the time of the last arrival.
func (p *Pace) Last() time.Duration { return p.last }

// Rule is what is known about a lifetime besides the pace.
type Rule struct {
	// Fixed replaces all learning, if it is not 0.
	Fixed time.Duration
	// Unlearnt serves until there is an interval to go by.
	Unlearnt time.Duration
	// Bursts says that the sender may pause between bursts, as radio meters do.
	Bursts bool
}

// Lifetime is how long after its last arrival something is current.
func (p *Pace) Lifetime(rule Rule) time.Duration {
	lifetime := max(missedIntervals*p.usual.duration(), shortestLifetime)
	switch {
	case rule.Fixed > 0:
		return rule.Fixed
	case p.gaps < 2:
		return max(lifetime, rule.Unlearnt)
	case p.sinceOdd <= longestBurst && (rule.Bursts || p.gaps < settled):
		return max(lifetime, 2*p.odd.duration())
	}
	return lifetime
}

// IsFresh reports whether the last arrival is still current.
func (p *Pace) IsFresh(rule Rule, now time.Duration) bool { return now-p.last <= p.Lifetime(rule) }

// Saved is a pace as the state file has it, in seconds.
type Saved struct {
	Age   float64 `json:"age"`
	Usual float64 `json:"usual,omitempty"`
	Odd   float64 `json:"odd,omitempty"`
	Gaps  uint8   `json:"gaps,omitempty"`
}

// Save returns what Restore takes.
func (p *Pace) Save(now time.Duration) Saved {
	saved := Saved{Age: (now - p.last).Round(time.Millisecond).Seconds(), Usual: p.usual.duration().Seconds(), Gaps: p.gaps}
	if p.sinceOdd <= longestBurst {
		saved.Odd = p.odd.duration().Seconds()
	}
	return saved
}

// Restore goes on where Save left off. The time in between counts neither as a
// gap nor as silence, since nobody was listening.
func Restore(saved Saved, now time.Duration) Pace {
	seconds := func(n float64) time.Duration { return time.Duration(max(n, 0) * float64(time.Second)) }
	return Pace{last: now - seconds(saved.Age), usual: spanOf(seconds(saved.Usual)), odd: spanOf(seconds(saved.Odd)), gaps: min(saved.Gaps, settled)}
}

// IsLearnt reports whether there is an interval to go by.
func (p *Pace) IsLearnt() bool { return p.gaps >= 2 }
