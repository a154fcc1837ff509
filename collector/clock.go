package collector

import "time"

// clock tells the time. Ages are taken from a clock that only runs on, because a
// Raspberry Pi sets its wall clock only some time after booting.
type clock struct {
	source func() (time.Time, time.Duration)
	origin time.Duration
	// savedAt is the wall time in the state file, which was read at restoredAt.
	savedAt    time.Time
	restoredAt time.Duration
}

// moment is one look at the clock.
type moment struct {
	wall time.Time
	// now is the time since the start.
	now time.Duration
	// away is how long the exporter was not running. It grows when a wall clock
	// that was behind is set right.
	away time.Duration
}

func newClock(source func() (time.Time, time.Duration)) clock {
	if source == nil {
		started := time.Now()
		source = func() (time.Time, time.Duration) { now := time.Now(); return now, now.Sub(started) }
	}
	_, origin := source()
	return clock{source: source, origin: origin}
}

func (c *clock) read() moment {
	// A clock that is this far ahead is wrong.
	const longestAway = 5 * 365 * 24 * time.Hour
	wall, steady := c.source()
	at := moment{wall: wall, now: steady - c.origin}
	if !c.savedAt.IsZero() {
		at.away = max(min(wall.Sub(c.savedAt), longestAway), at.now-c.restoredAt) - (at.now - c.restoredAt)
	}
	return at
}
