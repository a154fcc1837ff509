package dlmsframe

import (
	"encoding/binary"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// MBusSegmentSize is the number of APDU bytes in a full M-Bus frame.
const MBusSegmentSize = 245

// LLC stands before a message in its first HDLC frame.
const LLC = "\xE6\xE7\x00"

// HDLCFrame is one unnumbered information frame with both flags. More sets the
// segmentation bit.
func HDLCFrame(information []byte, more bool) []byte {
	const overhead = 9
	format := 0xA000 | uint16(len(information)+overhead)
	if more {
		format |= 0x0800
	}
	frame := append(binary.BigEndian.AppendUint16([]byte{0x7E}, format), 0xCF, 0x03, 0x13)
	frame = append(binary.LittleEndian.AppendUint16(frame, crc.X25(frame[1:])), information...)
	return append(binary.LittleEndian.AppendUint16(frame, crc.X25(frame[1:])), 0x7E)
}

// HDLC puts a message into one frame.
func HDLC(apdu []byte) []byte { return HDLCFrame(append([]byte(LLC), apdu...), false) }

// HDLCSegments splits a message into frames of size bytes of information, as
// Iskra meters do.
func HDLCSegments(apdu []byte, size int) [][]byte {
	return split(append([]byte(LLC), apdu...), size, func(_ int, piece []byte, last bool) []byte {
		return HDLCFrame(piece, !last)
	})
}

// Blocks splits a message into general-block-transfer APDUs of size bytes of data.
func Blocks(apdu []byte, size int) [][]byte {
	return split(apdu, size, func(index int, piece []byte, last bool) []byte {
		control := byte(0x40)
		if last {
			control |= 0x80
		}
		block := binary.BigEndian.AppendUint16([]byte{0xE0, control}, uint16(index+1))
		return append(appendLength(append(block, 0, 0), len(piece)), piece...)
	})
}

// HDLCBlocks puts each of a message's Blocks into a frame, as Landis+Gyr meters
// do: only the first has the LLC header.
func HDLCBlocks(apdu []byte, size int) [][]byte {
	blocks := Blocks(apdu, size)
	frames := [][]byte{HDLC(blocks[0])}
	for _, block := range blocks[1:] {
		frames = append(frames, HDLCFrame(block, false))
	}
	return frames
}

// MBusSegments splits a message into wired M-Bus long frames of size bytes of
// it. Above 250, the L field overflows as it does on an early Sagemcom T210-D.
func MBusSegments(apdu []byte, size int) [][]byte {
	return split(apdu, size, func(index int, piece []byte, last bool) []byte {
		ci := byte(index) & 0x0F
		if last {
			ci |= 0x10
		}
		body := append([]byte{0x53, 0xFF, ci, 0x01, 0x67}, piece...)
		var sum byte
		for _, b := range body {
			sum += b
		}
		return slices.Concat([]byte{0x68, byte(len(body)), byte(len(body)), 0x68}, body, []byte{sum, 0x16})
	})
}

func split(message []byte, size int, wrap func(index int, piece []byte, last bool) []byte) [][]byte {
	var frames [][]byte
	for piece := range slices.Chunk(message, size) {
		frames = append(frames, wrap(len(frames), piece, (len(frames)+1)*size >= len(message)))
	}
	return frames
}
