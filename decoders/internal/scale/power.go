package scale

import "math"

const (
	// Power over voltage times current is at most 1, but the three are not taken at one moment.
	highestRatio = 1.5
	// It is 0.58 in Norway's three-wire networks, and lower where one phase feeds in.
	lowestRatio = 0.25
	// directAmperes is more than any meter takes without current transformers.
	directAmperes = 150
	// patience is how many messages may doubt a tenth before it is measured anew.
	patience = 360
)

// weighPower reports whether the message speaks against a tenth that was measured earlier.
func (m *Meter) weighPower(s Sample) (doubted bool) {
	const leastCounts = 10
	if s.VoltAmperes < leastCounts*s.Rounding {
		return false
	}
	ratio := func() float64 {
		return math.Hypot(s.Watts, s.Vars) * m.Power.factor() / (s.VoltAmperes * m.Current.factor())
	}
	fits := func(r float64) bool { return r >= lowestRatio && r <= highestRatio }
	switch r := ratio(); {
	case fits(r) && m.Current == Unknown && s.HighestAmperes > directAmperes:
		// Both may be tenths.
	case fits(r):
		m.Power, m.Current, m.farBelow = max(m.Power, Usual), max(m.Current, Usual), 0
	// A load that is switched within a message gives any ratio, but a scale only ten times a sound one.
	case r > 2*highestRatio && fits(r/10) && m.Current == Tenth:
		m.Current = Usual
	case r > 2*highestRatio && fits(r/10) && m.Power == Unknown:
		m.Power, m.Current = Tenth, Usual
	case r > 2*highestRatio && m.Power == Usual: // It takes a second message to overturn a verdict.
		m.Power = Unknown
	case r < lowestRatio && fits(10*r) && m.Current != Tenth && s.HighestAmperes > directAmperes:
		m.Power, m.Current = max(m.Power, Usual), Tenth
	case r < lowestRatio && (m.Power == Tenth || m.Current == Tenth):
		if m.farBelow++; m.farBelow > patience {
			m.Power, m.Current, m.farBelow = Unknown, Unknown, 0
		}
		return true
	}
	return false
}
