package stream

import (
	"bytes"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/dlms"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/p1"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/sml"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/tic"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The first bytes of frames. A radio telegram may start with any.
const (
	wiredLong       = 0x68
	wiredShort      = 0x10
	wiredStop       = 0x16
	acknowledgement = 0xE5
	hdlcFlag        = 0x7E
	smlEscape       = 0x1B
	p1Start         = '/'
	p1WithParity    = '/' | 0x80 // 7E1 read as 8N1.
	ticStart        = 0x02
	ticWithParity   = ticStart | 0x80
	amberStart      = 0xFF
	plainAPDU       = 0x0F
	cipheredAPDU    = 0xDB
)

// candidate is what stands at one place.
type candidate struct {
	kind    Kind
	verdict frame.Verdict
	// certain says that noise would hardly ever look like this.
	certain bool
	// doubtful says that a whole frame may have lost its end, and taken the start
	// of the next for it.
	doubtful bool
	// linkCRCs says that a radio telegram was found by them.
	linkCRCs bool
	length   int
	// err replaces the usual report of a damaged frame.
	err *meter.Error
}

// opener describes the frames that start with one byte.
type opener struct {
	kind Kind
	scan frame.Scanner
	// proof is how many bytes the scanner must have accepted before an unfinished
	// frame is more than noise; 0 if it never is.
	proof int
}

var openers = [256]opener{
	wiredLong:     {Wired, link.ScanWired, 6},
	wiredShort:    {Wired, link.ScanWired, 0},
	hdlcFlag:      {HDLC, dlms.ScanHDLC, 14},
	smlEscape:     {SML, sml.Scan, 8},
	p1Start:       {P1, p1.Scan, 40},
	p1WithParity:  {P1, p1.Scan, 40},
	ticStart:      {TIC, tic.Scan, 20},
	ticWithParity: {TIC, tic.Scan, 20},
	amberStart:    {Amber, scanAmber, 2 + radioHeader},
	im871aStart:   {IMST, scanIM871A, 3 + radioHeader},
	slipEnd:       {IMST, scanIU891A, iu891aHeader + radioHeader},
	plainAPDU:     {APDU, dlms.ScanAPDU, 0},
	cipheredAPDU:  {APDU, dlms.ScanAPDU, 18},
}

// scanOpened judges the frame that the first byte of buf opens.
func scanOpened(buf []byte) candidate {
	opener := &openers[buf[0]]
	if opener.scan == nil {
		return candidate{}
	}
	verdict, length := opener.scan(buf)
	found := candidate{kind: opener.kind, verdict: verdict, length: length}
	if verdict == frame.NeedMore {
		found.certain = opener.proof > 0 && len(buf) >= opener.proof
	} else {
		found.certain = verdict != frame.None && buf[0] != wiredShort
	}
	switch {
	case !found.certain:
	case buf[0] == amberStart && verdict == frame.NeedMore:
		found.certain = isRadioHeader(buf[2:])
	case buf[0] == cipheredAPDU:
		// A system title starts with its maker's three letters.
		found.certain = len(bytes.Trim(buf[2:5], "ABCDEFGHIJKLMNOPQRSTUVWXYZ")) == 0
	}
	return found
}

// isUnmistakable reports whether a frame starts here, sound or not.
func (c candidate) isUnmistakable() bool { return c.certain || c.verdict == frame.Whole }

// scanChecksummed judges the frames that show their own ends, wherever they stand.
func scanChecksummed(buf []byte, final bool) candidate { return orRadio(scanOpened(buf), buf, final) }

// orRadio weighs a frame against a radio telegram with link CRCs, which may
// start with any byte. With final set, one that has not ended makes way.
func orRadio(opened candidate, buf []byte, final bool) candidate {
	if opened.verdict == frame.Whole || opened.verdict == frame.NeedMore && !final {
		return opened
	}
	radio := scanRadio(buf)
	if radio.verdict == frame.Whole || radio.verdict == frame.NeedMore && !final || radio.verdict != frame.None && !opened.certain {
		return radio
	}
	return opened
}

// kindOpenedBy returns the kind of frame that data unmistakably starts, or 0.
func kindOpenedBy(data []byte) Kind {
	if found := scanOpened(data); found.certain || found.verdict == frame.Whole && found.length == len(data) {
		return found.kind
	}
	if isRadioHeader(data) || scanRadio(data).certain {
		return Radio
	}
	return 0
}

// plainNoise counts the first bytes of buf at which no scanner can find anything.
func plainNoise(buf []byte) (count int) {
	for ; count+1 < len(buf) && openers[buf[count]].scan == nil; count++ {
		if radioControls[buf[count+1]] {
			if verdict, _ := link.ScanWireless(buf[count:]); verdict != frame.None {
				break
			}
		}
	}
	return count
}

// nextGoodFrame returns where a frame stands, past the start of buf, that cannot
// be part of an unfinished one before it; or 0.
func nextGoodFrame(buf []byte) int {
	insideFrame := false
	for at := range buf {
		found := scanChecksummed(buf[at:], true)
		switch {
		case at == 0 || found.verdict != frame.Whole:
			insideFrame = insideFrame || found.certain && found.verdict == frame.NeedMore
		case found.kind == APDU && !insideFrame, found.kind != APDU && found.certain:
			return at
		}
	}
	return 0
}

// trailerOf returns the bytes that belong to a frame but not to its length.
func trailerOf(kind Kind, first byte) string {
	switch {
	case kind == HDLC:
		return "\x7E"
	case kind == IMST && first == slipEnd:
		return "\xC0"
	case kind == P1 && first == p1WithParity:
		return "\x8D\n"
	case kind == P1:
		return "\r\n"
	}
	return ""
}
