package values

import (
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// addHazards reads the bits that a profile explains. No other bit of a maker's means anything here.
func (d *Reader) addHazards() {
	for _, m := range d.Models {
		if m.Alarms == nil {
			continue
		}
		flags, sent := d.flagsFor(m.Alarms)
		if !sent {
			continue
		}
		for hazard, condition := range m.Alarms.Conditions {
			d.T.KnownHazards |= hazard
			if condition.Holds(flags) {
				d.T.Hazards |= hazard
			}
		}
		if m.Alarms.LowBattery.Holds(flags) {
			d.T.Alarms |= meter.LowBattery
		}
	}
}

func (d *Reader) flagsFor(alarms *profile.MBusAlarms) (flags uint64, sent bool) {
	if len(alarms.In) == 0 {
		return uint64(d.Status), d.T.HasStatus
	}
	for i := range d.Trusted {
		if r := &d.List.Records[i]; slices.ContainsFunc(alarms.In, func(h profile.MBusBytes) bool { return string(h) == string(r.Header) }) {
			return wire.Little(r.Data), len(r.Data) <= 8
		}
	}
	return 0, false
}
