package dlms

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/scale"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	awaitingEnergy = "This meter does not say in which unit it counts energy, so that is being measured against its power. " +
		"The totals follow after about 100 Wh of use, or after up to two hours if they are sent hourly."
	awaitingPower = "This meter does not say in which units it sends power and current, so they are being measured " +
		"against each other. They follow when the meter has a clear load."
)

// measureScales corrects the profile's scales, and takes away those that are in doubt.
func (d *Decoder) measureScales(r *reading, t *meter.Telegram) {
	rule := r.profile.DLMS.Measure
	text := r.find(obis.Code(rule.VouchedBy))
	vouched := rule.Ending != "" && text != nil && text.kind() == profile.String && bytes.HasSuffix(r.content(text.element), []byte(rule.Ending))
	sure := d.env.Memory.Scales.Take(cmp.Or(t.Meter.ID, t.Address), vouched, r.sample())
	for i := range r.items {
		it := &r.items[i]
		value, measures := it.measures()
		if !measures || it.selfScaled {
			continue
		}
		verdict := scale.Usual
		switch value.Quantity {
		case meter.Energy, meter.ReactiveEnergy:
			verdict = sure.Energy
		case meter.Power, meter.ReactivePower:
			verdict = sure.Power
		case meter.Current:
			verdict = sure.Current
		}
		switch verdict {
		case scale.Tenth:
			it.scale.Exponent--
		case scale.Usual:
		default:
			it.scale, it.awaited, t.Waiting = profile.Scale{}, true, true
		}
	}
	if sure.Power == scale.Unknown || sure.Current == scale.Unknown {
		addNotice(t, awaitingPower)
	}
	if sure.Energy == scale.Unknown {
		addNotice(t, awaitingEnergy)
	}
}

// sample reads the message at the profile's scales.
func (r *reading) sample() scale.Sample {
	var (
		s              scale.Sample
		volts, amperes [4]float64
		count          float64
	)
	for i := range r.items {
		it := &r.items[i]
		value, measures := it.measures()
		if !measures || !it.scale.Known || value.Tariff != 0 {
			continue
		}
		switch n := math.Abs(wire.Scale(r.raw(it), int(it.scale.Exponent))); {
		case value.Quantity == meter.Voltage:
			volts[value.Phase] = n
		case value.Quantity == meter.Current:
			amperes[value.Phase], count = n, wire.Scale(1, int(it.scale.Exponent))
		case value.Phase != 0:
		case value.Quantity == meter.Power:
			s.Watts, s.HasPower = s.Watts+n, true
		case value.Quantity == meter.ReactivePower:
			s.Vars += n
		case value.Quantity == meter.Energy:
			s.WattHours, s.HasEnergy = s.WattHours+n, true
		}
	}
	for phase, u := range volts {
		s.VoltAmperes, s.Rounding, s.HighestAmperes = s.VoltAmperes+u*amperes[phase], s.Rounding+u*count, max(s.HighestAmperes, amperes[phase])
	}
	if b := r.sent; len(b) == dateTimeSize && isDateTime(b) && !slices.Contains(b[dateSize:][:3], unspecified) {
		s.At = time.Date(int(wire.Big(b[:2])), time.Month(b[2]), int(b[3]), int(b[5]), int(b[6]), int(b[7]), 0, time.UTC)
	}
	return s
}
