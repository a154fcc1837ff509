package stream

import (
	"bytes"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
)

// dueness says how likely a frame is to start at a place.
type dueness uint8

const (
	notDue dueness = iota
	afterFrame
	// atStart is the start of a message or of a line of its own.
	atStart
)

// place is what led up to a byte. Frames that no good checksum vouches for are
// believed or doubted by it.
type place struct {
	due dueness
	// covered is how many bytes from here on belong to a damaged frame.
	covered int
	// behind are the last few bytes that were part of no good frame.
	behind []byte
}

// scan is scanChecksummed for this place.
func (p place) scan(buf []byte, final bool) candidate {
	// Noise forms the start of a plain message easily, but hardly a long one.
	const longStart = 24

	found := scanOpened(buf)
	switch {
	case found.verdict == frame.None:
	case buf[0] == wiredShort && p.covered > 0,
		found.kind == APDU && p.followsLinkHeader(),
		found.kind == APDU && found.verdict == frame.Whole && found.length <= p.covered:
		found = candidate{}
	case found.kind.weaklyChecked() && found.verdict == frame.Whole:
		found.doubtful, found.certain = true, found.certain || p.due != notDue
		if interruption(buf[:found.length]) > 0 {
			found.verdict = frame.Damaged
		}
	case buf[0] == plainAPDU && found.verdict == frame.NeedMore:
		found.certain = p.due != notDue && len(buf) >= longStart
	}
	return orRadio(found, buf, final)
}

// followsLinkHeader reports whether a DLMS message is the content of a link
// frame whose start was lost or damaged: it then follows HDLC's LLC header,
// perhaps with a block header in between, or M-Bus's access points.
func (p place) followsLinkHeader() bool {
	return p.due == notDue && (bytes.HasSuffix(p.behind, []byte{0x01, 0x67}) || bytes.Contains(p.behind, []byte{0xE6, 0xE7, 0x00}))
}
