package p1

import (
	"bytes"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// sealedStart is an empty system title, and the mark of a length of two bytes.
const sealedStart = "\x00\x82"

// sealedHead goes on to the security control byte.
const sealedHead = len(sealedStart) + 3

func startsSealed(data []byte) frame.Verdict {
	const encryptedWithTag = 0x30
	switch {
	case len(data) > 1 && data[1] != sealedStart[1]:
		return frame.None
	case len(data) < sealedHead:
		return frame.NeedMore
	case data[sealedHead-1] != encryptedWithTag || wire.Big(data[2:4]) > maxTelegram/2:
		return frame.None
	}
	return frame.Whole
}

// locateSealed goes by the ciphertext's length. What the closing digits cover is not known.
func (e *envelope) locateSealed(buf []byte) frame.Verdict {
	e.end = e.data + sealedHead - 1 + int(wire.Big(buf[e.data+2:][:2]))
	if e.length = e.end + 1 + crcDigits; len(buf) < e.length {
		return frame.NeedMore
	}
	if buf[e.end] != '!' {
		return frame.Damaged
	}
	return frame.Whole
}

// Ciphered returns the parts of a whole telegram whose data is ciphertext, or else nothing.
func Ciphered(whole []byte) (identification, fromLength []byte) {
	var e envelope
	if e.locateHead(whole) != frame.Whole || e.protection != sealed || e.locateSealed(whole) != frame.Whole {
		return nil, nil
	}
	return whole[:e.identificationEnd], whole[e.data+1 : e.end]
}

// Lines decodes the plaintext of what Ciphered has returned.
func (d *Decoder) Lines(identification, lines []byte, t *meter.Telegram) *meter.Error {
	lines, _, _ = bytes.Cut(bytes.TrimRight(lines, "\x00"), []byte("\n!"))
	whole := slices.Concat(identification, lines)
	return d.decode(whole, &envelope{identificationEnd: len(identification), data: len(identification), end: len(whole), protection: sealed}, t)
}
