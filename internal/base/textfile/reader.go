package textfile

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
)

// How many characters of text make a stream UTF-16. A binary capture may begin
// with any bytes, a mark included.
const (
	unitsAfterMark   = 2
	unitsWithoutMark = 8
)

// NewReader drops a byte-order mark and turns UTF-16 into UTF-8. Any other
// stream, such as a binary capture, passes unchanged. It reads nothing before
// the first Read, and holds bytes back only while they may still begin a mark
// or UTF-16.
func NewReader(source io.Reader) io.Reader { return &reader{source: source} }

type reader struct {
	source  io.Reader
	head    []byte
	decoded io.Reader
}

func (r *reader) Read(p []byte) (int, error) {
	for r.decoded == nil {
		n, err := r.source.Read(p)
		r.head = append(r.head, p[:n]...)
		switch {
		case err != nil:
			r.decoded = recognise(r.head, &failOnce{err, r.source}, true)
		case n == 0:
			return 0, nil
		default:
			r.decoded = recognise(r.head, r.source, false)
		}
	}
	return r.decoded.Read(p)
}

// recognise returns the decoded stream, or nil if it takes more bytes to tell.
func recognise(head []byte, rest io.Reader, ended bool) io.Reader {
	if text, marked := bytes.CutPrefix(head, []byte(utf8Mark)); marked {
		return &joined{text, rest}
	}
	little, big := isUTF16(head, binary.LittleEndian, ended), isUTF16(head, binary.BigEndian, ended)
	switch whole := (&joined{head, rest}); {
	case little == yes:
		return littleEndian.NewDecoder().Reader(whole)
	case big == yes:
		return bigEndian.NewDecoder().Reader(whole)
	case !ended && (little == maybe || big == maybe || strings.HasPrefix(utf8Mark, string(head))):
		return nil
	default:
		return whole
	}
}

type verdict uint8

const (
	no verdict = iota
	maybe
	yes
)

// isUTF16 judges the start of a stream. The answer does not depend on how the
// stream is cut into reads.
func isUTF16(head []byte, order binary.ByteOrder, ended bool) verdict {
	const mark = 0xFEFF
	needed, seen, marked := unitsWithoutMark, 0, false
	for ; len(head) >= 2; head = head[2:] {
		unit := order.Uint16(head)
		switch {
		case unit == mark && seen == 0:
			needed, marked = unitsAfterMark, true
			continue
		case !isText(unit, marked):
			return no
		}
		// A whole line must not wait for the next one.
		if seen++; seen == needed || unit == '\n' && seen > unitsAfterMark {
			return yes
		}
	}
	if ended && len(head) == 0 && (marked || seen >= unitsAfterMark) {
		return yes
	}
	if len(head) == 1 && !marked && !mayBeginUnit(head[0]) {
		return no
	}
	return maybe
}

// isText takes ASCII, and after a mark the rest of Latin-1.
func isText(unit uint16, marked bool) bool {
	return unit >= ' ' && unit <= '~' || unit == '\t' || unit == '\r' || unit == '\n' || marked && unit >= 0xA0 && unit <= 0xFF
}

func mayBeginUnit(b byte) bool { return b == 0 || b == 0xFE || b == 0xFF || isText(uint16(b), false) }

// joined is io.MultiReader for a source that may go on after io.EOF, as a
// growing file does.
type joined struct {
	head []byte
	rest io.Reader
}

func (j *joined) Read(p []byte) (int, error) {
	if len(j.head) == 0 {
		return j.rest.Read(p)
	}
	n := copy(p, j.head)
	j.head = j.head[n:]
	return n, nil
}

// failOnce repeats an error that was met while looking ahead.
type failOnce struct {
	err  error
	rest io.Reader
}

func (f *failOnce) Read(p []byte) (int, error) {
	if err := f.err; err != nil {
		f.err = nil
		return 0, err
	}
	return f.rest.Read(p)
}
