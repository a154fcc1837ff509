package collector

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// MeterStatus is the state of one exported meter.
type MeterStatus struct {
	// Name is the meter label: the configured name, else the id.
	Name  string
	Meter meter.Identity
	// Source is where it was last heard, or where it is listed.
	Source string
	// Protocol, Profile and Security are empty until it has been heard.
	Protocol, Profile, Security string
	Listed, Up                  bool
	// Own says that it cannot be a neighbour's: it is listed, on a wire, or opened by a key.
	Own bool
	// LastReading is zero if there has been none.
	LastReading time.Time
	// Signal is in dBm, or 0 if unknown.
	Signal float64
	Alarms meter.Alarms
	// Failure is why its latest telegram was refused; empty if it was taken.
	Failure meter.Reason
	// Notice is a sentence for the owner, such as that the meter needs its PIN.
	Notice string
	// Location is the flat or building that the list gives it, or empty.
	Location string
	// KnownHazards are those that the meter reports on, and Hazards those of them
	// that it has raised.
	Hazards, KnownHazards meter.Hazards
	// HeldSince is since when one of its totals has not been believed, or zero.
	HeldSince time.Time

	meter *roster.Meter
}

// Readings are a meter's values as the metrics page has them.
type Readings struct {
	// Values are in the units that the meter sent. No direction is Net.
	Values []meter.Value
	// Power is its recent active power, oldest first.
	Power []PowerSample
	// Billing are its values on due dates, newest first, and undated ones last.
	Billing []meter.BillingValue
}

// PowerSample is the active power at one time: positive for import.
type PowerSample struct {
	Time  time.Time
	Watts float64
}

// SourceStatus says how far the data of one source gets.
type SourceStatus struct {
	Name string
	// URL holds no password, and pins line settings that were found by listening.
	URL string
	Up  bool
	// Ended says that a file or pipe was read to its end.
	Ended bool
	// Problem is why the source is down or yields no frames, with the cure.
	Problem string
	// Frames are sound ones. Opened counts the telegrams among them that were
	// plain or could be decrypted, and Readings those that gave a meter values.
	Bytes, Frames, FrameErrors, Ignored, Opened, Readings uint64
	// Failure is why the latest frame was refused; nil once values have followed.
	Failure *meter.Error
}

// Neighbour is a meter that was heard but is not exported.
type Neighbour struct {
	Meter  meter.Identity
	Source string
	// Signal is in dBm, or 0 if unknown.
	Signal    float64
	Encrypted bool
	LastHeard time.Time
}

// Meters returns every exported meter, in no order.
func (c *Collector) Meters() []MeterStatus {
	meters, at := c.snapshot()
	all := make([]MeterStatus, 0, len(meters))
	for _, m := range meters {
		c.visit(m, func(r *record) { all = append(all, r.status(at)) })
	}
	return all
}

func (r *record) status(at moment) MeterStatus {
	m := r.meter
	status := MeterStatus{
		Name: m.Name, Meter: m.Identity, Source: m.Source, Protocol: r.protocol, Profile: r.profile, Security: r.security,
		Listed: m.Listing != nil, Own: m.Listing != nil || m.Opened || m.Link != meter.Radio, Up: m.IsUp(at.now), LastReading: r.lastReadingAt(at),
		Signal: r.freshSignal(at.now), Alarms: r.alarms, Failure: r.failure, Notice: r.notice,
		Location: r.location(), Hazards: r.hazards, KnownHazards: r.knownHazards, meter: m,
	}
	if held := r.values.heldFor(at.now); held > 0 {
		status.HeldSince = at.wall.Add(-held)
	}
	return status
}

// Readings returns the values of a meter that Meters returned.
func (c *Collector) Readings(m MeterStatus) (readings Readings) {
	c.visit(m.meter, func(r *record) {
		at := c.clock.read()
		r.eachValue(at.now, func(v meter.Value) { readings.Values = append(readings.Values, v) })
		r.eachBilling(func(b meter.BillingValue) { readings.Billing = append(readings.Billing, b) })
		for point := range r.values.power.oldestFirst {
			age := at.now - time.Duration(point.second)*time.Second
			readings.Power = append(readings.Power, PowerSample{at.wall.Add(-age), float64(point.watts) * multiplier(r.meter.Listing, meter.Power)})
		}
	})
	slices.SortFunc(readings.Values, func(a, b meter.Value) int {
		return cmp.Or(cmp.Compare(a.Quantity, b.Quantity), cmp.Compare(a.Phase, b.Phase),
			cmp.Compare(a.Direction, b.Direction), cmp.Compare(a.Tariff, b.Tariff))
	})
	return readings
}

// Sources returns every source, in the order of the configuration.
func (c *Collector) Sources() []SourceStatus {
	c.mu.Lock()
	defer c.mu.Unlock()
	sources := make([]SourceStatus, len(c.sources))
	for i, s := range c.sources {
		sources[i] = s.status
	}
	return sources
}

// Neighbours returns the meters most recently heard but not exported, in no order.
func (c *Collector) Neighbours() []Neighbour {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Collect(maps.Values(c.neighbours))
}
