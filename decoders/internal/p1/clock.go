package p1

import "time"

// parseClock reads YYMMDDhhmmss as if it were UTC. An S after it marks summer
// time, which is put back by an hour so that two times can be subtracted.
func parseClock(text []byte) time.Time {
	const digits = len("YYMMDDhhmmss")
	if len(text) < digits || len(text) > digits+1 || neverRead(text) {
		return time.Time{}
	}
	var field [digits / 2]int
	for i, c := range text[:digits] {
		if !isDigit(c) {
			return time.Time{}
		}
		field[i/2] = field[i/2]*10 + int(c-'0')
	}
	at := time.Date(2000+field[0], time.Month(field[1]), field[2], field[3], field[4], field[5], 0, time.UTC)
	switch {
	case field[1] < 1 || field[1] > 12 || field[2] < 1 || field[2] > 31 || field[3] > 23 || field[4] > 59 || field[5] > 59:
		return time.Time{}
	case text[len(text)-1] == 'S':
		return at.Add(-time.Hour)
	}
	return at
}

// meterClock returns the time that the telegram gives for itself, or zero.
func meterClock(lines []line) time.Time {
	for i := range lines {
		if lines[i].code == clock {
			return parseClock(lines[i].last)
		}
	}
	return time.Time{}
}
