package mbus

import (
	"encoding/binary"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The CI fields 8C to 8F open an extended link layer. Their low bits say what it holds.
const (
	ciExtendedLink = 0x8C
	ellHasSession  = 0x01
	ellHasReceiver = 0x02
)

// The ciphers that the top bits of a session number name.
const (
	linkPlain = iota
	linkCTR
)

// repeaterBits of the communication control field change on the way.
const repeaterBits = 0x10 | 0x02

type extendedLinkHeader struct {
	ci, control, access byte
	receiver            address
	session             uint32
}

func isExtendedLink(ci byte) bool { return ci&^(ellHasSession|ellHasReceiver) == ciExtendedLink }

func (d *Decoder) extendedLink(body []byte) *meter.Error {
	c := wire.NewCursor(body)
	h := extendedLinkHeader{ci: c.Byte(), control: c.Byte(), access: c.Byte()}
	if h.ci&ellHasReceiver != 0 {
		h.receiver = address(c.Little(8))
	}
	if h.ci&ellHasSession != 0 {
		h.session = uint32(c.Little(4))
	}
	if c.Short() || h.ci&ellHasSession != 0 && c.Len() < crcSize {
		return fail(meter.Truncated, "extended link layer: the telegram ends inside it")
	}
	d.linkAccess, d.t.Access, d.t.HasAccess = h.access, h.access, true
	d.identify(body[3 : len(body)-c.Len()]...)
	if d.env.Explain {
		d.explainExtendedLink(h)
	}
	if h.ci&ellHasSession == 0 {
		return d.afterLink(c.Rest())
	}
	d.identify(c.Rest()[:crcSize]...)
	return d.unlessControl(d.openLink(h, c.Rest()))
}

// openLink decodes text that starts with the payload's CRC.
func (d *Decoder) openLink(h extendedLinkHeader, text []byte) *meter.Error {
	const layer = "extended link layer"
	cipher := h.session >> 29
	if cipher == linkPlain {
		payload, sound := d.checkLinkPayload(text)
		if !sound {
			return fail(meter.Checksum, layer+": the payload fails its CRC")
		}
		return d.afterLink(payload)
	}
	if cipher != linkCTR {
		return frame.Errorf(meter.UnsupportedMode, "%s: cipher %d is not known", layer, cipher)
	}

	d.t.Security.Scheme = "ell_ctr"
	candidates := d.env.Keys.For(d.sender.id)
	for _, credentials := range candidates {
		keys := d.scheduleOf(credentials.Key)
		if keys == nil {
			continue
		}
		if payload, sound := d.checkLinkPayload(d.decryptLink(keys, h, text)); sound && (len(payload) == 0 || StartsLayer(payload[0])) {
			d.opened(keys)
			d.explainOpened("decrypted; the payload's CRC holds")
			d.doubt = keyInDoubt
			return d.afterLink(payload)
		}
	}
	if payload, sound := d.checkLinkPayload(text); sound {
		d.t.Security.Scheme = predecrypted
		d.explainOpened(alreadyPlain)
		d.doubt = cipherInDoubt
		if d.afterLink(payload) == nil {
			return nil
		}
		d.t.Security.Scheme = "ell_ctr"
	}
	return keyFailure(layer, candidates, "the payload's CRC fails after decryption")
}

func (d *Decoder) decryptLink(keys *schedule, h extendedLinkHeader, text []byte) []byte {
	iv := binary.LittleEndian.AppendUint64(d.iv[:0], uint64(d.sender.address))
	iv = binary.LittleEndian.AppendUint32(append(iv, h.control&^repeaterBits), h.session)
	d.linkText = append(d.linkText[:0], text...)
	keys.decryptCTR(append(iv, 0, 0, 0), d.linkText)
	return d.linkText
}

// checkLinkPayload returns the payload that the CRC at the start of text covers.
func (d *Decoder) checkLinkPayload(text []byte) (payload []byte, sound bool) {
	want, payload := binary.LittleEndian.Uint16(text), text[crcSize:]
	for stray := range min(d.strayInLength(), len(payload)) + 1 {
		if payload := payload[:len(payload)-stray]; crc.EN13757(payload) == want {
			d.unchecked, d.overrun = false, 0
			return payload, true
		}
	}
	return nil, false
}

// strayInLength is how many of the frame's last bytes may not be the meter's:
// some receivers count their signal strength in the L field.
func (d *Decoder) strayInLength() int {
	if d.unchecked {
		return 1
	}
	return 0
}
