package words

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Reading returns a value's number with its unit, as in "18.565 kWh".
func Reading(v meter.Value) string {
	number, unit := Amount(v)
	return strings.TrimSpace(number + " " + unit)
}

// Amount returns a value's number and unit, as in "18.565" and "kWh". Heat
// that is counted in joules comes in GJ.
func Amount(v meter.Value) (number, unit string) {
	digits, unit := AppendAmount(nil, v.Number, v.Unit.String())
	return string(digits), unit
}

// AppendAmount is Amount for a number in the unit with this symbol. It appends
// the digits, which are also a JSON number, and returns the unit they are in.
func AppendAmount(dst []byte, number float64, symbol string) (digits []byte, unit string) {
	switch symbol {
	case "Wh":
		return appendDecimal(dst, number, 3), "kWh"
	case "varh":
		return appendDecimal(dst, number, 3), "kvarh"
	case "J":
		return appendDecimal(dst, number, 9), "GJ"
	}
	return appendDecimal(dst, number, 0), symbol
}

// exactDigits is how many digits survive a trip through a float64. Any further
// ones are the noise of scaling.
const exactDigits = 15

// appendDecimal appends number / 10^shift. It moves the point in the text,
// since a division would add noise.
func appendDecimal(dst []byte, number float64, shift int) []byte {
	if number == 0 || math.IsNaN(number) || math.IsInf(number, 0) {
		return append(dst, '0')
	}
	if number < 0 {
		dst, number = append(dst, '-'), -number
	}
	var scratch [32]byte
	digits, point := significand(scratch[:0], number)
	digits = bytes.TrimRight(digits, "0")
	point -= shift
	switch {
	case point <= 0:
		return append(appendZeros(append(dst, "0."...), -point), digits...)
	case point >= len(digits):
		return appendZeros(append(dst, digits...), point-len(digits))
	}
	return append(append(append(dst, digits[:point]...), '.'), digits[point:]...)
}

// significand returns the digits of a positive number, and how many of them
// stand before the point.
func significand(scratch []byte, number float64) (digits []byte, point int) {
	if number < 1<<53 && number == math.Trunc(number) {
		digits = strconv.AppendUint(scratch, uint64(number), 10)
		return digits, len(digits)
	}
	mantissa, exponent, _ := bytes.Cut(strconv.AppendFloat(scratch, number, 'e', exactDigits-1, 64), []byte("e"))
	power, _ := strconv.Atoi(string(exponent))
	mantissa[1] = mantissa[0] // Over the point.
	return mantissa[1:], power + 1
}

func appendZeros(dst []byte, count int) []byte {
	for range count {
		dst = append(dst, '0')
	}
	return dst
}
