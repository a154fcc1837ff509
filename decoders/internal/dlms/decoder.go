// Package dlms decodes DLMS/COSEM push messages, IEC 62056.
//
// A message passes through a link layer (hdlc.go, mbus.go, or none: bare.go),
// block transfer (block.go), ciphering (ciphering.go, keys.go), the notification
// with its A-XDR data (notification.go), the list that names the data (list.go,
// catalog.go), and becomes values (readings.go).
package dlms

import (
	"bytes"
	"crypto/cipher"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obislist"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/p1"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The tags of the APDUs that a meter pushes.
const (
	tagNotification = 0x0F
	tagCiphered     = 0xDB
	tagBlock        = 0xE0
)

// Decoder holds what one source's frames leave for later ones.
type Decoder struct {
	env *frame.Env

	hdlc, mbus, blocks assembly

	ciphers map[meter.Key]cipher.AEAD
	catalog catalog
	values  obislist.List
	p1      *p1.Decoder
	// identification is that of the P1 telegram around the message at hand, if there is one.
	identification []byte

	// The rest only saves allocations from one message to the next.
	nonce                     [nonceSize]byte
	plaintext, additional     []byte
	notification              notification
	items                     []item
	address, manufacturer, id recentText
}

// NewDecoder returns a decoder that has seen nothing.
func NewDecoder(env *frame.Env) *Decoder {
	return &Decoder{
		env:     env,
		hdlc:    assembly{env: env, layer: "hdlc", piece: "segment", unnumbered: true},
		mbus:    assembly{env: env, layer: "m-bus transport", piece: "segment"},
		blocks:  assembly{env: env, layer: "block transfer", piece: "block"},
		ciphers: map[meter.Key]cipher.AEAD{},
		catalog: newCatalog(env),
		p1:      p1.NewDecoder(env),
	}
}

// Flush abandons every message that is still incomplete.
func (d *Decoder) Flush() {
	d.hdlc.abandon()
	d.mbus.abandon()
	d.blocks.abandon()
}

// Lost says that a damaged frame was passed over. The message under way is given
// up, since the pieces that follow may be those of the next one.
func (d *Decoder) Lost() {
	d.hdlc.spoil()
	d.mbus.spoil()
	d.blocks.spoil()
}

// message is an APDU, or several that a meter packed into one frame.
type message struct {
	data []byte
	// seam is where the first of the pieces ends that data was joined from, or
	// 0. A fault behind it may be the joining's and not the sender's.
	seam int
	// unnumbered says that nothing but the content can reveal a repeated piece.
	unnumbered bool
}

func start(t *meter.Telegram) {
	t.Protocol, t.Link = "dlms", meter.Port
}

// join adds a link layer's piece to its message, and decodes that once it is whole.
func (d *Decoder) join(a *assembly, index int, last bool, piece []byte, t *meter.Telegram) *meter.Error {
	m, err := a.add(index, last, piece, t)
	if err != nil || t.Kind == meter.Fragment {
		return err
	}
	return d.deliver(m, t)
}

// deliver decodes what a link layer carried.
func (d *Decoder) deliver(m message, t *meter.Telegram) *meter.Error {
	if len(m.data) > 0 && m.data[0] == tagBlock {
		var err *meter.Error
		if m, err = d.block(m, t); err != nil || t.Kind == meter.Fragment {
			return err
		}
	} else {
		d.blocks.abandon()
	}
	rest, err := d.apdu(m, t)
	// Some Landis+Gyr E450 pack several messages, oldest first, into one frame.
	for err == nil && len(rest) > 0 {
		first := t.Security
		m.seam = min(m.seam, 1)
		m.data = rest[len(llcResponse):]
		t.Security = meter.Security{}
		rest, err = d.apdu(m, t)
		if err == nil && (t.Security.Decrypted != first.Decrypted || t.Security.Authenticated != first.Authenticated) {
			return frame.Errorf(meter.Malformed, "application layer: the messages in the frame are not protected alike")
		}
	}
	return err
}

// apdu decodes the first APDU of m. The rest is empty or begins with an LLC header.
func (d *Decoder) apdu(m message, t *meter.Telegram) (rest []byte, err *meter.Error) {
	if len(m.data) == 0 {
		return nil, frame.Errorf(meter.Truncated, "application layer: the frame holds no message")
	}
	t.Meter.Medium = "electricity"
	switch m.data[0] {
	case tagCiphered:
		return d.ciphered(m, t)
	case tagNotification:
		end, fault := d.notification.parse(m.data, !m.unnumbered)
		if fault == nil && !endsMessage(m.data[end:]) {
			fault = errTrailing
		}
		if fault != nil {
			return nil, fault.within(m, end)
		}
		return m.data[end:], d.interpret(t)
	default:
		return nil, frame.Errorf(meter.Unsupported, "application layer: an APDU with tag %02X is not a push message", m.data[0])
	}
}

func endsMessage(rest []byte) bool {
	return len(rest) == 0 || bytes.HasPrefix(rest, []byte(llcResponse))
}

// recentText turns bytes into a string without allocating while they stay the same.
type recentText struct {
	source, text string
}

func (r *recentText) of(source []byte, convert func([]byte) string) string {
	if r.source != string(source) {
		r.source, r.text = string(source), convert(source)
	}
	return r.text
}
