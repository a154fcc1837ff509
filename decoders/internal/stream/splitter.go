package stream

import "bytes"

const (
	// maxLine is the longest line that is read in one piece. Longer hex is read
	// in several; other text is refused.
	maxLine = 16 << 10
	// shortLine is the length below which a line could also be the start of a
	// binary frame that happens to hold a line feed.
	shortLine = 12
	// longestByte is a length that noise often spells, as in an acknowledgement.
	longestByte = len("0xE5")
)

// splitter tells text from binary. A line is a run of printable bytes up to a
// line end, and a binary frame may hold one.
//
// Invariant: the finder gets every byte, in order, except whole lines in a known
// format that came while it waited for nothing. A line that may be part of a
// frame thus goes to both stages. Only a line that starts or ends a frame of its
// own makes the finder give up what it waits for.
type splitter struct {
	binary *finder
	lines  *lineReader

	// run is the text since the last byte that was none. It is under maxLine long.
	run []byte
	// shared is how much of the run the finder has too.
	shared int
	before neighbour
}

// neighbour is what stands before a run of text.
type neighbour uint8

const (
	lineStart neighbour = iota
	// knownLine is a line that the finder need not see the end of.
	knownLine
	binaryByte
	// refusedPiece is the start of the same line, which was too long.
	refusedPiece
)

func newSplitter(binary *finder, lines *lineReader) splitter {
	return splitter{binary: binary, lines: lines}
}

func (s *splitter) write(p []byte) {
	for len(p) > 0 {
		room := p[:min(len(p), maxLine-len(s.run))]
		part := cutAtLineEnd(room)
		if len(s.run) == 0 && len(part) < len(room) && isOBISLine(part) {
			p = s.passLine(p, len(part))
			continue
		}
		s.extend(part)
		p = p[len(part):]
		switch {
		case len(part) < len(room):
			s.endLine(p[:1])
			p = p[1:]
		case len(s.run) == maxLine:
			s.endPiece()
		}
	}
	s.shareIfNeeded()
}

// passLine gives the finder a line and its ends, and returns what follows.
func (s *splitter) passLine(p []byte, length int) (rest []byte) {
	if length++; length < len(p) && isLineEnd(p[length]) {
		length++
	}
	s.binary.add(p[:length])
	s.restart(lineStart)
	return p[length:]
}

func (s *splitter) end() {
	s.endLine(nil)
	s.binary.end()
	s.before = lineStart
}

// extend takes bytes that hold no line end.
func (s *splitter) extend(part []byte) {
	start := textStart(part)
	if start > 0 {
		s.share()
		s.binary.add(part[:start])
		s.restart(binaryByte)
	}
	s.run = append(s.run, part[start:]...)
}

func (s *splitter) restart(before neighbour) { s.run, s.shared, s.before = s.run[:0], 0, before }

func (s *splitter) share() {
	s.binary.add(s.run[s.shared:])
	s.shared = len(s.run)
}

// shareIfNeeded gives the finder the run, if a frame may end in it.
func (s *splitter) shareIfNeeded() (shared bool) {
	s.binary.search()
	if s.shared == 0 && s.before <= knownLine && s.binary.isIdle() {
		return false
	}
	s.share()
	s.binary.search()
	return true
}

func (s *splitter) endLine(lineEnd []byte) {
	switch {
	case len(s.run) == 0 && s.before == knownLine:
	case s.mayBeLine() && s.takeLine():
		s.restart(knownLine)
	default:
		s.share()
		s.binary.add(lineEnd)
		s.restart(lineStart)
	}
}

func (s *splitter) mayBeLine() bool {
	switch {
	case len(s.run) == 0, s.before == refusedPiece, s.before == binaryByte && len(s.run) <= longestByte:
		return false
	}
	return !isOBISLine(s.run)
}

// takeLine passes on the run if it is in a known format, and reports whether
// that settles it, so that the finder has no use for it.
func (s *splitter) takeLine() (settled bool) {
	shared := s.shareIfNeeded()
	line, afterNoise := s.line()
	if len(line) == 0 || afterNoise && len(line) <= longestByte {
		return false
	}
	content := s.lines.parse(line, afterNoise)
	if content == startsFrame {
		s.binary.end()
	}
	if s.lines.pass() {
		s.binary.end()
		return true
	}
	return content == startsFrame || content == plainHex && !shared && len(line) >= shortLine
}

// line returns the run without the last bytes of a frame that ended in it.
func (s *splitter) line() (line []byte, afterNoise bool) {
	if since := s.binary.sinceFrame(); s.shared > 0 && since <= len(s.run) {
		return s.run[len(s.run)-since:], false
	}
	return s.run, s.before == binaryByte
}

// endPiece makes room in a line that is too long to be kept.
func (s *splitter) endPiece() {
	if s.before != refusedPiece {
		shared := s.shareIfNeeded()
		line, _ := s.line()
		if rest, content := s.lines.parsePiece(line); content != otherText {
			if content == startsFrame {
				s.binary.end()
			}
			s.lines.pass()
			s.run, s.shared, s.before = s.run[:copy(s.run, rest)], 0, lineStart
			if shared && content != startsFrame {
				s.shared = len(s.run)
			}
			return
		}
		s.lines.refuseOverlong()
	}
	s.share()
	s.restart(refusedPiece)
}

// isOBISLine spares the many lines of a P1 telegram the search for a format.
func isOBISLine(line []byte) bool {
	return len(line) > 0 && line[len(line)-1] == ')' && bytes.IndexByte(line, ' ') < 0 && bytes.IndexByte(line, '#') < 0
}
