package stream

import (
	"bytes"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/lines"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/hextext"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// maxLine is the longest line that is read in one piece. Longer hex is read
	// in several; other text is refused.
	maxLine = 16 << 10
	// shortLine is the length below which a line could also be the start of a
	// binary frame that happens to hold a line feed.
	shortLine = 12
	// maxGlued is how many printable bytes of noise may stick to a line's front.
	maxGlued = 8
)

// textReader finds the lines in a raw stream: runs of printable bytes up to a
// line's end. A run that is in no known format is left to the binary search.
type textReader struct {
	hex    *framer
	parser lines.Parser
	bytes  []byte
	// judged is the end of the last run that was no line, and scanned is how far
	// the run at hand is known to be printable.
	judged, scanned int
	// prose says that the judged run was a whole line of some other text.
	prose bool
	// afterLine says that a line ended where the search resumed.
	afterLine bool
	// refused says that the line at hand has been reported as too long.
	refused bool
}

func isText(c byte) bool { return c >= ' ' && c <= '~' || c == '\t' }

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

func (t *textReader) reset() { t.restart(0) }

func (t *textReader) restart(at int) {
	t.judged, t.scanned, t.prose, t.afterLine, t.refused = at, at, false, false, false
}

func (t *textReader) shift(by int) { t.judged, t.scanned = max(t.judged-by, 0), max(t.scanned-by, 0) }

func (t *textReader) mayStart(f *framer) bool {
	c := f.buf[f.pos]
	return f.pos >= t.judged && (isText(c) || c == '\n' && t.afterLine && f.pos == f.start)
}

// covers reports whether the search is inside a line of other text, or at a
// line's end.
func (t *textReader) covers(f *framer) bool {
	return t.prose && f.pos < t.judged || isLineEnd(f.buf[f.pos])
}

// runEnd returns the end of the printable bytes from a place on.
func runEnd(buf []byte, at int) int {
	for i, c := range buf[at:] {
		if !isText(c) {
			return at + i
		}
	}
	return len(buf)
}

// startsAsText reports whether more bytes are text than in any binary frame's
// start that holds a line's end.
func startsAsText(buf []byte) bool {
	const enough = 2 * shortLine
	return len(buf) >= enough && !slices.ContainsFunc(buf[:enough], func(c byte) bool { return !isText(c) && !isLineEnd(c) })
}

// read takes the line at the search's place (Whole), waits for its end
// (NeedMore), or leaves the place to the binary search (None).
func (t *textReader) read(f *framer) frame.Verdict {
	limit := min(len(f.buf), f.pos+maxLine)
	end := runEnd(f.buf[:limit], max(f.pos, t.scanned))
	t.scanned = end
	// The next piece of an overlong line starts where the last one was judged to end.
	t.refused = t.refused && f.pos == t.judged && f.pos > 0 && isText(f.buf[f.pos-1])
	line, next := f.buf[f.pos:end], end+1
	switch {
	case len(line) < maxLine && end == len(f.buf) && f.giveUp < end:
		return frame.NeedMore
	case t.refused:
		t.judged = end
		return frame.None
	case len(line) == maxLine:
		return t.readPiece(f, line)
	case end == len(f.buf):
		next = end
	case !isLineEnd(f.buf[end]):
		t.judged, t.prose = end, false
		return frame.None
	}
	if len(line) < shortLine && (!t.afterLine || f.pos != f.start) && !startsAsText(f.buf[f.pos:]) {
		switch found := f.find(f.pos, f.pos < f.giveUp); {
		case found.verdict == frame.NeedMore && f.pos >= f.giveUp:
			return frame.NeedMore
		case found.verdict == frame.Whole || found.certain || f.pos < f.shadow:
			t.judged, t.prose = end, true
			return frame.None
		}
	}
	if len(line) == 0 {
		t.hex.mark() // The pieces of an overlong line may have left nothing over.
	} else if !t.take(f, line) {
		t.hex.mark() // Or its last piece may be no hex.
		t.judged, t.prose = end, true
		return frame.None
	}
	f.resume(next, "")
	t.afterLine = true
	return frame.Whole
}

