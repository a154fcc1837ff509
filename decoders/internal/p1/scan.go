package p1

import (
	"bytes"
	"math/bits"
	"strconv"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obislist"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

const (
	// maxTelegram limits a telegram. Real ones have up to 1,500 bytes, and a
	// DSMR text message may add 2,048.
	maxTelegram = 8192
	// maxReadout is for a meter that lists its past periods when it is asked.
	maxReadout = 16000
	// maxHead limits the bytes from the slash to the first bracket.
	maxHead = 160
)

const (
	stx, etx, ack = 0x02, 0x03, 0x06
	// parityBit is where a port set to 8N1 leaves the parity of a meter that
	// sends 7E1. A slash has it set, so a telegram's first byte tells.
	parityBit = 0x80
	crcDigits = 4
)

// protection is the checksum that closes a telegram.
type protection uint8

const (
	unprotected protection = iota
	// blockCheck is the XOR of IEC 62056-21, over the bytes after STX up to ETX.
	blockCheck
	crc16
	// sealed is ciphertext, whose tag is all that protects it.
	sealed
)

// envelope says where the parts of a telegram are.
type envelope struct {
	// The identification runs from after the slash to identificationEnd, and
	// the data lines from data to the exclamation mark at end.
	identificationEnd, data, end int
	length                       int
	protection                   protection
}

// Scan is the frame.Scanner for a telegram from its slash to the end of its
// closing line. A CRC's last digit ends it, since copies often lack the line
// break. The slash is 2F, or AF where 7E1 is read as 8N1.
func Scan(buf []byte) (frame.Verdict, int) {
	var e envelope
	verdict := e.locate(buf)
	if verdict == frame.Whole && !e.holds(buf) {
		verdict = frame.Damaged
	}
	return verdict, e.length
}

// locate finds the parts of the telegram at the start of buf, and checks no sum.
func (e *envelope) locate(buf []byte) frame.Verdict {
	verdict := e.locateHead(buf)
	if verdict != frame.Whole {
		return verdict
	}
	limit := maxTelegram
	if e.protection == blockCheck {
		limit = maxReadout
	}
	buf = buf[:min(len(buf), limit)]
	if e.protection == sealed {
		verdict = e.locateSealed(buf)
	} else if verdict = e.locateEnd(buf); verdict == frame.Whole {
		verdict = e.locateClosing(buf)
	}
	if verdict == frame.NeedMore && len(buf) == limit {
		verdict, e.length = frame.Damaged, limit
	}
	return verdict
}

// locateHead wants an identification line and then a code with its bracket. A
// slash and a line of text alone could be a path in a receiver's log.
func (e *envelope) locateHead(buf []byte) frame.Verdict {
	if len(buf) == 0 || buf[0]&^parityBit != '/' {
		return frame.None
	}
	at, limit := 1, min(len(buf), maxHead)
	skip := func(accept func(byte) bool) (count int) {
		for ; at < limit && accept(buf[at]&^(buf[0]&parityBit)); at++ {
			count++
		}
		return count
	}
	sound := skip(func(b byte) bool { return isDigit(b) || obislist.IsLetter(b) }) >= 3
	if sound {
		// Holley has a slash where others have the backslash after the baud rate.
		if at == len("/HLY5") && at < limit && buf[at] == buf[0] {
			at++
		}
		skip(inIdentification)
		e.identificationEnd = at
		sound = skip(isLineBreak) > 0
	}
	if sound && at < limit && buf[at] == sealedStart[0] {
		e.data, e.protection = at, sealed
		return startsSealed(buf[at:])
	}
	if sound {
		// A reading head hears its own acknowledgement.
		if skip(func(b byte) bool { return b == ack }) > 0 {
			skip(isDigit)
			skip(isLineBreak)
		}
		shortest := len("1.8")
		if skip(func(b byte) bool { return b == stx }) > 0 {
			e.protection, shortest = blockCheck, len("F")
		}
		e.data = at
		skip(isLineBreak)
		sound = skip(inAddress) >= shortest
	}
	switch {
	case at == maxHead:
		return frame.None
	case at == len(buf):
		return frame.NeedMore
	case sound && buf[at]&^parityBit == '(':
		return frame.Whole
	}
	return frame.None
}

// locateEnd finds the exclamation mark that starts a line, or in a readout follows
// a value, unless another telegram starts before it. Line feed and exclamation mark have no parity bit.
func (e *envelope) locateEnd(buf []byte) frame.Verdict {
	end := e.data
	for {
		found := bytes.IndexByte(buf[end:], '!')
		if found < 0 {
			end = len(buf)
			break
		}
		if end += found; buf[end-1] == '\n' || e.protection == blockCheck && buf[end-1]&^parityBit == ')' {
			break
		}
		end++
	}
	for at := e.data; ; at++ {
		found := bytes.IndexByte(buf[at:end], buf[0])
		if found < 0 {
			break
		}
		at += found
		if new(envelope).locateHead(buf[at:]) == frame.Whole {
			e.length = at
			return frame.Damaged
		}
	}
	if e.end = end; end == len(buf) {
		return frame.NeedMore
	}
	return frame.Whole
}

// locateClosing reads what follows the exclamation mark.
func (e *envelope) locateClosing(buf []byte) frame.Verdict {
	e.length = e.end + 1
	take := func(accept func(byte) bool) bool {
		ok := e.length < len(buf) && accept(buf[e.length]&^parityBit)
		if ok {
			e.length++
		}
		return ok
	}
	// WarmteLink leaves out leading zeros, so a line break may come sooner.
	for digits := 1; take(isHexDigit); digits++ {
		if e.protection = crc16; digits == crcDigits {
			return frame.Whole
		}
	}
	take(func(b byte) bool { return b == '\r' })
	closed := take(func(b byte) bool { return b == '\n' })
	if closed && e.protection == blockCheck {
		closed = take(func(b byte) bool { return b == etx }) && take(func(byte) bool { return true })
	}
	switch {
	case closed:
		return frame.Whole
	case e.length == len(buf):
		return frame.NeedMore
	}
	return frame.Damaged
}

// holds checks the parity and the checksum of a telegram that was located.
func (e *envelope) holds(buf []byte) bool {
	text := buf[:e.length]
	if e.protection == sealed {
		return true
	}
	if text[0]&parityBit != 0 {
		for _, b := range text {
			if bits.OnesCount8(b)%2 != 0 {
				return false
			}
		}
		text = appendWithoutParity(nil, text)
	}
	switch e.protection {
	case crc16:
		covered := text[:e.end+1]
		if text[e.identificationEnd] == '\n' {
			// A terminal or an editor dropped the carriage returns.
			covered = bytes.ReplaceAll(covered, []byte("\n"), []byte("\r\n"))
		}
		sent, _ := strconv.ParseUint(string(bytes.TrimSpace(text[e.end+1:])), 16, 16)
		return uint16(sent) == crc.ARC(covered) || uint16(sent) == crc.ARC(text[:e.end+1]) ||
			bytes.HasPrefix(text, []byte("/HLY")) && uint16(sent) == crc.X25(covered)
	case blockCheck:
		var xor, sum byte
		last := len(text) - 1
		for _, b := range text[e.data:last] {
			xor, sum = xor^b, sum+b
		}
		// Some of Kamstrup's meters add the bytes up.
		return xor == text[last] || bytes.HasPrefix(text, []byte("/KAM")) && sum&^parityBit == text[last]
	}
	return true
}

func appendWithoutParity(text, read []byte) []byte {
	for _, b := range read {
		text = append(text, b&^parityBit)
	}
	return text
}

func isDigit(b byte) bool     { return '0' <= b && b <= '9' }
func isHexDigit(b byte) bool  { return isDigit(b) || 'a' <= b|0x20 && b|0x20 <= 'f' }
func isLineBreak(b byte) bool { return b == '\r' || b == '\n' }
func isPrintable(b byte) bool { return ' ' <= b && b <= '~' }

// inIdentification admits STX, which some meters send for the characters \2.
func inIdentification(b byte) bool {
	return b == stx || isPrintable(b) && b != '/' && b != '!' && b != '(' && b != ')'
}

func inAddress(b byte) bool {
	return isDigit(b) || 'A' <= b && b <= 'Z' || b == '.' || b == '-' || b == ':' || b == '*' || b == '&'
}
