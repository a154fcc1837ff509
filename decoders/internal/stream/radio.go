package stream

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

const (
	// linkHeader is the size of L, C and the address; radioHeader adds the first CI.
	linkHeader, radioHeader = 10, 11
	// longestRadio is a telegram of 256 bytes with the CRCs of format A, and a
	// few bytes that a receiver has left after it.
	longestRadio = 294

	sendNoReply = 0x44

	// allSigns is how many signs headerSigns knows, and fewestSigns how many a
	// telegram needs when its length fits exactly.
	allSigns, fewestSigns = 4, 2
)

// usualCIs open the layers that nearly all telegrams have.
var usualCIs = []byte{0x72, 0x78, 0x79, 0x7A, 0x7F, 0x8C, 0x8D, 0x8E, 0x90, 0xA0, 0xA1, 0xA2}

// isRadioHeader reports whether buf starts unmistakably like a radio telegram.
// One sign may be missing, since some meters lack a maker's code or a decimal id.
func isRadioHeader(buf []byte) bool { return len(buf) >= radioHeader && headerSigns(buf) >= allSigns-1 }

// headerSigns counts the fields that look as they do in most telegrams.
func headerSigns(buf []byte) (signs int) {
	if len(buf) < linkHeader || !mayStartRadio(buf) {
		return 0
	}
	for _, sign := range [allSigns]bool{
		buf[1] == sendNoReply,
		hasMaker(buf),
		hasDecimalID(buf),
		len(buf) >= radioHeader && bytes.IndexByte(usualCIs, buf[linkHeader]) >= 0,
	} {
		if sign {
			signs++
		}
	}
	return signs
}

func hasMaker(header []byte) bool {
	maker := binary.LittleEndian.Uint16(header[2:])
	return isLetter(maker) && isLetter(maker>>5) && isLetter(maker>>10)
}

func hasDecimalID(header []byte) bool {
	return !slices.ContainsFunc(header[4:8], func(b byte) bool { return b>>4 > 9 || b&0x0F > 9 })
}

// mayBeNoise reports whether chance could have formed a telegram that has at
// most one CRC. It takes less to rule that out where a frame is due.
func mayBeNoise(telegram []byte, due bool) bool {
	signs := headerSigns(telegram)
	if signs == allSigns || !due {
		return signs < allSigns
	}
	// Link management has a C field and a CI of its own, but a regular address.
	regular := hasMaker(telegram) && hasDecimalID(telegram) && (len(telegram) == linkHeader || ci.StartsLayer(telegram[linkHeader]))
	return signs < allSigns-1 && !regular
}

func isLetter(code uint16) bool { return code&0x1F >= 1 && code&0x1F <= 26 }

// radioControls are the C fields that a telegram may have.
var radioControls = func() (known [256]bool) {
	for c := range known {
		verdict, _ := link.ScanWireless([]byte{radioHeader, byte(c)})
		known[c] = verdict != frame.None
	}
	return known
}()

// mayStartRadio judges the L and C fields, as far as they are there.
func mayStartRadio(buf []byte) bool {
	return buf[0] >= linkHeader-1 && (len(buf) < 2 || radioControls[buf[1]])
}

// scanRadio judges a radio telegram with link CRCs. Noise passes one CRC every
// few minutes at a high baud rate, so the header must bear out a lone one.
func scanRadio(buf []byte) candidate {
	const firstBlock = linkHeader + 2
	if !mayStartRadio(buf) {
		return candidate{}
	}
	verdict, length := link.ScanWireless(buf)
	found := candidate{kind: Radio, verdict: verdict, length: length, linkCRCs: true}
	switch {
	case verdict == frame.None:
	case verdict == frame.Whole:
		found.certain = length > int(buf[0])+3 || headerSigns(buf[:length]) >= fewestSigns
		if !found.certain {
			return candidate{}
		}
	case len(buf) >= firstBlock && crc.EN13757(buf[:linkHeader]) == binary.BigEndian.Uint16(buf[linkHeader:]):
		var header [radioHeader]byte
		copy(header[:], buf[:linkHeader])
		copy(header[linkHeader:], buf[firstBlock:])
		found.certain = isRadioHeader(header[:]) && !isAllText(buf[:firstBlock])
	}
	return found
}

// hasOneCRC reports whether a telegram whose link CRCs hold is short and of
// format B, or a bare header of format A.
func hasOneCRC(telegram []byte) bool {
	const firstBlockB = 128
	return len(telegram) <= min(int(telegram[0])+3, firstBlockB)
}

// formatBHeaders remembers the telegrams whose format B CRC has held. Nothing
// else tells a damaged one from a telegram that never had a CRC. But one in
// 65,536 of those ends in a CRC by chance, so each that holds speaks only for the
// next few that fail.
type formatBHeaders map[[linkHeader]byte]uint8

// maxFormatBHeaders is how many are remembered before all are forgotten.
const maxFormatBHeaders = 4096

// note takes a telegram whose link CRCs hold.
func (known *formatBHeaders) note(telegram []byte) {
	const credit, most = 4, 250
	if len(telegram) != int(telegram[0])+1 {
		return
	}
	header := [linkHeader]byte(telegram)
	if *known == nil || len(*known) == maxFormatBHeaders && (*known)[header] == 0 {
		*known = formatBHeaders{}
	}
	(*known)[header] = min((*known)[header]+credit, most)
}

// showsDamage takes a telegram that does not end in its CRC.
func (known *formatBHeaders) showsDamage(telegram []byte) bool {
	header := [linkHeader]byte(telegram)
	left := (*known)[header]
	if left > 1 {
		(*known)[header]--
	} else {
		delete(*known, header)
	}
	return left > 0
}

// scanAmber is the frame.Scanner for an Amber stick's data indication: FF 03, a
// radio telegram from its L field on, and the XOR of all these.
func scanAmber(buf []byte) (frame.Verdict, int) {
	const dataIndication = 0x03
	switch {
	case len(buf) > 1 && buf[1] != dataIndication, len(buf) > 2 && (buf[2] < radioHeader-1 || !mayStartRadio(buf[2:])):
		return frame.None, 0
	case len(buf) < 3 || len(buf) < int(buf[2])+4:
		return frame.NeedMore, 0
	}
	length := int(buf[2]) + 4
	var sum byte
	for _, b := range buf[:length] {
		sum ^= b
	}
	switch telegram := buf[2 : length-1]; {
	case !isRadioHeader(telegram) && (sum != 0 || headerSigns(telegram) < fewestSigns):
		return frame.None, 0
	case sum != 0:
		return frame.Damaged, length
	}
	return frame.Whole, length
}
