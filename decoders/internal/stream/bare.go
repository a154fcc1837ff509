package stream

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// edge is what is known about the end of the bytes at hand.
type edge struct {
	kind edgeKind
	// row is how many of the last bytes came in one line or message.
	row int
}

type edgeKind uint8

const (
	// open means that more bytes may follow at once.
	open edgeKind = iota
	// lineEnd may be the end of a frame, or only of one of its rows.
	lineEnd
	messageEnd
	// givenUp means that no more bytes follow, but not that a frame ends here.
	givenUp
)

func (e edge) isFinal() bool { return e.kind == messageEnd || e.kind == givenUp }

func (e edge) delimits() bool { return e.kind == lineEnd || e.kind == messageEnd }

// scanBare judges a place where a frame is due, for what only a known end makes
// a frame: chiefly a radio telegram without CRCs.
//
// Invariant: a telegram is whole only if its L field agrees with an edge that
// delimits it, or with the header of the next telegram.
func scanBare(buf []byte, end edge, due dueness) candidate {
	// No telegram is printable for so long; a line of text may be.
	const textProof = 16

	if end.delimits() {
		if found := scanWholeLine(buf, end); found.verdict != frame.None {
			return found
		}
	}
	if !mayStartRadio(buf) || len(buf) >= textProof && isAllText(buf[:textProof]) {
		return candidate{}
	}
	signs, length := headerSigns(buf), int(buf[0])+1
	if signs > fewestSigns && len(buf) > length && isRadioHeader(buf[length:]) {
		return scanChained(buf, length, end)
	}
	// What merely follows a frame needs one sign more than a line of its own.
	needed := allSigns
	if due == atStart {
		needed--
	}
	oneRow := len(buf) <= end.row
	switch {
	case len(buf) > longestRadio:
		return candidate{}
	case end.delimits() && link.IsWireless(buf) && (signs >= needed || oneRow && signs >= needed-1):
		return unchecked(buf, !oneRow || signs < allSigns)
	case len(buf) >= radioHeader && (signs < needed-1 || signs == fewestSigns && end.kind != open):
		return candidate{}
	case end.kind == open || len(buf) < length:
		return candidate{kind: Radio, verdict: frame.NeedMore, certain: signs >= needed}
	}
	found := candidate{kind: Radio, verdict: frame.Damaged, length: len(buf), certain: signs >= needed}
	found.err = frame.Errorf(meter.Checksum, "%s: the L field announces %d bytes, but there are %d", layers[Radio].name, length-1, len(buf)-1)
	if !oneRow {
		found.err.Reason = meter.Truncated
	}
	return found
}

// scanChained judges a telegram whose end is known only by the header that
// follows. If that one has link CRCs, so had this, and it is format B with a fault.
func scanChained(buf []byte, length int, end edge) candidate {
	switch next := scanRadio(buf[length:]); {
	case next.certain:
		return candidate{kind: Radio, verdict: frame.Damaged, length: length, certain: true}
	case next.verdict == frame.NeedMore && end.kind == open:
		return candidate{kind: Radio, verdict: frame.NeedMore}
	}
	return unchecked(buf[:length], true)
}

// unchecked returns a telegram, unless it broke off and is filled up by the start
// of another frame. Without doubt only the header is searched for that, since a
// payload may hold anything.
func unchecked(telegram []byte, doubtful bool) candidate {
	searched := len(telegram)
	if !doubtful {
		searched = min(searched, radioHeader)
	}
	for at := 1; at < searched; at++ {
		rest := telegram[at:]
		if openers[rest[0]].scan != nil && scanOpened(rest).certain || doubtful && (scanRadio(rest).certain || headerSigns(rest) == allSigns) {
			return candidate{}
		}
	}
	return candidate{kind: Radio, verdict: frame.Whole, length: len(telegram), certain: true, doubtful: doubtful}
}

// scanWholeLine recognises an acknowledgement, and the frames whose header is too
// damaged for their scanner but whose two ends still give them away.
func scanWholeLine(line []byte, end edge) candidate {
	first, last := line[0], line[len(line)-1]
	switch {
	case len(line) == 1 && first == acknowledgement && end.kind == lineEnd:
		return candidate{kind: Acknowledgement, verdict: frame.Whole, length: 1}
	case len(line) < 9 || end.kind != lineEnd && !mayStartRadio(line):
		// A raw message is still whole at its end only if it may be a telegram.
	case isDamagedWired(line):
		return candidate{kind: Wired, verdict: frame.Damaged, length: len(line), certain: true}
	case end.kind == lineEnd && first == hdlcFlag && last == hdlcFlag && (line[1]&0xF0 == 0xA0 || line[2] == byte(len(line)-2)):
		return candidate{kind: HDLC, verdict: frame.Damaged, length: len(line), certain: true}
	}
	return candidate{}
}

// isDamagedWired reports whether a line has the length of a wired long frame,
// and all but one of its fixed bytes.
func isDamagedWired(line []byte) bool {
	length, faults := byte(len(line)-6), 0
	for i, want := range [...]byte{wiredLong, length, length, wiredLong} {
		if line[i] != want {
			faults++
		}
	}
	return faults <= 1 && line[len(line)-1] == wiredStop
}
