package mbusframe

import (
	"encoding/binary"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// Radio returns a telegram without link CRCs whose body starts with a CI field.
func Radio(c byte, link Address, body []byte) []byte {
	return slices.Concat([]byte{length(9 + len(body)), c}, link.Bytes(), body)
}

// FormatA adds the CRCs of frame format A to a telegram that has none.
func FormatA(telegram []byte) []byte {
	frame := appendBlock(nil, telegram[:10])
	for block := range slices.Chunk(telegram[10:], 16) {
		frame = appendBlock(frame, block)
	}
	return frame
}

// FormatB adds the CRCs of frame format B, and counts them in the L field.
func FormatB(telegram []byte) []byte {
	const firstBlock = 126
	telegram = slices.Clone(telegram)
	if len(telegram) <= firstBlock {
		telegram[0] = length(len(telegram) + 1)
		return appendBlock(nil, telegram)
	}
	telegram[0] = length(len(telegram) + 3)
	return appendBlock(appendBlock(nil, telegram[:firstBlock]), telegram[firstBlock:])
}

func appendBlock(frame, block []byte) []byte {
	return binary.BigEndian.AppendUint16(append(frame, block...), crc.EN13757(block))
}

// Long returns a wired long frame whose body starts with a CI field.
func Long(c, address byte, body []byte) []byte {
	l := length(2 + len(body))
	return closeWired([]byte{0x68, l, l, 0x68}, slices.Concat([]byte{c, address}, body))
}

// Short returns a wired short frame.
func Short(c, address byte) []byte { return closeWired([]byte{0x10}, []byte{c, address}) }

func closeWired(start, content []byte) []byte {
	var sum byte
	for _, b := range content {
		sum += b
	}
	return slices.Concat(start, content, []byte{sum, 0x16})
}

func length(n int) byte {
	if n > 0xFF {
		panic("mbusframe: the frame is too long for its L field; cut it into fragments")
	}
	return byte(n)
}
