package mbus

import (
	"encoding/binary"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The security modes that can be read.
const (
	modePlain = 0
	mode5     = 5
	mode7     = 7
	mode10    = 10
	// firstOwnMode is where the modes begin that the standard leaves to manufacturers.
	firstOwnMode = 16
)

type transportHeader struct {
	ci byte
	ciField
	access, status byte
	configuration  uint16
	// extension is the further bytes of the configuration in modes 7 and 10.
	extension  uint16
	hasCounter bool
	counter    uint32
	// associated is the part of the header that the tag of mode 10 covers.
	associated []byte
}

func (h *transportHeader) mode() int { return int(h.configuration >> 8 & 0x1F) }

// announcesCipher reports whether a message's transport header names a security mode.
func announcesCipher(message []byte) bool {
	if len(message) == 0 {
		return false
	}
	size := int(ciFields[message[0]].headerSize)
	return size != noHeader && size < len(message) && message[size]&0x1F != modePlain
}

// transport decodes a whole message from the transport layer's CI on.
func (d *Decoder) transport(message []byte) *meter.Error {
	data, err := d.readTransportHeader(message)
	if err != nil {
		return d.unlessControl(err)
	}
	d.applyModels()
	if d.header.content >= nothing {
		d.t.Kind = meter.Control
	}
	if d.header.headerSize != noHeader && !d.toMeter {
		d.t.HasStatus, d.t.Alarms = true, alarmsOf(d.header.status)
	}
	if d.env.Explain {
		d.explainTransport()
	}
	if d.t.Kind == meter.Control {
		d.identify(data[:min(len(data), tellingBytes)]...)
		if !d.env.Explain {
			return nil
		}
	}
	// Whether a control frame is opened must not change its fingerprint.
	identified := len(d.identity)
	err = d.unlessControl(d.openAndRead(message, data))
	if d.t.Kind == meter.Control {
		d.identity = d.identity[:identified]
	}
	return err
}

func (d *Decoder) openAndRead(message, data []byte) *meter.Error {
	if d.header.content == unknownContent {
		d.identify(data...)
		return frame.Errorf(meter.Unsupported, "transport layer: CI field %02X is not known", d.header.ci)
	}
	if d.header.mode() >= firstOwnMode && d.hasOwnModes() {
		d.identify(data...)
		d.t.Security.Scheme = "scrambled"
		return d.notUnderstood(data)
	}
	plain, err := d.open(message, data)
	if err != nil {
		return err
	}
	return d.application(plain)
}

// unlessControl turns a failure into a remark where the frame is no reading anyway.
func (d *Decoder) unlessControl(err *meter.Error) *meter.Error {
	if err == nil || d.t.Kind != meter.Control {
		return err
	}
	if d.env.Explain {
		frame.Field(d.t, "not read further", "%s", err.Detail)
	}
	return nil
}

func (d *Decoder) readTransportHeader(message []byte) (data []byte, err *meter.Error) {
	c, h := wire.NewCursor(message), &d.header
	h.ci = c.Byte()
	h.ciField = ciFields[h.ci]
	if d.wired && h.ci == ciCompactOrFixed && c.Len() == fixedSize {
		h.ciField = fixedField
	}
	if h.headerSize == noHeader {
		d.identify(h.ci)
		return c.Rest(), nil
	}
	fields := c.Bytes(int(h.headerSize))
	if c.Short() {
		return nil, fail(meter.Truncated, "transport layer: the frame ends inside the header")
	}
	d.identify(message[:h.headerSize-1]...) // The configuration holds the repeater's bits.
	if h.headerSize == longHeader {
		d.name(longAddress(fields))
		fields = fields[longHeader-shortHeader:]
	}
	h.access, h.status, h.configuration = fields[0], fields[1], binary.LittleEndian.Uint16(fields[2:])
	d.t.Access, d.t.HasAccess = h.access, true

	if mode := h.mode(); mode == mode7 || mode == mode10 {
		const hasKeyVersion, hasCounter = 0x40, 0x2000
		h.extension = uint16(c.Byte())
		if mode == mode10 {
			h.extension |= uint16(c.Byte()) << 8
		}
		if h.extension&hasKeyVersion != 0 {
			c.Byte()
		}
		h.associated = message[:len(message)-c.Len()]
		if h.hasCounter = h.configuration&hasCounter != 0; h.hasCounter {
			h.counter = uint32(c.Little(4))
			d.identity = binary.LittleEndian.AppendUint32(d.identity, h.counter)
		}
		if c.Short() {
			return nil, fail(meter.Truncated, "transport layer: the frame ends inside the header's extension")
		}
	}
	return c.Rest(), nil
}

func alarmsOf(status byte) meter.Alarms {
	alarms := [...]meter.Alarms{0, meter.Busy, meter.ApplicationError, meter.AbnormalCondition}[status&3]
	for bit, alarm := range [...]meter.Alarms{meter.LowBattery, meter.PermanentError, meter.TemporaryError} {
		if status&(4<<bit) != 0 {
			alarms |= alarm
		}
	}
	return alarms
}
