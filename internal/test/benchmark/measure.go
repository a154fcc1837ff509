//go:build linux

package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

const rowFormat = "%-52s %9s  %-16s %-4s  %s\n"

// row is one result beside its goal.
type row struct {
	work         string
	result, goal float64
	unit         string
	// atLeast says that the goal is a floor, not a ceiling.
	atLeast bool
	// measured gives the figures behind the result.
	measured string
}

func (r row) missed() bool {
	if r.atLeast {
		return !(r.result >= r.goal)
	}
	return !(r.result <= r.goal)
}

func (r row) print(out io.Writer) {
	bound, verdict := "at most", "ok"
	if r.atLeast {
		bound = "at least"
	}
	if r.missed() {
		verdict = "MISS"
	}
	fmt.Fprintf(out, rowFormat, r.work, fmt.Sprintf("%.3g%s", r.result, r.unit), fmt.Sprintf("%s %g%s", bound, r.goal, r.unit), verdict, r.measured)
}

// trial does a batch of work and returns the CPU time of one piece of it.
type trial func() (time.Duration, error)

// pair is a subject's time and its baseline's from the same round.
type pair struct{ subject, baseline time.Duration }

func (p pair) ratio() float64 { return float64(p.subject) / float64(p.baseline) }

func (p pair) row(work string, goal float64) row {
	return row{work: work, result: p.ratio(), goal: goal, measured: fmt.Sprintf("%s against %s", rounded(p.subject), rounded(p.baseline))}
}

// rounded keeps three digits.
func rounded(d time.Duration) time.Duration {
	step := time.Duration(1)
	for d/step >= 1000 {
		step *= 10
	}
	return d.Round(step)
}

// compare runs two trials in turns and returns the round with the median ratio.
func compare(rounds int, subject, baseline trial) (pair, error) {
	pairs := make([]pair, rounds)
	for i := range pairs {
		var err error
		if pairs[i].baseline, err = baseline(); err != nil {
			return pair{}, err
		}
		if pairs[i].subject, err = subject(); err != nil {
			return pair{}, err
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(a.ratio(), b.ratio()) })
	return pairs[rounds/2], nil
}

// cpuTime returns what work costs this process, garbage collection included.
// What was left over from before is collected first.
func cpuTime(work func()) time.Duration {
	now := func() time.Duration {
		var t unix.Timespec
		_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &t) // Linux always has this clock.
		return time.Duration(t.Nano())
	}
	runtime.GC()
	start := now()
	work()
	return now() - start
}

func processTime(state *os.ProcessState) time.Duration { return state.UserTime() + state.SystemTime() }
