package stream

import (
	"bytes"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var layers = [...]struct{ name, check string }{
	Wired: {"wired M-Bus link layer", "checksum or stop byte"},
	Radio: {"wireless M-Bus link layer", "CRC"},
	Amber: {"amber receiver", "XOR"},
	IMST:  {"imst receiver", "CRC"},
	HDLC:  {"hdlc", "FCS or closing flag"},
	APDU:  {"dlms", "structure"},
	SML:   {"sml transport", "CRC or escape sequence"},
	TIC:   {"tic", "checksum"},
	P1:    {"p1", "CRC or text"},
}

func (k Kind) truncated(length int) *meter.Error {
	return frame.Errorf(meter.Truncated, "%s: the frame breaks off after %d bytes", layers[k].name, length)
}

func (k Kind) failsChecksum(length int) *meter.Error {
	return frame.Errorf(meter.Checksum, "%s: the %s of a frame of %d bytes is wrong", layers[k].name, layers[k].check, length)
}

// lacksEnd reports whether a frame of a kind that has no length field stops
// short of its end mark.
func (k Kind) lacksEnd(data []byte) bool {
	const closing = 8
	tail := data[max(len(data)-closing, 0):]
	return k == SML && !bytes.HasPrefix(tail, []byte("\x1b\x1b\x1b\x1b\x1a")) || k == P1 && !bytes.Contains(tail, []byte("\n!"))
}

// weaklyChecked says that a frame which lost its end, and took the start of the
// next for it, may well pass as whole.
func (k Kind) weaklyChecked() bool { return k == Amber || k == APDU }

// damage returns the bytes at the start of buf that a frame which is not whole
// takes up, and what is wrong with it.
func (c candidate) damage(buf []byte) ([]byte, *meter.Error) {
	if c.verdict != frame.NeedMore {
		buf = buf[:min(c.length, len(buf))]
	}
	switch next := interruption(buf); {
	case next > 0:
		return buf[:next], c.kind.truncated(next)
	case c.verdict == frame.NeedMore || c.kind.lacksEnd(buf):
		return buf, c.kind.truncated(len(buf))
	case c.err != nil:
		return buf, c.err
	}
	return buf, c.kind.failsChecksum(len(buf))
}

// interruption returns where another frame unmistakably starts inside this one,
// or 0. It looks no further than the frame's end, so that it never has to wait.
func interruption(data []byte) int {
	// The tag and the system title, which are the same in a meter's next message.
	const cipheredStart = 10
	for at := 1; at < len(data); at++ {
		switch rest := data[at:]; {
		case openers[rest[0]].scan == nil, rest[0] == plainAPDU:
		case rest[0] == cipheredAPDU:
			if len(rest) >= cipheredStart && bytes.HasPrefix(data, rest[:cipheredStart]) {
				return at
			}
		case scanOpened(rest).certain:
			return at
		}
	}
	return 0
}
