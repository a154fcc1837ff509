package stream

import "github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"

// finder searches bytes for frames.
//
// Invariant: every byte before its place has been reported once, as part of a
// frame, good or damaged, or as noise. It decides nothing that later bytes could
// change, unless it is told to; so chunking makes no difference.
type finder struct {
	handle Handler
	noise  func([]byte)

	window
	// unsearched is how many bytes were added since the last search.
	unsearched int
	// passed is how many bytes lie between the last good frame and the place.
	passed int
	// covered is how many bytes from the place on were reported already, in a
	// damaged frame. They are searched, since that frame may have lost its end.
	covered int
	due     dueness
	// trailer is what the last frame may have left over: a flag or a line's end.
	trailer string

	frame   Frame
	imst    imstUnwrapper
	formatB formatBHeaders
}

func newFinder(handle Handler, noise func([]byte)) finder {
	return finder{handle: handle, noise: noise, due: atStart}
}

// add takes bytes. They are looked at by the next search, at the latest.
func (f *finder) add(p []byte) {
	f.window.add(p)
	if f.unsearched += len(p); f.unsearched >= maxLine {
		f.search()
	}
}

// search reports all that can be decided without more bytes.
func (f *finder) search() {
	if f.unsearched > 0 {
		f.run(len(f.ahead()), edge{kind: open})
	}
}

// addLine takes and searches bytes after which a line has ended.
func (f *finder) addLine(row []byte) {
	f.window.add(row)
	f.run(len(f.ahead()), edge{kind: lineEnd, row: len(row)})
}

// end reports all that is left, and starts a new message.
func (f *finder) end() {
	if left := len(f.ahead()); left > 0 {
		f.run(left, edge{kind: messageEnd, row: left})
	}
	f.restart(atStart, "")
}

// pause gives up the frame that it waits for, if a good one already follows.
func (f *finder) pause() {
	for at := nextGoodFrame(f.ahead()); at > 0; at = nextGoodFrame(f.ahead()) {
		f.run(at, edge{kind: givenUp})
		f.run(len(f.ahead()), edge{kind: open})
	}
}

// isIdle reports whether the last search has left nothing over.
func (f *finder) isIdle() bool { return len(f.ahead()) == 0 }

// sinceFrame counts the bytes that were added after the last good frame.
func (f *finder) sinceFrame() int { return f.passed + len(f.ahead()) }

// awaitsBare reports whether it holds the start of a telegram without CRCs.
func (f *finder) awaitsBare() bool {
	return f.due != notDue && isRadioHeader(f.ahead()) && !scanChecksummed(f.ahead(), true).certain
}

// goesOnWith reports whether a row would be part of a frame with a checksum that
// starts at most reach bytes before it.
func (f *finder) goesOnWith(row []byte, reach int) bool {
	held := len(f.ahead())
	joined := append(f.ahead(), row...) // Past the window's end, so it does not change.
	for at := max(held-reach, 0); at < held; at++ {
		found := scanChecksummed(joined[at:], true)
		if found.certain && (found.verdict == frame.NeedMore || at+found.length > held) {
			return true
		}
	}
	return false
}

// run searches the next size bytes, which end at an edge.
func (f *finder) run(size int, at edge) {
	f.unsearched = 0
	for buf := f.ahead()[:size]; len(buf) > 0; {
		used := f.step(buf, at)
		if used == 0 {
			return
		}
		f.advance(used)
		buf = buf[used:]
	}
}

// step judges the start of buf, and returns how many bytes are done with.
func (f *finder) step(buf []byte, at edge) (used int) {
	isTrailer := f.trailer != "" && buf[0] == f.trailer[0]
	found := f.judge(buf, at, isTrailer)
	switch {
	case found.verdict == frame.NeedMore && !at.isFinal():
		return 0
	case found.verdict == frame.Whole:
		return f.accept(buf[:found.length], found)
	case found.certain:
		f.refuse(buf, found)
		return f.skip(buf[:1])
	case isTrailer:
		f.restart(f.due, f.trailer[1:])
		return 1
	case f.covered > 0:
		return f.skip(buf[:1])
	}
	return f.skip(buf[:1+plainNoise(buf[1:])])
}

func (f *finder) judge(buf []byte, at edge, isTrailer bool) candidate {
	found := place{due: f.due, covered: f.covered, behind: f.behind(f.passed)}.scan(buf, at.isFinal())
	waits := found.verdict == frame.NeedMore && !at.isFinal()
	if found.verdict == frame.Whole || found.certain || f.due == notDue || isTrailer || waits && at.kind == open {
		return found
	}
	bare := scanBare(buf, at, f.due)
	if bare.verdict == frame.Whole && bare.kind == Radio && f.formatB.showsDamage(buf) {
		bare.verdict = frame.Damaged
	}
	if bare.verdict == frame.None || bare.verdict == frame.Damaged && waits {
		return found
	}
	return bare
}

// skip passes over bytes at which no good frame starts.
func (f *finder) skip(skipped []byte) (used int) {
	f.passed, f.due, f.trailer = f.passed+len(skipped), notDue, ""
	if f.covered == 0 {
		f.noise(skipped)
	} else if f.covered -= len(skipped); f.covered == 0 {
		f.due = afterFrame
	}
	return len(skipped)
}

func (f *finder) restart(due dueness, trailer string) {
	f.passed, f.covered, f.due, f.trailer = 0, 0, due, trailer
}

func (f *finder) accept(data []byte, found candidate) (used int) {
	f.frame = Frame{Kind: found.kind, Data: data} // A field, so that it does not escape to the heap each time.
	switch {
	case found.kind == APDU:
		f.frame.Unlikely = !found.certain
	case found.kind == IMST:
		f.frame = f.imst.unwrap(data)
	case found.kind == Radio && (!found.linkCRCs || hasOneCRC(data)):
		f.frame.Unlikely = mayBeNoise(data, f.due != notDue)
	}
	if found.linkCRCs {
		f.formatB.note(data)
	}
	switch sound := f.handle(&f.frame); {
	case !sound && f.frame.Unlikely && found.kind == Radio:
		return f.skip(data[:1])
	case !sound && found.doubtful:
		f.covered = max(f.covered, len(data))
		return f.skip(data[:1])
	}
	f.restart(afterFrame, trailerOf(found.kind, data[0]))
	return len(data)
}

// refuse reports a frame that is damaged or was given up.
func (f *finder) refuse(buf []byte, found candidate) {
	data, err := found.damage(buf)
	// What lies wholly within a damaged frame is the same damage.
	if len(data) > f.covered {
		f.frame = Frame{Kind: found.kind, Data: data, Err: err}
		f.handle(&f.frame)
		f.covered = len(data)
	}
}
