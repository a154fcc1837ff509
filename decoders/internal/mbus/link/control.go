package link

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// control is the C field of a link layer.
type control byte

const (
	linkReset control = 0x40
	// frameCountBits alternate or signal from frame to frame.
	frameCountBits = 0x30
)

type linkFunction struct {
	name    string
	kind    meter.Kind
	toMeter bool
}

var linkFunctions = [0x50]linkFunction{
	0x00: {"ACK, acknowledgement", meter.Control, false},
	0x01: {"NACK, refusal", meter.Control, false},
	0x06: {"CNF-IR, installation confirmed", meter.Control, true},
	0x08: {"RSP-UD, answer with data", meter.Data, false},
	0x40: {"SND-NKE, link reset", meter.Control, true},
	0x43: {"SND-UD, command", meter.Control, true},
	0x44: {"SND-NR, data sent unasked", meter.Data, false},
	0x46: {"SND-IR, installation request", meter.Data, false},
	0x47: {"ACC-NR, the meter can be reached now", meter.Control, false},
	0x48: {"ACC-DMD, the meter asks to be read", meter.Control, false},
	0x49: {"REQ-SKE, request for status", meter.Control, true},
	0x4A: {"REQ-UD1, request for alarms", meter.Control, true},
	0x4B: {"REQ-UD2, request for data", meter.Control, true},
	0x0B: {"RSP-SKE, status", meter.Control, false},
}

// function has no name for a code that is not in use. Some meters set the top bit.
func (c control) function() *linkFunction { return &linkFunctions[c&0x7F&^frameCountBits] }

func (c control) known() bool { return c.function().name != "" }
