package dlms

import (
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const unguardedNotice = "Only the tag shows whether this meter's telegrams are damaged. Give its authentication key with --auth-key."

// InP1 decodes the ciphertext that some Polish meters send between the first and the
// last line of a P1 telegram. It is a ciphered APDU from its length on, with no system title.
func (d *Decoder) InP1(identification, ciphered []byte, t *meter.Telegram) {
	start(t)
	d.identification = identification
	t.Err = d.deliver(message{data: slices.Concat([]byte(cipheredPrefix), make([]byte, titleSize), ciphered)}, t)
	d.identification, t.Protocol = nil, "p1"
	if t.Err == nil && !t.Security.Authenticated {
		addNotice(t, unguardedNotice)
	}
	// A counter that stays at 0 cannot tell a new telegram from a recording.
	if t.Security.Counter == 0 {
		t.Security.Authenticated = false
	}
}

// isText reports whether a plaintext is P1's.
func (d *Decoder) isText(text []byte) bool {
	return isP1(text) || d.identification != nil && startsAsText(text)
}
