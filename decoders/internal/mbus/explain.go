package mbus

import (
	"cmp"
	"fmt"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/transport"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
)

var applicationErrors = [...]string{
	"unspecified error", "CI field not implemented", "buffer too long", "too many records", "premature end of record",
	"more than 10 DIFEs", "more than 10 VIFEs", 0x08: "application busy", "too many readouts",
	0x10: "access denied", "application or command unknown", "parameter missing or wrong", "unknown receiver address",
	0x20: "decryption or authentication failed", "security mechanism not supported", "inadequate security method",
}

// explainControl shows the payload of a frame that is no reading.
func (d *Decoder) explainControl(data []byte) {
	if data = d.m.WithoutMark(data); len(data) == 0 {
		return
	}
	frame.Layer(d.m.T, "Application layer")
	const selection = 0x52
	switch {
	case d.m.Header.Content == ci.ApplicationError:
		name := "not standard"
		if int(data[0]) < len(applicationErrors) {
			name = cmp.Or(applicationErrors[data[0]], name)
		}
		frame.Field(d.m.T, "application error", "%02X: %s", data[0], name)
	case d.m.Header.Content == ci.SecurityTransfer:
		d.explainSecurityTransfer(data)
	case d.m.Header.CI == selection && len(data) >= 8:
		link.LongAddress(data).Explain(d.m.T, "selected meter")
	case d.m.Header.Name == ci.ClockCommand:
		frame.Field(d.m.T, "clock", "%s: % X", [...]string{"set", "add", "subtract", "reserved"}[data[0]&3], data[1:])
	case d.m.Header.Content == ci.Command:
		// A command may set a key.
		frame.Field(d.m.T, d.m.Header.Name, "%d bytes", len(data))
	default:
		frame.Field(d.m.T, "data", "% X", data)
	}
}

// explainSecurityTransfer shows the blocks of an SITP message. Their contents may be keys.
func (d *Decoder) explainSecurityTransfer(data []byte) {
	const answer, statusStructure, recordsStructure, macSize = 0x80, 0x22, 0x32, 8
	for blocks := wire.NewCursor(data); blocks.Len() > 2 && !transport.Marked(blocks.Rest()); {
		c := wire.NewCursor(blocks.Bytes(int(blocks.Little(2))))
		id, control, _, structure, keyID, keyVersion := c.Byte(), c.Byte(), c.Byte(), c.Byte(), c.Byte(), c.Byte()
		if c.Short() {
			return
		}
		role := "command"
		if control&answer != 0 {
			role = "answer"
		}
		frame.Field(d.m.T, "SITP block", "%d: %s %02X, structure %02X, key %02X in version %d", id, role, control, structure, keyID, keyVersion)
		switch structure {
		case statusStructure:
			status := c.Byte()
			frame.Field(d.m.T, "SITP status", "%02X%s", status, map[byte]string{0x00: ": success", 0x19: ": key version error"}[status])
		case recordsStructure:
			frame.Field(d.m.T, "key counter", "%d", c.Little(4))
			c.Bytes(6) // The target time and the protocol.
			var list record.List
			_, _ = list.Parse(c.Bytes(c.Len() - macSize)) // As much as can be shown.
			for i := range list.Records {
				r := &list.Records[i]
				frame.Field(d.m.T, fmt.Sprintf("% X", r.Header), "%s: %s", r.Describe(), d.values.Describe(r))
			}
		}
	}
}
