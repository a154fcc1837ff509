package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// precision is the number of digits that a spreadsheet keeps of a number.
const precision = 15

var (
	grouped      = regexp.MustCompile(`^[1-9][0-9]{0,2}([.,'’][0-9]{3})+$`)
	zeroDecimals = regexp.MustCompile(`[.,]00?$`)
	formulaError = regexp.MustCompile(`^(#N/A|#NV|#[A-Z/0]+[!?])$`)
)

// cleanCell removes what people add to keep a spreadsheet from reading a cell
// as a number: ="0123" or '0123.
func cleanCell(cell string) string {
	cell = trim(cell)
	if quoted, ok := strings.CutPrefix(cell, `="`); ok {
		return trim(strings.TrimSuffix(quoted, `"`))
	}
	if rest, ok := strings.CutPrefix(cell, "'"); ok {
		return trim(strings.TrimSuffix(rest, "'"))
	}
	return cell
}

func isFormulaError(cell string) bool {
	return strings.HasPrefix(cell, "#") && formulaError.MatchString(cell)
}

// plainInteger undoes a number format, as in 12,345,678 or 12345678.0.
func plainInteger(cell string) string {
	if !strings.ContainsAny(cell, ".,'’") {
		return cell
	}
	whole := zeroDecimals.ReplaceAllString(cell, "")
	if grouped.MatchString(whole) || isDigits(whole) {
		return squeeze(whole)
	}
	return cell
}

// zerosAfterPrecision counts the digits of a number past a spreadsheet's
// precision, if all of them are zeros.
func zerosAfterPrecision(number string) int {
	if !isDigits(number) || number[0] == '0' || len(strings.TrimRight(number, "0")) > precision {
		return 0
	}
	return max(0, len(number)-precision)
}

// parseKeyCell refuses a key that has been through a number. An empty cell is no key.
func parseKeyCell(cell string) (meter.Key, error) {
	// A key that was made by padding a short one with zeros has fewer digits.
	const fewestRounded = precision - 3
	switch number := plainInteger(cell); {
	case cell == "", cell == "-", strings.EqualFold(cell, "NOKEY"):
		return meter.Key{}, nil
	case zerosAfterPrecision(number) > precision/2 && len(strings.TrimRight(number, "0")) >= fewestRounded:
		return meter.Key{}, errors.New("a spreadsheet rounded the key to 15 digits: " + retypeAsText + " (if it does end in these zeros, write 0x before it)")
	case isDigits(number) && len(number) < keyLength:
		return meter.Key{}, fmt.Errorf("the key has %d digits, not 32; a spreadsheet may have dropped its leading zeros: %s", len(number), retypeAsText)
	}
	return parseKey(cell)
}
