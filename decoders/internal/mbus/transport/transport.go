package transport

import (
	"encoding/binary"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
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

// Header is the transport layer's.
type Header struct {
	CI byte
	ci.Field
	access, Status byte
	configuration  uint16
	// extension is the further bytes of the configuration in modes 7 and 10.
	extension  uint16
	hasCounter bool
	counter    uint32
	// associated is the part of the header that the tag of mode 10 covers.
	associated []byte
}

// Mode is the security mode.
func (h *Header) Mode() int { return int(h.configuration >> 8 & 0x1F) }

// announcesCipher reports whether a message's transport header names a security mode.
func announcesCipher(message []byte) bool {
	if len(message) == 0 {
		return false
	}
	size := int(ci.Of(message[0]).HeaderSize)
	return size != ci.NoHeader && size < len(message) && message[size]&0x1F != modePlain
}

// transport decodes a whole message from the transport layer's CI on.
func (d *Decoder) transport(message []byte) *meter.Error {
	data, err := d.readTransportHeader(message)
	if err != nil {
		return d.unlessControl(err)
	}
	d.application.Recognise()
	if d.Header.Content >= ci.Nothing {
		d.T.Kind = meter.Control
	}
	if d.Header.HeaderSize != ci.NoHeader && !d.ToMeter {
		d.T.HasStatus, d.T.Alarms = true, AlarmsOf(d.Header.Status)
	}
	if d.env.Explain {
		d.explainTransport()
	}
	if d.T.Kind == meter.Control {
		d.Identify(data[:min(len(data), TellingBytes)]...)
		if !d.env.Explain {
			return nil
		}
	}
	// Whether a control frame is opened must not change its fingerprint.
	identified := len(d.identity)
	err = d.unlessControl(d.openAndRead(message, data))
	if d.T.Kind == meter.Control {
		d.identity = d.identity[:identified]
	}
	return err
}

func (d *Decoder) openAndRead(message, data []byte) *meter.Error {
	if d.Header.Content == ci.Unknown {
		d.Identify(data...)
		return frame.Errorf(meter.Unsupported, "transport layer: CI field %02X is not known", d.Header.CI)
	}
	if d.Header.Mode() >= firstOwnMode && d.HasOwnModes {
		d.Identify(data...)
		d.T.Security.Scheme, d.Scrambled = "scrambled", true
		return d.application.Read(Whole(data))
	}
	plain, err := d.open(message, data)
	if err != nil {
		return err
	}
	return d.application.Read(plain)
}

// unlessControl turns a failure into a remark where the frame is no reading anyway.
func (d *Decoder) unlessControl(err *meter.Error) *meter.Error {
	if err == nil || d.T.Kind != meter.Control {
		return err
	}
	if d.env.Explain {
		frame.Field(d.T, "not read further", "%s", err.Detail)
	}
	return nil
}

func (d *Decoder) readTransportHeader(message []byte) (data []byte, err *meter.Error) {
	c, h := wire.NewCursor(message), &d.Header
	h.CI = c.Byte()
	h.Field = ci.Of(h.CI)
	if d.Link.IsWired && h.CI == ci.CompactOrFixed && c.Len() == FixedSize {
		h.Field = ci.Field{Name: "fixed data structure", Content: ci.Fixed}
	}
	if h.HeaderSize == ci.NoHeader {
		d.Identify(h.CI)
		return c.Rest(), nil
	}
	fields := c.Bytes(int(h.HeaderSize))
	if c.Short() {
		return nil, frame.Fail(meter.Truncated, "transport layer: the frame ends inside the header")
	}
	d.Identify(message[:h.HeaderSize-1]...) // The configuration holds the repeater's bits.
	if h.HighFirst {
		fields = slices.Clone(fields)
		slices.Reverse(fields[:4])
		slices.Reverse(fields[4:6])
		slices.Reverse(fields[10:])
	}
	if h.HeaderSize == ci.LongHeader {
		d.Name(link.LongAddress(fields))
		fields = fields[ci.LongHeader-ci.ShortHeader:]
	}
	h.access, h.Status, h.configuration = fields[0], fields[1], binary.LittleEndian.Uint16(fields[2:])
	d.T.Access, d.T.HasAccess = h.access, true

	if mode := h.Mode(); mode == mode7 || mode == mode10 {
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
			return nil, frame.Fail(meter.Truncated, "transport layer: the frame ends inside the header's extension")
		}
	}
	return c.Rest(), nil
}

// AlarmsOf reads a status byte.
func AlarmsOf(status byte) meter.Alarms {
	alarms := [...]meter.Alarms{0, meter.Busy, meter.ApplicationError, meter.AbnormalCondition}[status&3]
	for bit, alarm := range [...]meter.Alarms{meter.LowBattery, meter.PermanentError, meter.TemporaryError} {
		if status&(4<<bit) != 0 {
			alarms |= alarm
		}
	}
	return alarms
}

// InOwnFormat reports whether a message's CI or security mode is the manufacturer's own.
func InOwnFormat(message []byte) bool {
	if len(message) == 0 {
		return false
	}
	field := ci.Of(message[0])
	return field.Content == ci.Own ||
		field.HeaderSize == ci.ShortHeader && len(message) > ci.ShortHeader && message[ci.ShortHeader]&0x1F >= firstOwnMode
}
