// Package transport takes an M-Bus frame's body to its plain payload. It passes
// through the extended link (ell.go), authentication and fragmentation (afl.go),
// and the transport header (transport.go) with its ciphers (security.go).
package transport

import (
	"github.com/cespare/xxhash/v2"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/recent"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Application is the layer above.
type Application interface {
	// Recognise is called when the header is read, and may correct the Message.
	Recognise()
	// Judge says why a payload cannot be the plaintext, in the light of Message.Doubt.
	Judge(Payload) *meter.Error
	// Read takes the plaintext.
	Read(Payload) *meter.Error
}

// Decoder holds what one source's frames leave for later ones.
type Decoder struct {
	Message

	env         *frame.Env
	application Application
	senders     senders
	schedules   recent.Map[meter.Key, *schedule]
	assemblies  assemblies

	// The rest is memory that each frame uses afresh.
	linkText  []byte // what the extended link layer decrypts
	plaintext []byte // what the transport layer decrypts
	ownText   []byte // what OpenOwn decrypts
	identity  []byte // what goes into the fingerprint
	iv        [16]byte
}

// Message is what is known of the frame at hand.
type Message struct {
	T      *meter.Telegram
	Link   *link.Frame
	Header Header
	// Meter is the address of the meter, if IsNamed.
	Meter            link.Address
	IsNamed, ToMeter bool
	// Doubt is set where only the content can show that it is no ciphertext.
	Doubt Doubt
	// Judged says that what Application.Judge has parsed last is the payload.
	Judged bool
	// HasOwnModes and FactoryKeys are for Application.Recognise to set. Scrambled
	// then says that the payload is in such a mode.
	HasOwnModes, Scrambled bool
	FactoryKeys            []meter.Key

	// linkAccess is the extended link layer's access number.
	linkAccess byte
	sender     *sender
	auth       authentication
}

// NewDecoder returns a decoder that has seen nothing.
func NewDecoder(env *frame.Env, application Application) *Decoder {
	return &Decoder{env: env, application: application, senders: newSenders(), schedules: recent.Map[meter.Key, *schedule]{Limit: maxSchedules}}
}

// Begin forgets the last frame.
func (d *Decoder) Begin(f *link.Frame, t *meter.Telegram) {
	d.Message = Message{T: t, Link: f}
	d.identity = d.identity[:0]
	if d.assemblies.Len() > 0 {
		d.expire()
	}
}

// Decode goes on where the link layer has ended.
func (d *Decoder) Decode() *meter.Error {
	d.T.Kind, d.ToMeter = d.Link.Kind(), d.Link.ToMeter()
	if body := d.Link.Body; len(body) > 0 && !d.Link.IsWired && ci.IsExtendedLink(body[0]) {
		return d.extendedLink(body)
	}
	return d.afterLink(d.Link.Body)
}

// Identify adds bytes to the fingerprint. Each layer adds what tells one
// transmission from another, and nothing that a repeater or receiver changes.
func (d *Decoder) Identify(data ...byte) { d.identity = append(d.identity, data...) }

// Fingerprint ends a radio telegram, which was received as data.
func (d *Decoder) Fingerprint(data []byte) uint64 {
	switch {
	case len(d.identity) == 0:
		d.Identify(data...)
	case !d.auth.has(aflHasMAC) && d.Header.Mode() != mode10:
		// A meter may send one authenticated message again under a new access
		// number. That is a copy, and would otherwise look like a replay.
		d.Identify(d.linkAccess)
	}
	return max(xxhash.Sum64(d.identity), 1)
}

// Kept counts the senders that are remembered, and the messages under way.
func (d *Decoder) Kept() (senders, messages int) {
	return d.senders.heard.Len() + d.senders.opened.Len(), d.assemblies.Len()
}

// Flush abandons every message that is still incomplete.
func (d *Decoder) Flush() {
	for d.assemblies.Len() > 0 {
		d.abandon(d.assemblies.Front(), "the input ended")
	}
}

func (d *Decoder) afterLink(body []byte) *meter.Error {
	switch {
	case len(body) == 0:
		d.T.Kind = meter.Control
		return nil
	case body[0] == ci.Fragmentation:
		return d.fragmentation(body)
	default:
		return d.transport(body)
	}
}
