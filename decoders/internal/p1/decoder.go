// Package p1 decodes the text telegrams of DSMR, P1 and IEC 62056-21 push.
package p1

import (
	"bytes"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obislist"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const noUnitNotice = "The meter sends its readings without a unit, so they are not exported as values. " +
	"--collector.registers exports the bare numbers."

// Decoder keeps buffers between telegrams.
type Decoder struct {
	env *frame.Env
	// text is a copy of the telegram, into which lines point.
	text      []byte
	lines     []line
	list      obislist.List
	subValues [maxChannel + 1]meter.Value

	manufacturer memo
	ids          [maxChannel + 1]memo
	habits       habits
}

// NewDecoder returns a decoder that has seen nothing.
func NewDecoder(env *frame.Env) *Decoder { return &Decoder{env: env} }

// Frame decodes a telegram that Scan found whole.
func (d *Decoder) Frame(whole []byte, t *meter.Telegram) {
	var e envelope
	e.locate(whole)
	t.Err = d.decode(whole, &e, t)
}

// Payload checks and decodes a telegram that came inside a DLMS cipher. It
// leaves the telegram's security and address as they are, and all of it if the
// payload is no whole telegram.
func (d *Decoder) Payload(payload []byte, t *meter.Telegram) *meter.Error {
	var e envelope
	switch verdict := e.locate(payload); {
	case verdict == frame.None:
		return frame.Errorf(meter.Malformed, "p1: the payload does not start like a telegram")
	case verdict != frame.Whole:
		return frame.Errorf(meter.Truncated, "p1: the telegram has no closing line")
	case !e.holds(payload):
		return frame.Errorf(meter.Checksum, "p1: the telegram's checksum fails")
	case len(bytes.Trim(payload[e.length:], "\r\n\x00")) > 0:
		return frame.Errorf(meter.Malformed, "p1: stray bytes follow the telegram")
	}
	return d.decode(payload, &e, t)
}

func (d *Decoder) decode(whole []byte, e *envelope, t *meter.Telegram) *meter.Error {
	t.Protocol, t.Link = "p1", meter.Port
	hasParity := whole[0]&parityBit != 0
	if hasParity {
		d.text = appendWithoutParity(d.text[:0], whole[:e.end])
	} else {
		d.text = append(d.text[:0], whole[:e.end]...)
	}
	identification := d.text[1:e.identificationEnd]
	err := d.readLines(d.text[e.data:], e.protection != crc16)
	if d.env.Explain {
		explainEnvelope(t, e, identification, hasParity)
		explainLines(t, d.lines)
	}
	if err == nil {
		err = d.habits.check(identification, e.protection, d.lines)
	}
	if err != nil {
		// The id may be what was damaged, so the telegram names no meter.
		return err
	}
	t.Meter = meter.Identity{ID: d.id(0), Manufacturer: d.manufacturer.of(identification, manufacturer), Medium: "electricity"}
	d.addValues(t)
	d.addImplied(identification, t)
	d.addHeat(t)
	subLines := d.addSubMeters(t)
	t.Clock = meterClock(d.lines)
	if len(t.Values) == 0 && len(t.SubMeters) > 0 {
		// A heat network's gateway measures nothing itself.
		t.Meter.Medium = t.SubMeters[0].Meter.Medium
	}
	if !d.env.Registers {
		return nil
	}
	for i := range d.lines {
		if l := &d.lines[i]; d.list.Values[i].Quantity == 0 && !slices.Contains(subLines[:], l) {
			l.addRegister(t)
		}
	}
	return nil
}

// addValues adds the port's own values, and a notice if they are poor.
func (d *Decoder) addValues(t *meter.Telegram) {
	var energies, wholeKWh, unitless int
	d.list.Reset(len(d.lines))
	for i := range d.lines {
		l := &d.lines[i]
		if _, isMain := obis.Lookup(l.code); !isMain || l.count != 1 {
			continue
		}
		n, isNumber := parseNumber(l.last)
		measured, unit, known := n.measure()
		if !isNumber || !known {
			continue
		}
		d.list.Set(i, l.code, measured, unit)
		switch quantity := d.list.Values[i].Quantity; {
		case quantity == meter.Energy:
			energies++
			if n.decimals == 0 && bytes.EqualFold(n.unit, []byte("kWh")) {
				wholeKWh++
			}
		case quantity == 0 && unit == meter.Unitless:
			unitless++
		}
	}
	d.list.Settle()
	t.Values = d.appendFurther(obislist.AppendTotalPower(d.list.AppendTo(t.Values)))
	switch {
	case energies > 0 && wholeKWh == energies && !slices.ContainsFunc(d.lines, isErrorRegister):
		t.Notice = obislist.PINNotice
	case len(t.Values) == 0 && unitless > 0:
		t.Notice = noUnitNotice
	}
}

// isErrorRegister marks a readout of an older meter, which has no PIN.
func isErrorRegister(l line) bool {
	return string(l.address) == "FF" || l.code[2] == 97 && l.code[3] == 97 && l.code[4] == 255
}
