package p1

import (
	"bytes"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Without a CRC, a digit that turns into another shows only in its parity. The
// checks here find the rest: lost, added and garbled characters.

var (
	dsmrVersion   = obis.Code{1, 3, 0, 2, 8, 255}
	emucsVersion  = obis.Code{0, 0, 96, 1, 4, 255}
	clock         = obis.Code{0, 0, 1, 0, 0, 255}
	messageCode   = obis.Code{0, 0, 96, 13, 1, 255}
	tariffInForce = obis.Code{0, 0, 96, 14, 0, 255}
)

func energy(direction, tariff byte) obis.Code { return obis.Code{1, 0, direction, 8, tariff, 255} }

// impliesCRC reports a line that only telegrams with a CRC have: the version
// of DSMR 4 or e-MUCS, or a clock that ends in S for summer or W for winter.
func impliesCRC(l line) bool {
	if l.code == dsmrVersion {
		return bytes.Compare(l.last, []byte("4")) >= 0
	}
	return l.code == emucsVersion || l.code == clock && len(l.last) == len("YYMMDDhhmmssW")
}

// field is how one value is written.
type field struct {
	code             obis.Code
	quantity         meter.Quantity
	digits, decimals int
	// unit holds the start of the unit's text.
	unit [8]byte
}

// layout is how all the values of a telegram are written.
type layout struct {
	identification []byte
	fields         []field
}

func (l *layout) equal(other *layout) bool {
	return bytes.Equal(l.identification, other.identification) && slices.Equal(l.fields, other.fields)
}

func (l *layout) set(other *layout) {
	l.identification, l.fields = append(l.identification[:0], other.identification...), append(l.fields[:0], other.fields...)
}

// read describes a telegram. The count of digits matters only for a meter that
// fills its numbers up with zeros.
func (l *layout) read(identification []byte, lines []line) *meter.Error {
	l.identification, l.fields = append(l.identification[:0], identification...), l.fields[:0]
	padded := false
	for i := range lines {
		next := &lines[i]
		value, isMain := obis.Lookup(next.code)
		n, ok := next.subReading()
		_, isFurther := obis.Further(next.code)
		switch {
		case isMain && len(next.last) > 0:
			if n, ok = parseNumber(next.last); !ok {
				return frame.Errorf(meter.Malformed, "p1: the value of %s is no number", next.code)
			}
		case isFurther:
			n, _ = parseNumber(next.last)
		case isIDCode(next.code):
			n = number{digits: len(next.last)}
		case !ok:
			continue
		}
		f := field{code: next.code, quantity: value.Quantity, digits: n.digits, decimals: n.decimals}
		copy(f.unit[:], n.unit)
		l.fields, padded = append(l.fields, f), padded || n.padded
	}
	for i := range l.fields {
		if !padded {
			l.fields[i].digits = 0
		}
	}
	return nil
}

// checkUniform wants one unit for each quantity and no value twice. DSMR also
// writes all of a quantity with the same digits.
func (l *layout) checkUniform(isDSMR bool) *meter.Error {
	for i, f := range l.fields {
		for _, earlier := range l.fields[:i] {
			switch {
			case f.quantity == 0 || f.quantity != earlier.quantity:
			case f.code == earlier.code:
				return frame.Errorf(meter.Malformed, "p1: %s comes twice in a telegram without a CRC", f.code)
			case f.unit != earlier.unit || isDSMR && (f.digits != earlier.digits || f.decimals != earlier.decimals):
				return frame.Errorf(meter.Malformed, "p1: %s and %s are written differently in a telegram without a CRC", earlier.code, f.code)
			}
		}
	}
	return nil
}

// habits is what earlier telegrams showed about how the meter writes them.
type habits struct {
	// protected is the identification of the last telegram with a checksum.
	protected []byte
	// usual is the last layout that came twice in a row.
	usual, previous, current layout
}

// check refuses a telegram without a CRC if there is any sign of damage.
func (h *habits) check(identification []byte, has protection, lines []line) *meter.Error {
	if has != unprotected {
		h.protected = append(h.protected[:0], identification...)
	} else if bytes.Equal(identification, h.protected) || slices.ContainsFunc(lines, impliesCRC) {
		return frame.Errorf(meter.Checksum, "p1: this kind of telegram has a checksum, but it is missing")
	}
	if has == crc16 {
		return nil
	}
	if err := h.current.read(identification, lines); err != nil {
		return err
	}
	sends := func(code obis.Code) bool {
		return slices.ContainsFunc(lines, func(l line) bool { return l.code == code })
	}
	isDSMR := sends(tariffInForce) && sends(messageCode)
	if err := h.current.checkUniform(isDSMR); err != nil {
		return err
	}
	if isDSMR && (sends(energy(1, 1)) != sends(energy(1, 2)) || sends(energy(2, 1)) != sends(energy(2, 2))) {
		return frame.Errorf(meter.Malformed, "p1: one of the two tariffs is missing in a telegram without a CRC")
	}
	if h.current.equal(&h.previous) {
		h.usual.set(&h.current)
	}
	h.previous.set(&h.current)
	if bytes.Equal(identification, h.usual.identification) && !h.current.equal(&h.usual) {
		return frame.Errorf(meter.Malformed, "p1: the telegram has no CRC, and its codes, digits or units differ from the earlier ones")
	}
	return nil
}
