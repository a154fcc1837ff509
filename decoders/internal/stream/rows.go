package stream

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
)

// wrapperReach is the most that a receiver puts before a telegram.
const wrapperReach = 1 + iu891aHeader + 4

// rows takes the bytes of hex lines. A line may be a frame, several, or one row
// of a dump that is wrapped at any width.
//
// Invariant: the finder gets every byte, and is told where lines end. It is told
// that a message has ended only before a row that starts a frame of its own.
type rows struct {
	finder *finder
	// width is the length of the last row. The rows of a dump are all as long.
	width int
}

// add takes a line's bytes, or a piece of them if the line has not ended.
func (r *rows) add(row []byte, ended bool) {
	if r.startsAnew(row) {
		r.finder.end()
	}
	r.width = len(row)
	if ended {
		r.finder.addLine(row)
		return
	}
	r.finder.add(row)
	r.finder.search()
}

// endedFrame reports whether a good frame ended with the last row.
func (r *rows) endedFrame() bool { return r.finder.due == afterFrame && r.finder.sinceFrame() == 0 }

func (r *rows) end() {
	r.finder.end()
	r.width = 0
}

func (r *rows) startsAnew(row []byte) bool {
	ownWidth := len(row) != r.width
	if r.finder.isIdle() && r.finder.trailer == "" && (ownWidth || r.finder.due != notDue) {
		return true
	}
	switch opened := scanOpened(row); {
	case opened.verdict == frame.Whole && (opened.kind == APDU || !opened.certain):
		// Such a frame may stand inside another, or come about by chance.
		if opened.length == len(row) && ownWidth {
			return true
		}
	case opened.verdict == frame.Whole, scanRadio(row).verdict == frame.Whole:
		return true
	}
	if r.finder.awaitsBare() && scanOpened(row).isUnmistakable() {
		return true // Joined to a telegram that lost its end, it could give a wrong value.
	}
	return r.startsTelegram(row, ownWidth)
}

// startsTelegram weighs the signs that a row starts a radio telegram without
// CRCs against a frame with a checksum that the row may go on with.
func (r *rows) startsTelegram(row []byte, ownWidth bool) bool {
	signs, fits := headerSigns(row), link.IsWireless(row)
	switch {
	case signs < fewestSigns, signs == fewestSigns && !fits, signs < allSigns && !ownWidth:
		return false
	case ownWidth && (signs == allSigns || fits && signs > fewestSigns):
		return true
	case fits && signs == allSigns:
		return !r.finder.goesOnWith(row, wrapperReach)
	}
	return !r.finder.goesOnWith(row, maxLine)
}
