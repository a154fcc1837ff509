package transport

import (
	"encoding/binary"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The ciphers that the top bits of a session number name.
const (
	linkPlain = iota
	linkCTR
)

// repeaterBits of the communication control field change on the way.
const repeaterBits = 0x10 | 0x02

type extendedLinkHeader struct {
	code, control, access byte
	receiver              link.Address
	session               uint32
}

func (d *Decoder) extendedLink(body []byte) *meter.Error {
	c := wire.NewCursor(body)
	h := extendedLinkHeader{code: c.Byte(), control: c.Byte(), access: c.Byte()}
	if h.code&ci.HasReceiver != 0 {
		h.receiver = link.Address(c.Little(8))
	}
	if h.code&ci.HasSession != 0 {
		h.session = uint32(c.Little(4))
	}
	if c.Short() || h.code&ci.HasSession != 0 && c.Len() < link.CRCSize {
		return frame.Fail(meter.Truncated, "extended link layer: the telegram ends inside it")
	}
	d.linkAccess, d.T.Access, d.T.HasAccess = h.access, h.access, true
	d.Identify(body[3 : len(body)-c.Len()]...)
	if d.env.Explain {
		d.explainExtendedLink(h)
	}
	if h.code&ci.HasSession == 0 {
		return d.afterLink(c.Rest())
	}
	d.Identify(c.Rest()[:link.CRCSize]...)
	return d.unlessControl(d.openLink(h, c.Rest()))
}

// openLink decodes text that starts with the payload's CRC.
func (d *Decoder) openLink(h extendedLinkHeader, text []byte) *meter.Error {
	const layer = "extended link layer"
	cipher := h.session >> 29
	if cipher == linkPlain {
		content, sound := d.checkLinkPayload(text)
		if !sound {
			return frame.Fail(meter.Checksum, layer+": the payload fails its CRC")
		}
		return d.afterLink(content)
	}
	if cipher != linkCTR {
		return frame.Errorf(meter.UnsupportedMode, "%s: cipher %d is not known", layer, cipher)
	}

	d.T.Security.Scheme = "ell_ctr"
	candidates := d.env.Keys.For(d.sender.id)
	for _, credentials := range candidates {
		keys := d.scheduleOf(credentials.Key)
		if keys == nil {
			continue
		}
		if content, sound := d.checkLinkPayload(d.decryptLink(keys, h, text)); sound && (len(content) == 0 || ci.StartsLayer(content[0])) {
			d.opened(keys)
			d.explainOpened("decrypted; the payload's CRC holds")
			d.Doubt = KeyInDoubt
			return d.afterLink(content)
		}
	}
	if content, sound := d.checkLinkPayload(text); sound {
		d.T.Security.Scheme = predecrypted
		d.explainOpened(alreadyPlain)
		d.Doubt = CipherInDoubt
		if d.afterLink(content) == nil {
			return nil
		}
		d.T.Security.Scheme = "ell_ctr"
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
func (d *Decoder) checkLinkPayload(text []byte) (content []byte, sound bool) {
	want, content := binary.LittleEndian.Uint16(text), text[link.CRCSize:]
	for stray := range min(d.strayInLength(), len(content)) + 1 {
		if content := content[:len(content)-stray]; crc.EN13757(content) == want {
			d.Link.Unchecked, d.Link.Overrun, d.Link.Short = false, 0, false
			return content, true
		}
	}
	return nil, false
}

// strayInLength is how many of the frame's last bytes may not be the meter's:
// some receivers count their signal strength in the L field.
func (d *Decoder) strayInLength() int {
	if d.Link.Unchecked {
		return 1
	}
	return 0
}
