package p1

import (
	"bytes"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// maxDigits is what a 64-bit integer is sure to hold.
const maxDigits = 18

// number is a decimal as a telegram writes it, such as -0012.50*kW.
type number struct {
	// mantissa is the digits without the point, of which decimals follow it.
	mantissa         int64
	digits, decimals int
	// padded says that it has a needless leading zero.
	padded bool
	unit   []byte
}

func parseNumber(text []byte) (n number, ok bool) {
	if at := bytes.IndexByte(text, '*'); at >= 0 {
		text, n.unit = text[:at], text[at+1:]
	} else if at = bytes.IndexByte(text, ' '); at > 0 && at+1 < len(text) && text[at+1] == 'k' {
		text, n.unit = text[:at], text[at+1:]
	}
	negative := len(text) > 0 && text[0] == '-'
	if negative || len(text) > 0 && text[0] == '+' {
		text = text[1:]
	}
	for i, b := range text {
		switch {
		case isDigit(b) && n.digits < maxDigits:
			n.mantissa = n.mantissa*10 + int64(b-'0')
			n.digits++
		case b == '.' && i > 0 && i < len(text)-1 && n.decimals == 0:
			n.decimals = len(text) - 1 - i
		default:
			return number{}, false
		}
	}
	if negative {
		n.mantissa = -n.mantissa
	}
	n.padded = n.digits-n.decimals > 1 && text[0] == '0'
	return n, n.digits > 0
}

// scaled returns the number times ten to the exponent.
func (n number) scaled(exponent int) float64 {
	return wire.Scale(float64(n.mantissa), exponent-n.decimals)
}

// measure returns the number in a unit of the model, if its own unit is one.
func (n number) measure() (float64, meter.Unit, bool) {
	exponent, symbol := 0, n.unit
	if len(symbol) > 1 {
		switch symbol[0] {
		case 'k', 'K':
			exponent, symbol = 3, symbol[1:]
		case 'M':
			exponent, symbol = 6, symbol[1:]
		case 'G':
			exponent, symbol = 9, symbol[1:]
		}
	}
	for _, known := range units {
		if len(symbol) == len(known.symbol) && bytes.EqualFold(symbol, []byte(known.symbol)) {
			return n.scaled(exponent), known.unit, true
		}
	}
	return 0, meter.Unitless, false
}

// Meters differ in letter case: kvarh, kVArh.
var units = [...]struct {
	symbol string
	unit   meter.Unit
}{
	{"", meter.Unitless}, {"Wh", meter.WattHour}, {"W", meter.Watt}, {"V", meter.Volt}, {"A", meter.Ampere},
	{"varh", meter.VarHour}, {"var", meter.Var}, {"Hz", meter.Hertz}, {"J", meter.Joule}, {"m3", meter.CubicMeter},
}
