package total

import (
	"math"
	"time"
)

// doubt is what a meter has been saying in place of its total.
type doubt struct {
	// since is when the hold began, and serious how many of its readings were
	// more than a little backflow away.
	since   time.Duration
	serious uint8
	run     run
}

// run is the readings in a row that agree with each other.
type run struct {
	first, last     float64
	firstAt, lastAt time.Duration
	length          uint8
	// racing counts the steps that were quicker than possible, and falling the
	// steps down since the last one up.
	racing, falling uint8
	// beforeStart says that the run began before the exporter was last away, and
	// resumed that it has gone on since.
	beforeStart, resumed bool
}

func (g *Guard) doubt() *doubt {
	if g.unusual == nil {
		return nil
	}
	return g.unusual.doubt
}

func countUp(n uint8) uint8 { return min(n+1, proof) }

// weigh decides on a reading that is not usual.
func (g *Guard) weigh(r Reading, present float64) bool {
	if g.unusual == nil {
		g.unusual = &unusual{}
	}
	if g.unusual.doubt == nil {
		g.unusual.doubt = &doubt{}
	}
	d, reach := g.unusual.doubt, g.reach(r)
	if d.serious == 0 {
		d.since = r.Now
	}
	if isBackflow := r.Number < present && present-r.Number <= r.Unit; isBackflow {
		d.serious = 0
	} else {
		d.serious = countUp(d.serious)
	}
	d.run.extend(r, present, reach)

	_, isNet := g.Net()
	switch {
	case r.Number > present || isNet:
		return g.weighLeap(r, &d.run, present)
	case r.MayRunBackwards && d.run.falling == proof && present-d.run.first <= reach.possible(g.before(&d.run, r)):
		g.unusual.net = new(r.Number)
		g.consume(r)
		return true
	}
	return g.weighFall(r, &d.run)
}

func (n *run) extend(r Reading, present float64, reach reach) {
	step, elapsed := r.Number-n.last, r.Now-n.lastAt
	if n.beforeStart && !n.resumed {
		elapsed, n.resumed = elapsed+r.Away, true
	}
	up, down := reach.possible(elapsed), reach.possible(elapsed)
	if r.Number > present {
		// A large plant, or a recording, goes on as it began.
		up, down = max(up, 4*(n.first-present)), reach.unit
	}
	// Readings of 0 prove nothing, so no run begins with one.
	if n.length == 0 || n.first == 0 || (r.Number > present) != (n.last > present) || step > up || -step > down {
		*n = run{first: r.Number, last: r.Number, firstAt: r.Now, lastAt: r.Now, length: 1}
		return
	}
	n.last, n.lastAt, n.length = r.Number, r.Now, countUp(n.length)
	switch {
	case step < 0:
		n.falling = countUp(n.falling)
	case step > reach.ceiling(elapsed)*elapsed.Hours():
		n.racing, n.falling = countUp(n.racing), 0
	case step > 0:
		n.falling = 0
	}
}

// before is the time from the last believed reading to the start of a run.
func (g *Guard) before(n *run, r Reading) time.Duration {
	if n.beforeStart {
		return n.firstAt - g.at
	}
	return g.elapsed(r, n.firstAt)
}

func (n *run) gain() float64 { return max(n.last-n.first, 0) }

func (g *Guard) weighLeap(r Reading, n *run, present float64) bool {
	leap := math.Abs(n.first - present)
	isPossible := leap <= g.reach(r).possible(g.before(n, r)) || isLastDigit(present, leap)
	switch {
	case n.length < 2:
		return false
	case isPossible && (r.Number != 0 || present < 0), n.racing >= 2 && n.gain() >= leap/4:
		g.learn(max(leap, n.gain()/proof), r)
		g.consume(r)
		return true
	case present == 0 && !g.counting:
		g.habit.step = float32(n.gain())
		g.step(r, 0)
		return true
	}
	return g.outlasts(r, n)
}

func (g *Guard) weighFall(r Reading, n *run) bool {
	fall := g.reading - r.Number
	if r.Number <= 0 || fall <= r.Unit || n.length < proof {
		return false
	}
	// Prometheus books all that follows a fall as consumption. So down to half,
	// holding is the smaller error.
	if r.Number < g.reading/2 || g.believed == 1 && fall > g.reach(r).usual(0) {
		g.step(r, n.gain()+g.beforeRollover(r, n))
		return true
	}
	return g.outlasts(r, n)
}

// beforeRollover is what a register has counted up to the run, if it has run out of digits.
func (g *Guard) beforeRollover(r Reading, n *run) float64 {
	gain := math.Pow(10, math.Ceil(math.Log10(g.reading))) - g.reading + n.first
	if gain > g.reach(r).usual(g.before(n, r)) {
		return 0
	}
	return gain
}

// outlasts ends a hold that the meter has stayed with for long enough.
func (g *Guard) outlasts(r Reading, n *run) bool {
	limit := longestHold
	if g.believed == 1 {
		limit = firstHold
	}
	if r.Number == 0 || n.length < proof || r.Now-n.firstAt < limit {
		return false
	}
	_, isNet := g.Net()
	if g.step(r, n.gain()); isNet {
		g.unusual = &unusual{net: new(r.Number)}
	}
	return true
}

// Conclude says that a recording has ended. Its times were not the real ones,
// so a last rise that is held may have been possible.
func (g *Guard) Conclude(unit float64) {
	d := g.doubt()
	if _, isNet := g.Net(); d == nil || isNet {
		return
	}
	leap := d.run.last - g.reading
	if leap > 0 && (leap <= youngStep*unit || d.run.length >= 2 && leap < g.reading) {
		g.consume(Reading{Number: d.run.last, Now: d.run.lastAt})
	}
}

// isLastDigit reports whether a step is the smallest that a coarse register can make.
func isLastDigit(total, step float64) bool {
	digit := math.Pow(10, math.Round(math.Log10(step)))
	return math.Abs(step/digit-1) < 1e-9 && total >= 10*digit && math.Abs(math.Remainder(total, digit)) < 1e-9*digit
}
