// Package frame holds what the protocol packages have in common: how they
// report a frame in a stream, what they are given, and how they explain.
package frame

import (
	"fmt"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/learnt"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Scanner says what stands at the very start of buf, which is not empty. The
// length counts only for Whole and Damaged. A verdict other than NeedMore must
// not change when more bytes follow, and NeedMore must end at the protocol's
// largest frame.
type Scanner func(buf []byte) (verdict Verdict, length int)

// Verdict is a Scanner's answer.
type Verdict uint8

// The verdicts.
const (
	// None means that no frame of this kind starts here.
	None Verdict = iota
	// NeedMore means that one may start here, but has not ended yet.
	NeedMore
	// Whole means a frame whose checksums hold.
	Whole
	// Damaged means an unmistakable header, but a checksum that fails. The
	// search goes on at the next byte, since a good frame may start inside.
	Damaged
)

// Env is what a protocol's decoder is given. No field is nil but Pinned.
type Env struct {
	Keys     meter.Keyring
	Profiles *profile.Set
	// Pinned is the profile that the user chose, which is then the only one.
	Pinned *profile.Profile
	// Memory is shared with other decoders, and outlives a restart.
	Memory *learnt.Memory
	// Registers asks for Telegram.Registers, which cost time to name.
	Registers bool
	// Explain asks for Telegram.Layers. Check it before calling Layer or Field.
	Explain bool
	// Now dates the pieces of a message, so that old ones can be dropped.
	Now func() time.Time
	// Abandon reports an earlier message that will never be completed, apart
	// from the frame at hand.
	Abandon func(*meter.Error)
}

// Errorf returns a failure whose text should begin with the layer's name.
func Errorf(reason meter.Reason, format string, args ...any) *meter.Error {
	return &meter.Error{Reason: reason, Detail: fmt.Sprintf(format, args...)}
}

// Layer starts the explanation of the next layer.
func Layer(t *meter.Telegram, name string) {
	t.Layers = append(t.Layers, meter.Layer{Name: name})
}

// Field adds a line to the layer that was started last.
func Field(t *meter.Telegram, name, format string, args ...any) {
	layer := &t.Layers[len(t.Layers)-1]
	layer.Fields = append(layer.Fields, meter.Field{Name: name, Text: fmt.Sprintf(format, args...)})
}

// Fail is Errorf for a text that is complete.
func Fail(reason meter.Reason, detail string) *meter.Error {
	return &meter.Error{Reason: reason, Detail: detail}
}
