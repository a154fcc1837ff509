package scale

import "time"

const (
	// longestGap is the longest time between two powers that still counts as watched.
	longestGap = 2 * time.Minute
	// leastWattHours is ten counts of the coarser scale.
	leastWattHours = 100
	// leastWindow evens out a load that is switched between two messages.
	leastWindow = 5 * time.Minute
)

func (m *Meter) weighEnergy(s Sample) {
	w := &m.window
	if gap := s.At.Sub(w.last); s.HasPower && !s.At.IsZero() {
		if gap < 0 {
			w.from = time.Time{}
		} else if gap <= longestGap {
			w.covered, w.integral = w.covered+gap, w.integral+(w.watts+s.Watts)/2*gap.Hours()
		}
		w.last, w.watts = s.At, s.Watts
	}
	if !s.HasEnergy {
		return
	}
	if hasLeaptTenfold(m.Total, s.WattHours) {
		m.Energy, w.from = Unknown, time.Time{}
	}
	m.Total = s.WattHours
	span, used := s.At.Sub(w.from), w.integral*m.Power.factor()
	isWatched := !w.from.IsZero() && m.Power != Unknown && w.covered >= span*4/5
	if isWatched && (used < leastWattHours || span < leastWindow) {
		return
	}
	if isWatched {
		m.judgeEnergy((s.WattHours - w.wattHours) / used)
	}
	w.from, w.wattHours, w.covered, w.integral = s.At, s.WattHours, 0, 0
}

// judgeEnergy takes what the meter has counted over what its power adds up to.
func (m *Meter) judgeEnergy(ratio float64) {
	measured := Unknown
	if ratio >= 0.5 && ratio <= 2 {
		measured = Usual
	} else if ratio >= 5 && ratio <= 20 {
		measured = Tenth
	}
	switch {
	case measured == Unknown || measured == m.Energy:
	case m.Energy == Unknown:
		m.Energy = measured
	default: // It takes a second window to overturn a verdict.
		m.Energy = Unknown
	}
}

// hasLeaptTenfold tells a change of scale from the first hours of a new meter.
func hasLeaptTenfold(before, now float64) bool {
	const young = 100_000
	return max(before, now) > young && before > 0 && now > 0 && (now > 5*before || now < before/5)
}
