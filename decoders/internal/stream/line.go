package stream

import (
	"bytes"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/lines"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/hextext"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// maxGlued is how many printable bytes of noise may stick to a line's front.
const maxGlued = 8

// lineContent is what a line of text holds.
type lineContent uint8

const (
	otherText lineContent = iota
	// plainHex may be a row of a longer frame, or chance in binary data.
	plainHex
	// startsFrame is a receiver's line, or hex with an unmistakable header.
	startsFrame
)

// lineReader turns a line into bytes or telegrams.
//
// Invariant: what a line gives depends on that line alone. Nothing is passed on
// by parse, and pass hands on what the last parse found, once.
type lineReader struct {
	rows   *rows
	handle Handler
	parser lines.Parser

	// What the last parse found: hex, or else frames.
	hex     []byte
	isPiece bool
	frames  []Frame
}

func (l *lineReader) parse(line []byte, afterNoise bool) lineContent {
	l.isPiece = false
	if content := l.parseAsItIs(line); content != otherText {
		return content
	}
	for glued := 1; afterNoise && glued <= maxGlued && len(line)-glued >= 2*radioHeader; glued++ {
		if content := l.parseAsItIs(line[glued:]); content != otherText {
			return content
		}
	}
	return l.parseOdd(line)
}

func (l *lineReader) parseAsItIs(line []byte) lineContent {
	l.hex, l.frames = l.hex[:0], l.frames[:0]
	receiverFirst := lines.MayPassForHex(line)
	if receiverFirst && l.parseReceiver(line) {
		return startsFrame
	}
	if content := l.parseHex(line); content != otherText {
		l.hex = lines.RepairBare(l.hex)
		return content
	}
	if !receiverFirst && l.parseReceiver(line) {
		return startsFrame
	}
	return otherText
}

func (l *lineReader) parseHex(line []byte) lineContent {
	var fault hextext.Fault
	switch l.hex, fault = hextext.Append(l.hex[:0], line); {
	case fault != (hextext.Fault{}) || len(l.hex) == 0:
		l.hex = l.hex[:0]
		return otherText
	case kindOpenedBy(l.hex) != 0:
		return startsFrame
	}
	return plainHex
}

func (l *lineReader) parseReceiver(line []byte) bool {
	for _, telegram := range l.parser.Parse(line) {
		found := Frame{Kind: Radio, Data: telegram.Data, Receiver: telegram.Receiver, Signal: telegram.Signal, Err: telegram.Err}
		if telegram.Wired {
			found.Kind = Wired
			if verdict, length := link.ScanWired(found.Data); verdict == frame.Whole {
				found.Data = found.Data[:length]
			} else {
				found.Err = Wired.failsChecksum(len(found.Data))
			}
		}
		l.frames = append(l.frames, found)
	}
	return len(l.frames) > 0
}

// parseOdd finds a frame in hex that lost a digit, and so all meaning.
func (l *lineReader) parseOdd(line []byte) lineContent {
	data, fault := hextext.Append(l.hex[:0], line)
	l.hex = data[:0]
	if !fault.Odd || len(data) < radioHeader {
		return otherText
	}
	kind := kindOpenedBy(data)
	if kind == 0 {
		return otherText
	}
	l.frames = append(l.frames, Frame{Kind: kind, Err: frame.Errorf(meter.Truncated, "hex line: a byte lacks a digit")})
	return startsFrame
}

// parsePiece is parse for as much of an overlong line as is whole bytes of hex.
func (l *lineReader) parsePiece(text []byte) (rest []byte, content lineContent) {
	const longestGroup = 64
	end := len(text) &^ 1
	for cut := len(text); cut > max(len(text)-longestGroup, 0); cut-- {
		if hextext.IsSeparator(text[cut-1]) {
			end = cut
			break
		}
	}
	l.hex, l.frames, l.isPiece = l.hex[:0], l.frames[:0], true
	if end == 0 {
		return text, plainHex
	}
	if bytes.ContainsAny(text, "#/") {
		return nil, otherText
	}
	return text[end:], l.parseHex(text[:end])
}

// pass reports whether a frame has ended with the line, which proves it text.
func (l *lineReader) pass() (endedFrame bool) {
	switch {
	case len(l.frames) > 0:
		l.rows.end()
		for i := range l.frames {
			l.handle(&l.frames[i])
		}
	case len(l.hex) > 0:
		l.rows.add(l.hex, !l.isPiece)
		endedFrame = l.rows.endedFrame()
	}
	l.hex, l.frames = l.hex[:0], l.frames[:0]
	return endedFrame
}

func (l *lineReader) refuseOverlong() {
	l.frames = append(l.frames[:0], Frame{Err: frame.Errorf(meter.Malformed, "text line: it has %d bytes or more, and is no hex", maxLine)})
	l.pass()
}
