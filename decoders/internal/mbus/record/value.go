package record

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// coding is how a value is written.
type coding uint8

const (
	reserved coding = iota
	empty
	binary
	float
	bcd
	negativeBCD
	text
	variable
)

type dataField struct {
	coding coding
	size   uint8
}

// dataFields is indexed by the low half of a DIF.
var dataFields = [16]dataField{
	{empty, 0}, {binary, 1}, {binary, 2}, {binary, 3}, {binary, 4}, {float, 4}, {binary, 6}, {binary, 8},
	{empty, 0}, {bcd, 1}, {bcd, 2}, {bcd, 3}, {bcd, 4}, {variable, 0}, {bcd, 6}, {reserved, 0},
}

// variableField reads the length byte, LVAR.
func variableField(lvar byte) dataField {
	switch {
	case lvar <= 0xBF:
		return dataField{text, lvar}
	case lvar <= 0xC9:
		return dataField{bcd, lvar - 0xC0}
	case lvar >= 0xD0 && lvar <= 0xD9:
		return dataField{negativeBCD, lvar - 0xD0}
	case lvar >= 0xE0 && lvar <= 0xEF:
		return dataField{binary, lvar - 0xE0}
	case lvar >= 0xF0 && lvar <= 0xF4:
		return dataField{binary, 4 * (lvar - 0xEC)}
	case lvar == 0xF5:
		return dataField{binary, 48}
	case lvar == 0xF6:
		return dataField{binary, 64}
	}
	return dataField{reserved, 0}
}

// Number returns the value in the unit of the record's Kind. It is false for
// a record that holds no number, or one that the meter marks as invalid.
func (r *Record) Number() (float64, bool) {
	if r.Kind.form > count || r.Profile != NoProfile || r.isPlaceholder() {
		return 0, false
	}
	n, ok := decode(r.coding, r.Data, r.Kind.form == count)
	return r.scale(n), ok
}

// isPlaceholder reports whether a stored total says that there is no value yet.
func (r *Record) isPlaceholder() bool {
	if q := r.Kind.Quantity; r.Storage == 0 || len(r.Data) < 2 || q != meter.Energy && q != meter.Volume && q != meter.HeatCostAllocation {
		return false
	}
	return allErased(r.Data) || r.coding == bcd && string(r.Data) == "\x00\x00\x00\x80"
}

// IsDate reports whether the record is a plain date, with or without a time.
func (r *Record) IsDate() bool {
	return !r.Changed && (r.Kind == &primary[0x6C] || r.Kind == &primary[0x6D])
}

// IsEveryYear reports whether a date has the year 127, which stands for each.
func (r *Record) IsEveryYear() bool {
	return len(r.Data) == 2 && r.Data[0]>>5 == 7 && r.Data[1]>>4 == 0x0F && r.Data[1]&0x0F-1 < 12
}

// Saturated reports whether the value is the largest that its field can hold,
// which meters send for a sensor that is missing.
func (r *Record) Saturated() bool {
	top := len(r.Data) - 1
	return r.coding == binary && top >= 0 && r.Data[top] == 0x7F && allErased(r.Data[:top])
}

func (m *Meaning) scale(n float64) float64 {
	if exponent := int(m.Kind.exponent) + int(m.exponent); exponent != 0 {
		n = wire.Scale(n, exponent)
	}
	if c := m.Kind.conversion; c != nil {
		n = (n + c.add) * c.times / c.over
	}
	return n
}

func decode(c coding, data []byte, unsigned bool) (float64, bool) {
	if len(data) == 0 {
		return 0, false
	}
	switch c {
	case binary:
		if len(data) > 8 {
			return 0, false
		}
		n := wire.Little(data)
		if unsigned {
			return float64(n), true
		}
		// The most negative number stands for "invalid".
		return float64(wire.Signed(n, len(data))), n != 1<<(8*len(data)-1)
	case float:
		n := float64(math.Float32frombits(uint32(wire.Little(data))))
		return n, !math.IsNaN(n) && !math.IsInf(n, 0)
	case bcd:
		n, ok := BCD(data)
		return float64(n), ok
	case negativeBCD:
		n, ok := BCD(data)
		return float64(-n), ok && n >= 0
	default:
		return 0, false
	}
}

