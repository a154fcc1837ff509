package sml

import (
	"math"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// flow is the direction of power as a meter's status word tells it.
type flow uint8

const (
	unknownFlow flow = iota
	// idle is too little load to count, or an import on a meter that does not say.
	idle
	drawing
	feedingIn
)

// flow reads the status word of the first energy register that has one.
func (f *file) flow() flow {
	const (
		newLayout, newRunning, newFeedingIn = 0x04, 0x100, 0x800
		oldFeedingIn                        = 0x20
	)
	for i := range f.entries {
		e := &f.entries[i]
		if !e.hasStatus || e.code[0] != 1 || e.code[3] != 8 {
			continue
		}
		isNew := byte(e.status) == newLayout
		switch {
		case isNew && e.status&newFeedingIn != 0, !isNew && e.status&oldFeedingIn != 0:
			return feedingIn
		case isNew && e.status&newRunning != 0:
			return drawing
		}
		return idle
	}
	return unknownFlow
}

// signMagnitude makes a net power of 15.7.0, which is all that older meters
// send, with the direction from the status word.
func (f *file) signMagnitude(values []meter.Value) {
	if slices.ContainsFunc(values, func(v meter.Value) bool { return v.Quantity == meter.Power && v.Phase == 0 }) {
		return
	}
	for i := range f.entries {
		e := &f.entries[i]
		if unit, _ := e.unit.Unit(); e.code != (obis.Code{1, 0, 15, 7, 0, 255}) || unit != meter.Watt || !e.value.isNumber() {
			continue
		}
		watts := e.number()
		switch flow := f.flow(); {
		case flow == feedingIn && watts > 0:
			watts = -watts
		case flow == unknownFlow && watts > 0:
			continue
		}
		values[i] = meter.Value{Quantity: meter.Power, Direction: meter.Net, Unit: meter.Watt, Number: watts}
	}
}

// mendSign corrects the short powers that some meters wrongly mark as signed.
func (d *Decoder) mendSign(values []meter.Value, t *meter.Telegram) {
	for i := range values {
		value, e := &values[i], &d.file.entries[i]
		if value.Quantity != meter.Power || !math.Signbit(value.Number) || len(e.value.data) > 2 {
			continue
		}
		plate, _ := parseNameplate(d.file.serverID)
		switch p := d.profileOf(plate); {
		case p == nil:
			return
		case d.file.flow() == feedingIn:
			// The status bears out the sign of the sum, but says nothing of one phase.
			if value.Phase != 0 && p.SML.HasUnsignedPower(plate.number) {
				*value = meter.Value{}
			}
		case p.SML.HasUnsignedPower(plate.number):
			value.Number = wire.Scale(float64(e.value.bits()), int(e.scaler))
			t.Profile = p.Name
			if d.env.Explain {
				frame.Field(t, e.code.String(), "read as %s W: this meter wrongly marks it as signed", decimal(value.Number))
			}
		case value.Phase == 0 && d.file.flow() == drawing:
			// The status contradicts the sign: the list of meters may lack this one.
			*value = meter.Value{}
		}
	}
}

// signByStatus is for meters that may send their net power as a magnitude. Which
// of their phases feed in is then not known.
func (d *Decoder) signByStatus(values []meter.Value, t *meter.Telegram) {
	isNet := func(v meter.Value) bool { return v.Quantity == meter.Power && v.Direction == meter.Net }
	total := slices.IndexFunc(values, func(v meter.Value) bool { return isNet(v) && v.Phase == 0 })
	if total < 0 || values[total].Number <= 0 || d.file.flow() != feedingIn {
		return
	}
	plate, _ := parseNameplate(d.file.serverID)
	for _, p := range d.profiles() {
		if p.SML == nil || !p.SML.SignInStatus || p.SML.Manufacturer != string(plate.manufacturer) {
			continue
		}
		t.Profile, values[total].Number = p.Name, -values[total].Number
		for i, v := range values {
			if isNet(v) && v.Phase != 0 {
				values[i] = meter.Value{}
			}
		}
		return
	}
}

// profiles are those that may mend a sign. One that the user chose only for its
// line settings does not switch the others off.
func (d *Decoder) profiles() []*profile.Profile {
	if pinned := d.env.Pinned; pinned != nil && pinned.SML != nil {
		return []*profile.Profile{pinned}
	}
	return d.env.Profiles.All()
}

// profileOf returns the profile that lists the meter as one with a sign fault,
// or else any that lists others of its make.
func (d *Decoder) profileOf(plate nameplate) *profile.Profile {
	var sameMake *profile.Profile
	for _, p := range d.profiles() {
		if p.SML == nil || p.SML.Manufacturer != string(plate.manufacturer) || len(p.SML.UnsignedPower) == 0 {
			continue
		}
		if p.SML.HasUnsignedPower(plate.number) {
			return p
		}
		sameMake = p
	}
	return sameMake
}
