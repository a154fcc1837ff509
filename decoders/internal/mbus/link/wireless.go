package link

import (
	"encoding/binary"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// HeaderSize is the L and C fields and the address.
	HeaderSize = 10
	// CRCSize is that of one link CRC.
	CRCSize = 2
	// The blocks of format A after the header, and the first of format B, with their CRCs.
	blockA = 16 + CRCSize
	blockB = 126 + CRCSize
	// MaxStray is how many bytes a receiver may leave after a telegram: its
	// signal strength, a CRC or a checksum of its own.
	MaxStray = 4
)

// ScanWireless is the frame.Scanner for radio telegrams that carry their link
// CRCs, in format A or B.
func ScanWireless(buf []byte) (frame.Verdict, int) {
	switch {
	case !startsWireless(buf):
		return frame.None, 0
	case len(buf) < HeaderSize+CRCSize:
		return frame.NeedMore, 0
	case holds(buf[:HeaderSize+CRCSize]):
		switch size := sizeA(buf[0]); {
		case len(buf) < size:
			return frame.NeedMore, 0
		case failingBlockA(buf[:size]) == 0:
			return frame.Whole, size
		case !wholeB(buf):
			return frame.Damaged, size
		}
	}
	// Format B has no early CRC, so noise is kept out by the fields that it shows.
	switch size := int(buf[0]) + 1; {
	case !Address(binary.LittleEndian.Uint64(buf[2:])).lettered() || !ci.StartsLayer(buf[HeaderSize]):
		return frame.None, 0
	case len(buf) < size:
		return frame.NeedMore, 0
	case wholeB(buf):
		return frame.Whole, size
	}
	return frame.None, 0
}

// IsWireless reports whether data, whose ends are known, has the length and
// header of one radio telegram from its L field on, with or without link CRCs.
func IsWireless(data []byte) bool {
	if len(data) < HeaderSize || !startsWireless(data) {
		return false
	}
	fits := func(size int) bool { return len(data) >= size && len(data) <= size+MaxStray }
	return fits(int(data[0])+1) || fits(sizeA(data[0])) || lacksCRCs(data)
}

// lacksCRCs reports whether a telegram is shorter than its L field by just the CRCs
// of format B. That is sent in mode C, which has an extended link layer.
func lacksCRCs(data []byte) bool {
	size, crcs := int(data[0])+1, CRCSize
	if size > blockB {
		crcs += CRCSize
	}
	return len(data) == size-crcs && len(data) > HeaderSize && ci.IsExtendedLink(data[HeaderSize])
}

func startsWireless(buf []byte) bool {
	return buf[0] >= HeaderSize-1 && (len(buf) < 2 || control(buf[1]).known())
}

// sizeA is the size of a telegram in format A, whose L field counts no CRC.
func sizeA(l byte) int {
	blocks := 1 + (int(l)+1-HeaderSize+15)/16
	return int(l) + 1 + blocks*CRCSize
}

// holds reports whether a block ends with its CRC.
func holds(block []byte) bool {
	end := len(block) - CRCSize
	return end > 0 && crc.EN13757(block[:end]) == binary.BigEndian.Uint16(block[end:])
}

// blocksA yields the blocks of a telegram in format A, counted from 1.
func blocksA(data []byte) func(yield func(int, []byte) bool) {
	return func(yield func(int, []byte) bool) {
		for n, size := 1, HeaderSize+CRCSize; len(data) > 0; n, size = n+1, blockA {
			size = min(size, len(data))
			if !yield(n, data[:size]) {
				return
			}
			data = data[size:]
		}
	}
}

// failingBlockA returns the first block whose CRC fails, or 0.
func failingBlockA(data []byte) int {
	for n, block := range blocksA(data) {
		if !holds(block) {
			return n
		}
	}
	return 0
}

// blocksB reports which CRCs of format B hold. A short telegram has only one.
func blocksB(data []byte) (first, second bool) {
	if len(data) <= blockB {
		first = len(data) >= HeaderSize+CRCSize && holds(data)
		return first, first
	}
	return holds(data[:blockB]), holds(data[blockB:])
}

func wholeB(buf []byte) bool {
	first, second := blocksB(buf[:int(buf[0])+1])
	return first && second
}

// ErrDamagedB is for a telegram of which IsOneBitFromB holds.
var ErrDamagedB = frame.Fail(meter.Checksum, "link layer: the telegram ends in a CRC of format B, which shows one wrong bit")