// BCD reads up to 18 digits, lowest first. F as the top digit is a minus sign;
// any other digit above 9 makes the number invalid.
func BCD(data []byte) (int64, bool) {
	n, sign := int64(0), int64(1)
	for i := len(data) - 1; i >= 0; i-- {
		high, low := data[i]>>4, data[i]&0x0F
		if high == 0xF && i == len(data)-1 {
			high, sign = 0, -1
		}
		if high > 9 || low > 9 {
			return 0, false
		}
		n = n*100 + int64(high*10+low)
	}
	return sign * n, true
}

// Time returns a date of type G, F or I. It is the meter's wall clock, whose
// zone is not known, given as UTC.
func (r *Record) Time() (time.Time, bool) {
	if r.Kind.form != date || r.coding != binary {
		return time.Time{}, false
	}
	const invalidBit = 0x80
	var second, minute, hour, century byte
	day := r.Data
	switch len(r.Data) {
	case 2:
	case 4:
		minute, hour, century, day = r.Data[0], r.Data[1]&0x1F, r.Data[1]>>5&3, r.Data[2:]
	case 6:
		second, minute, hour, day = r.Data[0]&0x3F, r.Data[1], r.Data[2]&0x1F, r.Data[3:]
	default:
		return time.Time{}, false
	}
	year, month := int(day[0]>>5|day[1]>>4<<3), time.Month(day[1]&0x0F)
	if minute&invalidBit != 0 || minute&0x3F > 59 || second > 59 || hour > 23 || year > 99 {
		return time.Time{}, false
	}
	// Older meters give no century; the standard reads their years up to 80 as 20xx.
	if century == 0 && year <= 80 {
		century = 1
	}
	t := time.Date(1900+100*int(century)+year, month, int(day[0]&0x1F), int(hour), int(minute&0x3F), int(second), 0, time.UTC)
	return t, t.Month() == month
}

// Text returns the content of a record that is no number, in printable
// characters; it is empty if there is none.
func (r *Record) Text() string {
	if t, ok := r.Time(); ok {
		return formatTime(t, len(r.Data) > 2)
	}
	switch form := r.Kind.form; {
	case len(r.Data) == 0:
		return ""
	case form == secret:
		return "<hidden>"
	case form == date && len(r.Data) == 3:
		return fmt.Sprintf("%02d:%02d:%02d", r.Data[2]&0x1F, r.Data[1]&0x3F, r.Data[0]&0x3F)
	case r.coding == text && r.Profile == NoProfile:
		return printable(r.Data)
	case r.Profile != NoProfile, len(r.Data) > 8 && r.coding == binary:
		return Hex(r.Data)
	case form == label && r.coding == binary && len(r.Data) <= 6:
		return strconv.FormatUint(wire.Little(r.Data), 10)
	case form == label:
		return Hex(reversed(r.Data))
	}
	return ""
}

// formatTime starts from RFC 3339, the one layout for which package time has a fast path.
func formatTime(t time.Time, withClock bool) string {
	text := t.AppendFormat(make([]byte, 0, len(time.RFC3339)), time.RFC3339)
	if !withClock {
		return string(text[:len(time.DateOnly)])
	}
	text[len(time.DateOnly)] = ' '
	return string(text[:len(time.DateTime)])
}

// Hex writes bytes in upper-case hex without the cost of package fmt.
func Hex(data []byte) string {
	const digits = "0123456789ABCDEF"
	text := make([]byte, 0, 64)
	for _, b := range data {
		text = append(text, digits[b>>4], digits[b&0x0F])
	}
	return string(text)
}

// printable reads Latin-1 that is sent last character first. Anything else
// comes out in hex.
func printable(data []byte) string {
	var b strings.Builder
	for _, c := range reversed(data) {
		b.WriteRune(rune(c))
	}
	s := strings.Trim(b.String(), "\x00 ")
	if strings.ContainsFunc(s, func(c rune) bool { return !unicode.IsPrint(c) }) {
		return Hex(data)
	}
	return s
}

func reversed(data []byte) []byte {
	data = slices.Clone(data)
	slices.Reverse(data)
	return data
}
