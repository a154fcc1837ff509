package link

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	startShort = 0x10
	startLong  = 0x68
	stop       = 0x16

	shortFrameSize = 5
	longHeaderSize = 4
	// minLongLength is the C, A and CI fields.
	minLongLength = 3
)

// ScanWired is the frame.Scanner for wired long frames (68 L L 68) and short ones (10).
func ScanWired(buf []byte) (frame.Verdict, int) {
	switch buf[0] {
	case startShort:
		return scanShort(buf)
	case startLong:
		return scanLong(buf)
	}
	return frame.None, 0
}

// scanShort never reports damage: its one start byte is no unmistakable header.
func scanShort(buf []byte) (frame.Verdict, int) {
	switch {
	case len(buf) > 1 && (buf[1] >= 0x80 || !control(buf[1]).known()):
		return frame.None, 0
	case len(buf) < shortFrameSize:
		return frame.NeedMore, 0
	case closed(buf[1:shortFrameSize]):
		return frame.Whole, shortFrameSize
	}
	return frame.None, 0
}

func scanLong(buf []byte) (frame.Verdict, int) {
	switch {
	case len(buf) > 2 && buf[2] != buf[1], len(buf) > 3 && buf[3] != startLong:
		return frame.None, 0
	case len(buf) < longHeaderSize:
		return frame.NeedMore, 0
	}
	size := longHeaderSize + int(buf[1]) + 2
	if buf[1] < minLongLength {
		// The Sagemcom T210-D lets the L field of a DLMS segment overflow.
		const ciAt, lastSegmentCI = longHeaderSize + 2, 0x1F
		if len(buf) > ciAt && buf[ciAt] > lastSegmentCI {
			return frame.None, 0
		}
		size += 256
	}
	switch {
	case len(buf) < size:
		return frame.NeedMore, 0
	case closed(buf[longHeaderSize:size]):
		return frame.Whole, size
	default:
		return frame.Damaged, size
	}
}

// closed reports whether content ends with its sum and the stop byte.
func closed(content []byte) bool {
	end := len(content) - 2
	var sum byte
	for _, b := range content[:end] {
		sum += b
	}
	return content[end] == sum && content[end+1] == stop
}

// Wired takes a frame that ScanWired found whole.
func (f *Frame) Wired(data []byte) *meter.Error {
	*f = Frame{IsWired: true, stripped: f.stripped}
	if len(data) == 0 {
		return frame.Fail(meter.Truncated, "link layer: the frame is empty")
	}
	verdict, size := ScanWired(data)
	switch verdict {
	case frame.None:
		return frame.Fail(meter.Malformed, "link layer: this is no wired frame")
	case frame.NeedMore:
		return frame.Fail(meter.Truncated, "link layer: the frame ends before its checksum")
	case frame.Damaged:
		return frame.Fail(meter.Checksum, "link layer: the checksum or the stop byte is wrong")
	}
	content := data[1 : size-2]
	if data[0] == startLong {
		content = data[longHeaderSize : size-2]
	}
	f.control, f.Primary, f.Body, f.length = control(content[0]), content[1], content[2:], len(content)
	return nil
}
