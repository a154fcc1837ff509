package p1

import (
	"bytes"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obislist"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// appendFurther appends the values that are registers too. A peak has its time in a second bracket.
func (d *Decoder) appendFurther(values []meter.Value) []meter.Value {
	for i := range d.lines {
		l := &d.lines[i]
		if _, found := obis.Further(l.code); !found || l.count > 2 {
			continue
		}
		for at := range l.count {
			n, isNumber := parseNumber(l.value(at))
			measured, unit, known := n.measure()
			if bytes.EqualFold(n.unit, []byte("kVA")) || bytes.EqualFold(n.unit, []byte("VA")) {
				measured, unit, known = n.scaled(3*(len(n.unit)-len("VA"))), meter.VoltAmpere, true
			}
			if isNumber && known {
				values = obislist.AppendFurther(values, l.code, measured, unit)
			}
		}
	}
	return values
}

// addImplied adds the totals of a meter that a profile knows to send kWh without saying so.
func (d *Decoder) addImplied(identification []byte, t *meter.Telegram) {
	if slices.ContainsFunc(t.Values, func(v meter.Value) bool { return v.Quantity == meter.Energy }) {
		return
	}
	if !slices.ContainsFunc(d.lines, func(l line) bool { return l.code[3] == 8 && !bytes.Contains(l.last, []byte("*")) }) {
		return
	}
	p := d.profileOf(identification)
	if p == nil {
		return
	}
	for i := range d.lines {
		l := &d.lines[i]
		code := l.code
		if p.P1.PresentPeriod != nil && code[5] == *p.P1.PresentPeriod {
			code[5] = 255
		}
		// The point shows that the number is no count of Wh.
		if n, isNumber := parseNumber(l.last); isNumber && l.count == 1 && len(n.unit) == 0 && n.decimals > 0 {
			if value := obislist.Value(code, n.scaled(3), meter.WattHour); value.Quantity != 0 {
				t.Values, t.Profile, t.Notice = append(t.Values, value), p.Name, ""
			}
		}
	}
}

func (d *Decoder) profileOf(identification []byte) *profile.Profile {
	if p := d.env.Pinned; p != nil && p.P1 != nil {
		return p
	}
	for _, p := range d.env.Profiles.All() {
		if p.P1 != nil && slices.ContainsFunc(p.P1.KWhWithoutUnit, func(start string) bool { return bytes.HasPrefix(identification, []byte(start)) }) {
			return p
		}
	}
	return nil
}
