// Package maker turns the formats of single makers into standard records. These
// formats have weak checks or none, so each is held to all that it offers, and
// gives no record if one fails.
package maker

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Input is what a format is read from.
type Input struct {
	// Telegram is the radio telegram from its L field on, without CRCs; nil on a wire.
	Telegram []byte
	CI       byte
	Data     []byte
	// Open decrypts blocks with the first key whose plaintext is sound.
	Open func(blocks []byte, access byte, isSound func(plain []byte) bool) ([]byte, *meter.Error)
}

// ReplacesRecords reports whether a format is the whole payload of a message,
// which may be in a security mode of the maker's own.
func ReplacesRecords(format string, scrambled bool) bool {
	switch format {
	case profile.DiehlScrambled, profile.BMetersRFM:
		return scrambled
	case profile.DiehlPRIOS, profile.Apator162, profile.Apator08, profile.ApatorNA1, profile.ApatorEITN, profile.ZennerEDC:
		return !scrambled
	}
	return false
}

// Read appends the records that a format holds.
func Read(format string, in Input, to Records) (Records, *meter.Error) {
	switch format {
	case profile.DiehlPRIOS:
		to = prios(in, to)
	case profile.DiehlScrambled:
		to = scrambledRecords(in, to)
	case profile.Apator162:
		return apator162(in.Data, to)
	case profile.Apator08:
		to = apator08(in.Data, to)
	case profile.ApatorNA1:
		return apatorNA1(in, to)
	case profile.ApatorEITN:
		to = apatorEITN(in, to)
	case profile.ZennerEDC:
		to = zennerEDC(in.Data, to)
	case profile.BMetersRFM:
		to = rfmTX1(in, to)
	case profile.Hydrodigit:
		to = hydrodigit(in.Data, to)
	case profile.Ei6500:
		to = ei6500(in.Data, to)
	}
	return to, nil
}

// afterHeader is where the data begins in a telegram with a short transport header.
const afterHeader = 15

// followsLink reports whether the CI field comes straight after the link layer, as
// the formats that count from the L field assume.
func (in Input) followsLink() bool {
	return len(in.Telegram) > afterHeader && in.Telegram[link.HeaderSize] == in.CI
}
