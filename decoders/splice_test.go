package decoders_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// splicer makes the streams that broken cables, receivers and programs give.
type splicer struct{ *rand.Rand }

func newSplicer(seed uint64) splicer { return splicer{rand.New(rand.NewPCG(seed, 1))} }

func (s splicer) format(formats []format) format { return formats[s.IntN(len(formats))] }

func (s splicer) damaged(frame []byte) []byte {
	switch at := 1 + s.IntN(len(frame)-1); s.IntN(5) {
	case 0:
		return frame[at:]
	case 1:
		return frame[:at]
	case 2:
		return flipped(frame, at, 1<<s.IntN(8))
	}
	return frame
}

// piece is a frame in some form and state, or a run of one byte.
func (s splicer) piece(wattHours float64) []byte {
	const longest = 40 << 10
	frame := s.damaged(s.format(allFormats).build(wattHours))
	switch s.IntN(12) {
	case 0, 1, 2:
		return hexLine(frame)
	case 3, 4:
		return hexRows(frame, 1+s.IntN(64))
	case 5:
		return fmt.Appendf(nil, "T1;1;1;2026-03-01 12:00:00;1;1;12345678;0x%x\n", frame)
	case 6:
		return bytes.Repeat(fmt.Appendf(nil, "%X", frame), 1+s.IntN(longest)/(2*len(frame)))
	case 7:
		return bytes.Repeat(frame, 1+s.IntN(longest>>s.IntN(6))/len(frame))
	case 8:
		const telling = "A0 \n\r\x00\xFF\x68\x7E\x1B\x02/x"
		return bytes.Repeat([]byte{telling[s.IntN(len(telling))]}, s.IntN(longest>>s.IntN(12)))
	}
	return frame
}

func (s splicer) stream() (stream []byte) {
	for i := range 1 + s.IntN(5) {
		stream = append(stream, s.piece(float64(1000+i))...)
	}
	return stream
}

// sound returns a line end and then a frame that nothing is wrong with.
func (s splicer) sound(wattHours float64) (format, []byte) {
	if s.IntN(2) == 0 {
		f := s.format(allFormats)
		return f, append([]byte("\r\n"), hexLine(f.build(wattHours))...)
	}
	// A frame without a checksum cannot be told from the rest of a damaged one.
	f := s.format(checksummed)
	return f, append([]byte("\r\n"), f.build(wattHours)...)
}

func (s splicer) feed(r *recorder, stream []byte) {
	for len(stream) > 0 {
		size := min(1+s.IntN(1<<(4+s.IntN(12))), len(stream))
		r.write(stream[:size])
		if stream = stream[size:]; s.IntN(4) == 0 {
			r.Idle()
		}
	}
	r.Idle()
}

func spliceSeeds() uint64 {
	if raceDetector() {
		return 300
	}
	return 3000
}

func TestASoundFrameIsReadAfterAnySplice(t *testing.T) {
	for seed := range spliceSeeds() {
		s, r := newSplicer(seed), newRecorder()
		s.feed(r, s.stream())
		f, sound := s.sound(2000)
		s.feed(r, sound)
		if !slices.Contains(r.outcomes, f.reading(2000)) {
			t.Errorf("seed %d: %s was not read; the last outcomes are %q", seed, f.name, r.outcomes[max(len(r.outcomes)-3, 0):])
		}
	}
}

func TestChunkingMakesNoDifferenceToASplice(t *testing.T) {
	for seed := range spliceSeeds() / 3 {
		s := newSplicer(seed)
		stream := s.stream()
		if !slices.Equal(read(slices.Collect(slices.Chunk(stream, 16+s.IntN(500)))...), read(stream)) {
			t.Errorf("seed %d: the outcomes differ", seed)
		}
	}
}
