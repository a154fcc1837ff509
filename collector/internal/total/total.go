// Package total answers one question: can this total be believed?
//
// A step is usual, possible or impossible for the meter at hand. A usual one is
// believed at once, and a possible one when the next reading agrees. Any other is
// held. If the meter stays with it for long enough, the reading follows, but the
// step is not counted as consumption.
package total

import (
	"math"
	"time"
)

const (
	// youngFor is how many readings are believed before a meter's own habits count.
	youngFor = 3
	// proof is how many readings in a row must agree on what is not possible.
	proof = 3
	// longestHold is how long a meter must stay with such a step.
	longestHold = 24 * time.Hour
	// firstHold replaces it for a first reading, which nothing has confirmed.
	firstHold = time.Hour
	// withdrawAfter ends a hold in which the meter agrees on nothing, or on 0.
	withdrawAfter = 7 * 24 * time.Hour
)

// Reading is what a meter says of one total.
type Reading struct {
	Number float64
	Now    time.Duration
	// Away is how long the exporter was not running, as far as its clock knows.
	Away time.Duration
	// Rate is the meter's own power or flow in the total's unit an hour, if HasRate.
	Rate    float64
	HasRate bool
	// Unit is the size of one kWh, or of a tenth of a cubic metre.
	Unit float64
	// MayRunBackwards says that this is the only register of an electricity meter.
	MayRunBackwards bool
}

// Guard follows one total.
type Guard struct {
	reading, counted float64
	at               time.Duration
	habit            habit
	// believed counts the readings that the total rests on, up to youngFor.
	believed uint8
	// resumed says that no reading was believed since the exporter started.
	resumed bool
	// counting says that Counted has begun.
	counting bool
	// unusual is nil for nearly every total, nearly always.
	unusual *unusual
}

// unusual is what a total needs only after a fault.
type unusual struct {
	doubt *doubt
	// former is where the total stood before its last step, in case it returns there.
	former *former
	// net is the register's present value, once it has been seen to run backwards.
	net *float64
}

type former struct {
	reading, counted float64
	at               time.Duration
}

// New believes a first reading, since the next may be 12 hours away.
func New(number float64, now time.Duration) Guard {
	return Guard{reading: number, counted: number, at: now, believed: 1, habit: newHabit(number, now)}
}

// Reading is the total as it is believed.
func (g *Guard) Reading() float64 { return g.reading }

// Counted rises only by what was consumed. It starts at the meter's own total,
// once two readings above 0 have agreed on that.
func (g *Guard) Counted() (counted float64, known bool) {
	_, isNet := g.Net()
	return g.counted, g.counting && !isNet
}

// Net is the value of a register that runs backwards while the meter feeds in.
func (g *Guard) Net() (net float64, known bool) {
	if g.unusual == nil || g.unusual.net == nil {
		return 0, false
	}
	return *g.unusual.net, true
}

// HeldFor is how long the meter has been saying something else, or 0.
func (g *Guard) HeldFor(now time.Duration) time.Duration {
	if d := g.doubt(); d != nil && d.serious >= proof {
		return max(now-d.since, time.Second)
	}
	return 0
}

// IsWithdrawn reports whether the reading has been held for too long to be shown.
func (g *Guard) IsWithdrawn(now time.Duration) bool { return g.HeldFor(now) > withdrawAfter }

// Take reports whether the reading is believed.
func (g *Guard) Take(r Reading) bool {
	present := g.present()
	step, elapsed := r.Number-present, g.elapsed(r, r.Now)
	_, isNet := g.Net()
	if isNet {
		step = max(step, -step)
	}
	if step >= 0 && step <= g.reach(r).usual(elapsed) {
		g.learn(step, r)
		g.consume(r)
		return true
	}
	return g.returns(r) || g.weigh(r, present)
}

// present is where the register stands, which for a net one may be below the reading.
func (g *Guard) present() float64 {
	if net, isNet := g.Net(); isNet {
		return net
	}
	return g.reading
}

func (g *Guard) elapsed(r Reading, until time.Duration) time.Duration {
	if g.resumed {
		return until - g.at + r.Away
	}
	return until - g.at
}

func (g *Guard) reach(r Reading) reach {
	return reach{habit: &g.habit, unit: r.Unit, rate: r.Rate, hasRate: r.HasRate, young: g.believed < youngFor, first: g.believed == 1}
}

func (g *Guard) learn(step float64, r Reading) {
	if g.resumed {
		g.habit.restartAt(r.Number, r.Now) // How long the step took is not certain.
		return
	}
	g.habit.learn(step, r.Number, r.Now-g.at, r.Now)
}

// consume believes a reading, and counts the way there.
func (g *Guard) consume(r Reading) {
	g.counting = g.counting || g.reading > 0
	g.riseTo(max(g.reading, r.Number))
	g.at, g.resumed = r.Now, false
	g.believed = min(g.believed+1, youngFor)
	if u := g.unusual; u != nil {
		if u.doubt = nil; u.net != nil {
			*u.net = r.Number
		} else if u.former == nil || r.Now-u.former.at > withdrawAfter {
			g.unusual = nil
		}
	}
}

// riseTo keeps counted exactly equal to the reading where it is. Prometheus would
// take a fall in the last digit for a reset.
func (g *Guard) riseTo(reading float64) {
	if g.counted == g.reading {
		g.counted = reading
	} else {
		g.counted += reading - g.reading
	}
	g.reading = reading
}

// step believes a reading, and counts only a part of the way there.
func (g *Guard) step(r Reading, consumed float64) {
	g.unusual = &unusual{}
	if g.counting {
		g.unusual.former = &former{g.reading, g.counted, g.at}
		g.counted += consumed
	} else {
		g.counted = r.Number
	}
	g.reading, g.at, g.resumed, g.counting = r.Number, r.Now, false, true
	g.believed = max(g.believed, 2)
	g.habit.restartAt(r.Number, r.Now)
}

// returns follows a meter back to where it was before its last step.
func (g *Guard) returns(r Reading) bool {
	if g.unusual == nil || g.unusual.former == nil {
		return false
	}
	was := g.unusual.former
	gain, distance := r.Number-was.reading, r.Number-g.reading
	if gain < 0 || gain > g.reach(r).possible(r.Now-was.at) || gain > max(distance, -distance)/2 {
		return false
	}
	g.step(r, max(was.counted+gain-g.counted, 0))
	g.unusual = nil
	return true
}

// Follow sets a total that is the sum of others, which have just counted so much more.
func (g *Guard) Follow(sum, consumed float64, counting bool) {
	const rounding = 1e-9
	switch step := sum - g.reading; {
	case !g.counting:
		g.reading, g.counted, g.counting = sum, sum, counting
	case step >= 0 && math.Abs(step-consumed) <= rounding*sum:
		g.riseTo(sum)
	default:
		g.reading, g.counted = sum, g.counted+consumed
	}
}
