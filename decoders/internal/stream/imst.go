package stream

import (
	"bytes"
	"encoding/binary"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// An IMST stick that another program has set up sends its telegrams unasked,
// under a CRC. They are recognised so that captures of it can be read.

const (
	im871aStart = 0xA5
	// The flags that announce what follows the telegram.
	im871aCRC, im871aSignal, im871aTime = 0x80, 0x40, 0x20

	slipEnd, slipEscape = 0xC0, 0xDB
	// iu891aHeader is the endpoint, the message id, the time, three bytes about
	// the packet, and the signal.
	iu891aHeader = 10
)

// scanIM871A is the frame.Scanner for "A5, flags and endpoint, message id,
// telegram, [time], [signal], CRC".
func scanIM871A(buf []byte) (frame.Verdict, int) {
	const radioEndpoint, received = 0x02, 0x03
	switch {
	case len(buf) > 1 && buf[1]&^(im871aSignal|im871aTime) != im871aCRC|radioEndpoint,
		len(buf) > 2 && buf[2] != received, len(buf) > 3 && !mayStartRadio(buf[3:]):
		return frame.None, 0
	case len(buf) < 4:
		return frame.NeedMore, 0
	}
	length := 4 + int(buf[3]) + 2
	if buf[1]&im871aTime != 0 {
		length += 4
	}
	if buf[1]&im871aSignal != 0 {
		length++
	}
	switch {
	case len(buf) < length:
		return frame.NeedMore, 0
	case endsWithX25(buf[1:length]):
		return frame.Whole, length
	case isRadioHeader(buf[3:length]):
		return frame.Damaged, length
	}
	return frame.None, 0
}

// scanIU891A is the frame.Scanner for a received telegram in a SLIP frame. The
// length leaves out the closing C0, which may also open the next frame.
func scanIU891A(buf []byte) (frame.Verdict, int) {
	const received, longest = "\xC0\x09\x20", 2 * (iu891aHeader + 256 + 2)
	if n := min(len(buf), len(received)); string(buf[:n]) != received[:n] {
		return frame.None, 0
	}
	end := 1 + bytes.IndexByte(buf[1:min(len(buf), longest)], slipEnd)
	if end == 0 && len(buf) < longest {
		return frame.NeedMore, 0
	}
	var scratch [longest]byte
	switch content := unescape(scratch[:0], buf[1:max(end, 1)]); {
	case len(content) < iu891aHeader+radioHeader+1:
	case endsWithX25(content):
		return frame.Whole, end
	case isRadioHeader(content[iu891aHeader:]):
		return frame.Damaged, end
	}
	return frame.None, 0
}

func endsWithX25(data []byte) bool {
	end := len(data) - 2
	return crc.X25(data[:end]) == binary.LittleEndian.Uint16(data[end:])
}

func unescape(dst, escaped []byte) []byte {
	const escapedEnd = 0xDC
	for i := 0; i < len(escaped); i++ {
		c := escaped[i]
		if c == slipEscape && i+1 < len(escaped) {
			if i++; escaped[i] == escapedEnd {
				c = slipEnd
			}
		}
		dst = append(dst, c)
	}
	return dst
}

// imstUnwrapper keeps the buffer for telegrams that had to be unescaped.
type imstUnwrapper struct{ unescaped []byte }

// unwrap returns the telegram in a whole frame of either stick.
func (u *imstUnwrapper) unwrap(data []byte) Frame {
	if data[0] == im871aStart {
		found := Frame{Kind: Radio, Data: data[3 : 4+int(data[3])], Receiver: "iM871A"}
		if data[1]&im871aSignal != 0 {
			found.Signal = float64(8*int(data[len(data)-3])-1900) / 15
		}
		return found
	}
	u.unescaped = unescape(u.unescaped[:0], data[1:])
	telegram := u.unescaped[iu891aHeader : len(u.unescaped)-2]
	telegram[0] = byte(len(telegram) - 1) // It may still count the CRCs of format B.
	return Frame{Kind: Radio, Data: telegram, Receiver: "iU891A", Signal: float64(int8(u.unescaped[iu891aHeader-1]))}
}