// readPiece takes as much of an overlong line as is whole bytes of hex.
func (t *textReader) readPiece(f *framer, piece []byte) frame.Verdict {
	const longestGroup = 64
	for cut := len(piece); cut > len(piece)-longestGroup; cut-- {
		if hextext.IsSeparator(piece[cut-1]) {
			piece = piece[:cut]
			break
		}
	}
	if t.parseHex(piece) != (hextext.Fault{}) || bytes.ContainsAny(piece, "#/") {
		t.hex.end()
		f.pass(Frame{Err: frame.Errorf(meter.Malformed, "text line: it has %d bytes or more, and is no hex", maxLine)})
		t.judged, t.prose, t.refused = f.pos+maxLine, true, true
		return frame.None
	}
	t.hex.add(t.bytes)
	t.hex.run()
	f.resume(f.pos+len(piece), "")
	t.afterLine = true
	return frame.Whole
}

func (t *textReader) parseHex(line []byte) (fault hextext.Fault) {
	t.bytes, fault = hextext.Append(t.bytes[:0], line)
	return fault
}

// take passes on what a line holds, if it is in a known format.
func (t *textReader) take(f *framer, line []byte) bool {
	const longestByte = len("0xE5")
	afterNoise := f.pos > 0 && f.pos != f.start && !isLineEnd(f.buf[f.pos-1])
	if afterNoise && len(line) <= longestByte { // Noise often spells one, such as an acknowledgement.
		return false
	}
	if t.takeAsItIs(f, line) {
		return true
	}
	if afterNoise {
		for glued := 1; glued <= maxGlued && len(line)-glued >= 2*radioHeader; glued++ {
			if t.takeAsItIs(f, line[glued:]) {
				return true
			}
		}
	}
	return t.refuseOdd(f, line)
}

func (t *textReader) takeAsItIs(f *framer, line []byte) bool {
	if lines.MayPassForHex(line) {
		return t.takeTelegrams(f, line) || t.takeHex(line)
	}
	return t.takeHex(line) || t.takeTelegrams(f, line)
}

func (t *textReader) takeHex(line []byte) bool {
	if t.parseHex(line) != (hextext.Fault{}) || len(t.bytes) == 0 {
		return false
	}
	t.hex.addLine(lines.RepairBare(t.bytes))
	return true
}

func (t *textReader) takeTelegrams(f *framer, line []byte) bool {
	telegrams := t.parser.Parse(line)
	if len(telegrams) > 0 {
		t.hex.end()
	}
	for _, telegram := range telegrams {
		found := Frame{Kind: Radio, Data: telegram.Data, Receiver: telegram.Receiver, Signal: telegram.Signal, Err: telegram.Err}
		if telegram.Wired {
			found.Kind = Wired
			if verdict, length := mbus.ScanWired(found.Data); verdict == frame.Whole {
				found.Data = found.Data[:length]
			} else {
				found.Err = Wired.failsChecksum(len(found.Data))
			}
		}
		f.pass(found)
	}
	return len(telegrams) > 0
}

// refuseOdd reports a frame in hex that lost a digit, and so all meaning.
func (t *textReader) refuseOdd(f *framer, line []byte) bool {
	if !t.parseHex(line).Odd || len(t.bytes) < radioHeader {
		return false
	}
	found := scanOpened(t.bytes)
	if !found.certain {
		if found.kind = Radio; !isRadioHeader(t.bytes) {
			return false
		}
	}
	t.hex.end()
	f.pass(Frame{Kind: found.kind, Err: frame.Errorf(meter.Truncated, "hex line: a byte lacks a digit")})
	return true
}

// isGood reports whether a whole line of hex or from a receiver starts here.
func (t *textReader) isGood(buf []byte, at int) bool {
	if isText(buf[at-1]) {
		return false
	}
	end := runEnd(buf, at)
	if end == len(buf) || !isLineEnd(buf[end]) || end-at < 2*radioHeader {
		return false
	}
	if t.parseHex(buf[at:end]) == (hextext.Fault{}) {
		return len(t.bytes) >= radioHeader
	}
	return len(t.parser.Parse(buf[at:end])) > 0
}
