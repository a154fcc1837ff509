package dlms

import (
	"bytes"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	hdlcFlag = 0x7E

	formatMask   = 0xF000
	formatType3  = 0xA000
	segmentedBit = 0x0800
	lengthMask   = 0x07FF

	maxAddressSize = 4
	checksumSize   = 2

	// The LLC header stands before a message from a meter, and before one to it.
	llcResponse = "\xE6\xE7\x00"
	llcCommand  = "\xE6\xE6\x00"
)

// hdlcHeader is a frame up to its header checksum.
type hdlcHeader struct {
	segmented           bool
	destination, source []byte
	control             byte
	// size and frameSize count the opening flag, but not the closing one.
	size, frameSize int
	sound           bool
}

// readHDLCHeader gives Whole for anything that has a header's shape.
func readHDLCHeader(buf []byte) (hdlcHeader, frame.Verdict) {
	c := wire.NewCursor(buf)
	if c.Byte() != hdlcFlag || c.Len() > 0 && uint16(c.Peek())<<8&formatMask != formatType3 {
		return hdlcHeader{}, frame.None
	}
	format := c.Big(2)
	h := hdlcHeader{segmented: format&segmentedBit != 0, frameSize: 1 + int(format&lengthMask)}
	h.destination, h.source = readAddress(&c), readAddress(&c)
	if !c.Short() && (h.destination == nil || h.source == nil) {
		return h, frame.None
	}
	h.control = c.Byte()
	checksum := c.Little(checksumSize)
	if c.Short() {
		return h, frame.NeedMore
	}
	h.size = len(buf) - c.Len()
	h.sound = uint16(checksum) == crc.X25(buf[1:h.size-checksumSize]) &&
		(h.frameSize == h.size || h.frameSize >= h.size+checksumSize)
	return h, frame.Whole
}

// readAddress consumes up to the first odd byte. It returns nil, and consumes
// nothing, where that would be too far.
func readAddress(c *wire.Cursor) []byte {
	for i, b := range c.Rest() {
		if b&1 != 0 {
			return c.Bytes(i + 1)
		}
		if i+1 == maxAddressSize {
			return nil
		}
	}
	return c.Bytes(c.Len() + 1)
}

// ScanHDLC is the frame.Scanner for HDLC frames. The length leaves out the
// closing flag, which may also open the next frame.
func ScanHDLC(buf []byte) (frame.Verdict, int) {
	h, verdict := readHDLCHeader(buf)
	switch {
	case verdict != frame.Whole:
		return verdict, 0
	case !h.sound:
		// Only an LLC header behind it tells a damaged header from noise.
		if verdict = startsWith(buf[h.size:], llcResponse); verdict == frame.Whole {
			return frame.Damaged, h.size
		}
		return verdict, 0
	case len(buf) < h.frameSize:
		return frame.NeedMore, 0
	}
	// Nothing is escaped: a flag may occur as data, so the length alone counts.
	end := h.frameSize - checksumSize
	if uint16(wire.Little(buf[end:h.frameSize])) != crc.X25(buf[1:end]) {
		return frame.Damaged, h.frameSize
	}
	return frame.Whole, h.frameSize
}

// startsWith gives Whole if buf begins with prefix, and NeedMore if it still may.
func startsWith(buf []byte, prefix string) frame.Verdict {
	n := min(len(buf), len(prefix))
	switch {
	case string(buf[:n]) != prefix[:n]:
		return frame.None
	case n < len(prefix):
		return frame.NeedMore
	}
	return frame.Whole
}

// HDLC decodes a frame that ScanHDLC found whole.
func (d *Decoder) HDLC(data []byte, t *meter.Telegram) {
	start(t)
	h, _ := readHDLCHeader(data)
	if !h.sound || len(data) < h.frameSize {
		t.Err = frame.Errorf(meter.Malformed, "hdlc: this is no whole frame")
		return
	}
	information := data[h.size:max(h.size, h.frameSize-checksumSize)]
	if d.env.Explain {
		h.explain(t)
	}
	if len(information) == 0 || d.hdlc.pieces == 0 && bytes.HasPrefix(information, []byte(llcCommand)) {
		t.Kind = meter.Control
		return
	}
	// Segments have no numbers: one either opens a message or is the next.
	index := max(d.hdlc.pieces, 1)
	if apdu, opens := d.opening(information); opens {
		index, information = 0, apdu
	}
	t.Err = d.join(&d.hdlc, index, !h.segmented, information, t)
}

// opening reports whether a frame's information begins a message, and strips
// the LLC header from it.
func (d *Decoder) opening(information []byte) ([]byte, bool) {
	if apdu, found := bytes.CutPrefix(information, []byte(llcResponse)); found {
		return apdu, true
	}
	if d.hdlc.pieces > 0 {
		return nil, false
	}
	// Blocks after the first come without an LLC header.
	if _, ok := readBlock(information); ok {
		return information, true
	}
	verdict, length := ScanAPDU(information)
	return information, verdict == frame.Whole && length == len(information)
}

func (h *hdlcHeader) explain(t *meter.Telegram) {
	frame.Layer(t, "HDLC")
	frame.Field(t, "length", "%d bytes", h.frameSize-1)
	frame.Field(t, "addresses", "from %X to %X", h.source, h.destination)
	frame.Field(t, "control", "%02X", h.control)
	if h.segmented {
		frame.Field(t, "segment", "more follow")
	}
	frame.Field(t, "checksums", "hold")
}
