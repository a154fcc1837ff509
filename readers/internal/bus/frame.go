// Package bus is the side of wired M-Bus that writes: a master that polls and
// searches for meters, and the acknowledgement that AMIS meters wait for.
package bus

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
)

const (
	// Ack is the single character that confirms a frame.
	Ack = 0xE5

	shortStart, longStart, stop = 0x10, 0x68, 0x16

	// Control fields, and bits of them.
	sndNKE, sndUD, reqUD2 = 0x40, 0x53, 0x5B
	fromMaster, fcb       = 0x40, 0x20

	selected = 0xFD
	// anyMeter is answered by every meter, and so serves a bus with only one.
	anyMeter    = 0xFE
	lastPrimary = 250

	ciSelect, ciLongHeader, ciFixed, ciAFL = 0x52, 0x72, 0x73, 0x90
	idDigits                               = 8
)

// frame is a whole one whose checksum holds.
type frame []byte

// content returns the bytes from the control field up to the checksum.
func (f frame) content() []byte {
	switch f[0] {
	case shortStart:
		return f[1:3]
	case longStart:
		return f[4 : len(f)-2]
	}
	return nil
}

func (f frame) isAck() bool     { return f[0] == Ack }
func (f frame) isRequest() bool { return !f.isAck() && f.content()[0]&fromMaster != 0 }
func (f frame) isData() bool    { return f[0] == longStart && !f.isRequest() }
func (f frame) address() byte   { return f.content()[1] }

// id returns the secondary address in a data frame's header, if it has one.
func (f frame) id() string {
	rest := f.content()[2:]
	if len(rest) >= 2 && rest[0] == ciAFL {
		rest = rest[min(2+int(rest[1]), len(rest)):]
	}
	if len(rest) < 5 || rest[0] != ciLongHeader && rest[0] != ciFixed {
		return ""
	}
	return strings.ToUpper(hex.EncodeToString([]byte{rest[4], rest[3], rest[2], rest[1]}))
}

// cut takes the first frame off data, or one byte of noise and no frame, or
// nothing if it takes more bytes to tell.
func cut(data []byte) (f frame, n int) {
	switch {
	case len(data) == 0:
		return nil, 0
	case data[0] == Ack:
		return data[:1], 1
	case data[0] == shortStart:
		n = 5
	case data[0] != longStart:
		return nil, 1
	case len(data) < 4:
		return nil, 0
	case data[1] < 3 || data[2] != data[1] || data[3] != longStart:
		return nil, 1
	default:
		n = int(data[1]) + 6
	}
	if len(data) < n {
		return nil, 0
	}
	if f = data[:n]; f[n-1] != stop || f[n-2] != sum(f.content()) {
		return nil, 1
	}
	return f, n
}

func sum(data []byte) (total byte) {
	for _, b := range data {
		total += b
	}
	return total
}

func short(control, address byte) []byte {
	return []byte{shortStart, control, address, control + address, stop}
}

// selection selects the meters of any make whose id fits 8 hex digits, in
// which F is a wildcard.
func selection(id string) []byte {
	digits, _ := hex.DecodeString(id)
	slices.Reverse(digits)
	content := slices.Concat([]byte{sndUD | fcb, selected, ciSelect}, digits, bytes.Repeat([]byte{0xFF}, 4))
	size := byte(len(content))
	return slices.Concat([]byte{longStart, size, size, longStart}, content, []byte{sum(content), stop})
}

// Calls finds the frames of a meter that wants each of them acknowledged.
type Calls struct{ buffer []byte }

// Take reports whether the next bytes complete such a frame. No bytes stand
// for a pause, which ends any frame.
func (c *Calls) Take(chunk []byte) (due bool) {
	c.buffer = append(c.buffer, chunk...)
	for len(c.buffer) > 0 {
		f, n := cut(c.buffer)
		if n == 0 && len(chunk) > 0 {
			break
		}
		// An optical head sees its own acknowledgement, which must not get another.
		due = due || f != nil && f.isRequest() && (f.content()[0] == sndNKE || f.content()[0]&^fcb == sndUD)
		c.buffer = c.buffer[max(n, 1):]
	}
	return due
}
