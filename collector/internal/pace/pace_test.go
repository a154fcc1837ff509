package pace

import (
	"slices"
	"testing"
	"time"
)

func TestLifetime(t *testing.T) {
	const s, m, h = time.Second, time.Minute, time.Hour
	for name, c := range map[string]struct {
		gaps        []time.Duration
		least, most time.Duration
	}{
		"one gap is no pace": {[]time.Duration{s}, 36 * h, 36 * h},
		"every second":       {slices.Repeat([]time.Duration{s}, 30), 10 * s, 10 * s},
		"twice a day":        {slices.Repeat([]time.Duration{12 * h}, 4), 48 * h, 48 * h},
		"bursts of five":     {slices.Repeat([]time.Duration{2 * s, 2 * s, 2 * s, 2 * s, 15 * m}, 3), 16 * m, h},
		"an outage long ago": {slices.Concat(slices.Repeat([]time.Duration{m}, 9), []time.Duration{5 * h}, slices.Repeat([]time.Duration{m}, 20)), 4 * m, 4 * m},
		"a meter speeds up":  {slices.Concat(slices.Repeat([]time.Duration{m}, 9), slices.Repeat([]time.Duration{5 * s}, 60)), 20 * s, 20 * s},
	} {
		var p Pace
		var now time.Duration
		p.Note(now, now)
		for _, gap := range c.gaps {
			now += gap
			p.Note(now, now)
		}
		rule, restored := Rule{Unlearnt: 36 * h, Bursts: true}, Restore(p.Save(now), 0)
		if got := p.Lifetime(rule); got < c.least || got > c.most || restored.Lifetime(rule) != got {
			t.Errorf("%s: %v, and %v after a restart; want %v to %v", name, got, restored.Lifetime(rule), c.least, c.most)
		}
	}
}
