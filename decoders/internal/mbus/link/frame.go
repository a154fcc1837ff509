// Package link is the lowest layer of M-Bus: it finds frames on the wire and on
// the air, checks their checksums, and says who sent them.
package link

import (
	"cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Frame is one frame's link layer. It can be used again for the next.
type Frame struct {
	IsWired bool
	// Primary is the address on a wire, and Address the sender on the air.
	Primary byte
	Address Address
	// Telegram is a radio telegram without its CRCs. Body is what follows the link
	// layer in either kind of frame.
	Telegram, Body []byte
	// Unchecked says that no checksum vouches for where the frame ends, and Short
	// that it ends before its L field says, so that an upper layer must prove it whole.
	Unchecked, Short bool
	// WithoutCRCs is the radio telegram, if it seems to have come without them.
	WithoutCRCs []byte
	// Overrun counts the bytes that follow the frame's end in the same slice.
	Overrun int

	control            control
	length             int
	format             string
	received, stripped []byte
}

// Kind is what the C field says that the frame is for.
func (f *Frame) Kind() meter.Kind { return f.control.function().kind }

// ToMeter reports whether a meter is the frame's receiver.
func (f *Frame) ToMeter() bool { return f.control.function().toMeter }

// IsReset reports whether the frame resets the link.
func (f *Frame) IsReset() bool { return f.control == linkReset }

// CheckControl refuses a C field that is not in use.
func (f *Frame) CheckControl() *meter.Error {
	if f.control.known() {
		return nil
	}
	return frame.Errorf(meter.Unsupported, "link layer: C field %02X is not known", byte(f.control))
}

// Explain describes the layer.
func (f *Frame) Explain(t *meter.Telegram) {
	if f.IsWired {
		f.explainWired(t)
		return
	}
	frame.Layer(t, "Wireless M-Bus link layer")
	frame.Field(t, "format", "%s", f.format)
	frame.Field(t, "L field", "%d", f.received[0])
	if f.Unchecked && f.Overrun > 0 {
		frame.Field(t, "bytes after the end", "% X", f.received[len(f.received)-f.Overrun:])
	}
	f.control.explain(t)
	f.Address.Explain(t, "sender")
}

func (f *Frame) explainWired(t *meter.Telegram) {
	frame.Layer(t, "Wired M-Bus link layer")
	if f.length < minLongLength {
		frame.Field(t, "frame", "short, checksum holds")
	} else {
		frame.Field(t, "frame", "long, L field %d, checksum holds", f.length)
	}
	f.control.explain(t)
	frame.Field(t, "primary address", "%d%s", f.Primary, map[byte]string{0xFD: " (the selected meter)", 0xFE: " (all)", 0xFF: " (all, unanswered)"}[f.Primary])
}

func (c control) explain(t *meter.Telegram) {
	frame.Field(t, "C field", "%02X: %s", byte(c), cmp.Or(c.function().name, "not known"))
}

// Explain adds the address to the layer that is being described.
func (a Address) Explain(t *meter.Telegram, name string) {
	frame.Field(t, name, "%s, manufacturer %s, version %02X, device type %02X (%s)", a.PrintedID(),
		cmp.Or(a.Manufacturer(), "not given"), a.Version(), a.DeviceType(), cmp.Or(a.Medium(), "not standard"))
}
