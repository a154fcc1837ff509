package transport

import (
	"encoding/binary"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Bits of the fragmentation control field.
const (
	aflMore       = 0x4000
	aflHasControl = 0x2000
	aflHasLength  = 0x1000
	aflHasCounter = 0x0800
	aflHasMAC     = 0x0400
	aflHasKeyInfo = 0x0200
)

// authentication is the fields of the AFL, gathered over a message's fragments.
type authentication struct {
	// present is the bits of the fields that have come.
	present uint16
	control byte
	keyInfo uint16
	counter uint32
	length  uint16
	mac     [16]byte
	macSize uint8
}

// fragment is one frame's part of a message.
type fragment struct {
	// number is 0 for a whole message, and otherwise counts from 1.
	number byte
	more   bool
	auth   authentication
	data   []byte
}

func (a *authentication) has(field uint16) bool { return a.present&field != 0 }

// announcedMAC is the size of the CMAC that the message control field names: 0
// for none, and -1 for one that is too short to trust or no CMAC.
func (a *authentication) announcedMAC() int {
	return [16]int{0, -1, -1, -1, 4, 8, 12, 16, -1, -1, -1, -1, -1, -1, -1, -1}[a.control&0x0F]
}

// appendCovered appends the fields that the MAC covers before the message.
func (a *authentication) appendCovered(b []byte) []byte {
	b = append(b, a.control)
	if a.has(aflHasKeyInfo) {
		b = binary.LittleEndian.AppendUint16(b, a.keyInfo)
	}
	if a.has(aflHasCounter) {
		b = binary.LittleEndian.AppendUint32(b, a.counter)
	}
	if a.has(aflHasLength) {
		b = binary.LittleEndian.AppendUint16(b, a.length)
	}
	return b
}

func parseFragment(body []byte) (fragment, *meter.Error) {
	outer := wire.NewCursor(body[1:])
	c := wire.NewCursor(outer.Bytes(int(outer.Byte())))
	if outer.Short() {
		return fragment{}, frame.Fail(meter.Truncated, "fragmentation layer: the frame ends inside it")
	}
	flags := uint16(c.Little(2))
	f := fragment{number: byte(flags), more: flags&aflMore != 0, data: outer.Rest()}
	a := &f.auth
	a.present = flags &^ aflMore &^ 0xFF
	if a.has(aflHasControl) {
		a.control = c.Byte()
	}
	if a.has(aflHasKeyInfo) {
		a.keyInfo = uint16(c.Little(2))
	}
	if a.has(aflHasCounter) {
		a.counter = uint32(c.Little(4))
	}
	lengthSize := 0
	if a.has(aflHasLength) {
		lengthSize = 2
	}
	if a.has(aflHasMAC) { // Its size is named in the first fragment, but it comes in the last.
		a.macSize = uint8(copy(a.mac[:], c.Bytes(min(c.Len()-lengthSize, len(a.mac)))))
	}
	a.length = uint16(c.Little(lengthSize))
	if c.Short() || c.Len() > 0 {
		return fragment{}, frame.Fail(meter.Malformed, "fragmentation layer: its length does not fit the fields that it announces")
	}
	return f, nil
}

func (d *Decoder) fragmentation(body []byte) *meter.Error {
	f, err := parseFragment(body)
	if err != nil {
		return err
	}
	if d.env.Explain {
		d.explainFragment(&f)
	}
	if f.more || f.number > 1 {
		complete, err := d.assemble(&f)
		if complete == nil {
			d.Identify(f.number)
			d.Identify(f.data[:min(len(f.data), TellingBytes)]...)
			return d.unlessControl(err)
		}
		f.auth, f.data = complete.auth, complete.data
		d.Link.Overrun = 0
	}
	if f.auth.has(aflHasLength) {
		size := int(f.auth.length)
		if len(f.data) < size || len(f.data) > size+d.strayInLength() {
			return frame.Fail(meter.Malformed, "fragmentation layer: the message is not as long as announced")
		}
		f.data, d.Link.Unchecked, d.Link.Overrun = f.data[:size], false, 0
	}
	d.auth = f.auth
	d.identity = append(f.auth.appendCovered(d.identity), f.auth.mac[:f.auth.macSize]...)
	if len(f.data) == 0 {
		return d.afterLink(nil)
	}
	return d.transport(f.data)
}
