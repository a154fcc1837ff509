package total

import (
	"math"
	"time"
)

// These are in units of one kWh, or of 100 litres.
const (
	// youngStep is usual while nothing is known about a meter.
	youngStep = 40
	// coarseStep is possible in any time: a heat meter may count in tenths of a GJ.
	coarseStep = 30
	// houseRate is the most that a house takes in an hour, and plantRate a factory.
	houseRate, plantRate = 100, 1000
)

const (
	// fullLoad is how long a house may run at that rate.
	fullLoad = 12 * time.Hour
	// watched is how long a power or a flow says something about the total.
	watched = 5 * time.Minute
	// habitLife is the time in which a habit fades to a third.
	habitLife = 60 * 24 * time.Hour
)

// habit is what a meter has been counting.
type habit struct {
	// step is the largest between two close readings, and hourly the most in an hour.
	step, hourly float32
	// mark is the total at markedAt, from where the running hour is measured.
	mark     float64
	markedAt time.Duration
}

func newHabit(total float64, now time.Duration) habit { return habit{mark: total, markedAt: now} }

func (h *habit) restartAt(total float64, now time.Duration) { h.mark, h.markedAt = total, now }

// learn takes a step that was consumption, and how long it took.
func (h *habit) learn(step, total float64, took, now time.Duration) {
	if elapsed := now - h.markedAt; elapsed >= time.Hour {
		fade := float32(math.Exp(-float64(elapsed) / float64(habitLife)))
		h.step, h.hourly = h.step*fade, max(h.hourly*fade, float32(math.Abs(total-h.mark)/elapsed.Hours()))
		h.restartAt(total, now)
	}
	if took < time.Hour {
		h.step = max(h.step, float32(step))
	}
}

// reach says how far one meter's total can move.
type reach struct {
	habit      *habit
	unit, rate float64
	hasRate    bool
	// young says that the meter has shown no habit yet, and first that it has sent only once.
	young, first bool
}

// usual is the largest step that needs no confirming.
func (r reach) usual(elapsed time.Duration) float64 {
	least := r.unit
	if r.young {
		least *= youngStep
	}
	rate := 2 * max(r.rate, float64(r.habit.hourly))
	if r.first {
		rate = max(rate, plantRate*r.unit)
	}
	return max(least, 3*float64(r.habit.step)) + rate*elapsed.Hours()
}

// ceiling is the highest rate that the meter can have had for this long.
func (r reach) ceiling(elapsed time.Duration) float64 {
	if r.isWatched(elapsed) {
		return 10 * max(r.rate, r.unit)
	}
	return max(houseRate*r.unit, 2*r.rate, 2*float64(r.habit.hourly))
}

func (r reach) isWatched(elapsed time.Duration) bool {
	return r.hasRate && !r.young && elapsed <= watched
}

// possible is the largest step that can be consumption.
func (r reach) possible(elapsed time.Duration) float64 {
	loaded, least := min(elapsed, fullLoad), coarseStep*r.unit
	switch {
	case r.isWatched(elapsed):
		least = r.unit
	case r.young || r.habit.hourly == 0:
		loaded = elapsed
	}
	return r.usual(elapsed) + max(least, r.ceiling(elapsed)*loaded.Hours())
}