// IsOneBitFromB reports whether one changed bit would make a short telegram end
// in its CRC. So it is with up to one in 64 that never had a CRC, which is why
// this counts only where the last bytes are no record.
func IsOneBitFromB(data []byte) bool {
	const polynomial = 0x3D65
	if len(data) > blockB {
		return false
	}
	end := len(data) - CRCSize
	difference := crc.EN13757(data[:end]) ^ binary.BigEndian.Uint16(data[end:])
	for effect, bits := uint16(1), 8*(len(data)-1); bits > 0; bits-- {
		if effect == difference {
			return true
		}
		effect = effect<<1 ^ polynomial*(effect>>15)
	}
	return false
}

// looksLikeA tells format A from a telegram without CRCs. One sound block could
// be chance, so it counts only if there are bytes enough for all the CRCs.
func looksLikeA(data []byte) bool {
	size, longer := sizeA(data[0]), len(data) > int(data[0])+1+MaxStray
	if len(data) < size && (len(data) < HeaderSize+CRCSize || !holds(data[:HeaderSize+CRCSize])) {
		return false
	}
	sound := 0
	for _, block := range blocksA(data[:min(size, len(data))]) {
		if holds(block) {
			sound++
		}
	}
	return sound >= 2 || len(data) >= size && (sound == 1 || longer) || sound == 1 && longer
}

// stripCRCs returns the telegram without link CRCs and stray bytes, and the
// name of its format.
func (f *Frame) stripCRCs(data []byte) ([]byte, string, *meter.Error) {
	size := int(data[0]) + 1
	if whole := sizeA(data[0]); len(data) >= whole && failingBlockA(data[:whole]) == 0 {
		return f.stripA(data[:whole]), "A, CRCs hold", nil
	}
	if looksLikeA(data) {
		return nil, "", faultOfA(data)
	}
	if lacksCRCs(data) {
		f.Unchecked, f.Short, f.WithoutCRCs = true, true, data
		return data, "B, whose L field counts CRCs that the receiver has removed", nil
	}
	if len(data) < size {
		return nil, "", frame.Errorf(meter.Truncated, "link layer: the L field announces %d bytes, but there are %d", size, len(data))
	}
	if len(data) > size+MaxStray {
		return nil, "", frame.Errorf(meter.Malformed, "link layer: the L field announces %d bytes, but there are %d", size, len(data))
	}
	switch first, second := blocksB(data[:size]); {
	case first != second:
		return nil, "", frame.Fail(meter.Checksum, "link layer: one of the two blocks of format B fails its CRC")
	case !first:
		f.Unchecked, f.Overrun, f.WithoutCRCs = true, len(data)-size, data[:size]
		return data[:size], "without link CRCs", nil
	case size <= blockB:
		f.Overrun = CRCSize // In case the CRC held by chance.
		return data[:size-CRCSize], "B, CRC holds", nil
	}
	f.stripped = append(append(f.stripped[:0], data[:blockB-CRCSize]...), data[blockB:size-CRCSize]...)
	return f.stripped, "B, CRCs hold", nil
}

func faultOfA(data []byte) *meter.Error {
	size := sizeA(data[0])
	if len(data) < size {
		return frame.Errorf(meter.Truncated, "link layer: the telegram needs %d bytes with its CRCs, but there are %d", size, len(data))
	}
	return frame.Errorf(meter.Checksum, "link layer: block %d fails its CRC", failingBlockA(data[:size]))
}

func (f *Frame) stripA(data []byte) []byte {
	f.stripped = f.stripped[:0]
	for _, block := range blocksA(data) {
		f.stripped = append(f.stripped, block[:len(block)-CRCSize]...)
	}
	return f.stripped
}

// Wireless takes one radio telegram from its L field on. It finds out the frame
// format, and whether link CRCs are present.
func (f *Frame) Wireless(data []byte) (err *meter.Error) {
	*f = Frame{stripped: f.stripped, received: data}
	if len(data) < HeaderSize || data[0] < HeaderSize-1 {
		return frame.Fail(meter.Truncated, "link layer: the telegram is shorter than its header")
	}
	if f.Telegram, f.format, err = f.stripCRCs(data); err != nil {
		return err
	}
	f.control, f.Address, f.Body = control(f.Telegram[1]), Address(binary.LittleEndian.Uint64(f.Telegram[2:])), f.Telegram[HeaderSize:]
	return nil
}
