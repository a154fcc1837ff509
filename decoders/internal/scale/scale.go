// Package scale finds out whether a meter that sends no scales counts energy,
// power or current in tenths of the usual unit.
//
// Power cannot exceed voltage times current, and is seldom far below it. Energy
// is power over time.
package scale

import "time"

// Verdict is what is known of one quantity's scale.
type Verdict uint8

// The verdicts. The state file has them by these numbers.
const (
	Unknown Verdict = iota
	Usual
	Tenth
)

func (v Verdict) factor() float64 {
	if v == Tenth {
		return 0.1
	}
	return 1
}

// Scales are one meter's verdicts.
type Scales struct {
	Energy  Verdict `json:"energy"`
	Power   Verdict `json:"power"`
	Current Verdict `json:"current"`
	// Total is the last sum of the energy counts, by which a change of scale shows.
	Total float64 `json:"total"`
}

// Sample is one message, read at the usual scales.
type Sample struct {
	// At is the meter's own time, or zero.
	At time.Time
	// Watts and Vars add up both directions, and VoltAmperes and Amperes the phases.
	// Rounding is how much of VoltAmperes one count of each current makes.
	Watts, Vars, VoltAmperes, Rounding, HighestAmperes float64
	// WattHours adds up both directions.
	WattHours           float64
	HasPower, HasEnergy bool
}

// Meter measures one meter's scales.
type Meter struct {
	Scales
	// farBelow counts the messages in a row whose power was a tenth of what is usual.
	farBelow int
	// The window is the time in which energy is held against power.
	window struct {
		from, last                 time.Time
		covered                    time.Duration
		wattHours, integral, watts float64
	}
}

// Vouched returns a meter whose scales are the usual ones until it shows otherwise.
func Vouched() Meter { return Meter{Scales: Scales{Energy: Usual, Power: Usual, Current: Usual}} }

// Take learns from a message, and returns the scales by which it may be read.
func (m *Meter) Take(s Sample) Scales {
	before := m.Power
	doubted := s.HasPower && s.VoltAmperes > 0 && m.weighPower(s)
	if m.Power != before {
		m.window.from = time.Time{}
	}
	m.weighEnergy(s)
	sure := m.Scales
	if doubted {
		sure.Power, sure.Current = withoutTenth(sure.Power), withoutTenth(sure.Current)
	}
	return sure
}

func withoutTenth(v Verdict) Verdict {
	if v == Tenth {
		return Unknown
	}
	return v
}
