package transport

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
)

const alreadyPlain = "announced as encrypted, but already plain: a receiver has decrypted it"

func (d *Decoder) explainExtendedLink(h extendedLinkHeader) {
	frame.Layer(d.T, "Extended link layer")
	frame.Field(d.T, "CI field", "%02X", h.code)
	var traits []string
	for bit, name := range [...]string{1: "repeated access", 2: "receiver on", 3: "priority", 4: "relayed", 5: "synchronous", 7: "bidirectional"} {
		if h.control&(1<<bit) != 0 && name != "" {
			traits = append(traits, name)
		}
	}
	frame.Field(d.T, "communication control", "%02X%s", h.control, listed(traits))
	frame.Field(d.T, "access number", "%d", h.access)
	if h.code&ci.HasReceiver != 0 {
		h.receiver.Explain(d.T, "receiver")
	}
	if h.code&ci.HasSession != 0 {
		frame.Field(d.T, "session number", "%08X%s", h.session, map[uint32]string{linkPlain: ": not encrypted", linkCTR: ": AES-128-CTR"}[h.session>>29])
	}
}

func (d *Decoder) explainFragment(f *fragment) {
	frame.Layer(d.T, "Authentication and fragmentation layer")
	switch {
	case f.more:
		frame.Field(d.T, "fragment", "%d with %d bytes; more follow", f.number, len(f.data))
	case f.number > 1:
		frame.Field(d.T, "fragment", "%d with %d bytes, the last", f.number, len(f.data))
	default:
		frame.Field(d.T, "fragment", "the whole message")
	}
	a := &f.auth
	if a.has(aflHasControl) {
		frame.Field(d.T, "message control", "%02X", a.control)
	}
	if a.has(aflHasKeyInfo) {
		frame.Field(d.T, "key information", "%04X", a.keyInfo)
	}
	if a.has(aflHasCounter) {
		frame.Field(d.T, "message counter", "%d", a.counter)
	}
	if a.has(aflHasMAC) {
		frame.Field(d.T, "MAC", "% X", a.mac[:a.macSize])
	}
	if a.has(aflHasLength) {
		frame.Field(d.T, "message length", "%d", a.length)
	}
}

func (d *Decoder) explainTransport() {
	h := &d.Header
	frame.Layer(d.T, "Transport layer")
	size := map[uint8]string{ci.NoHeader: "no header", ci.ShortHeader: "short header", ci.LongHeader: "long header"}[h.HeaderSize]
	frame.Field(d.T, "CI field", "%02X: %s, %s", h.CI, cmp.Or(h.Name, "not known"), size)
	if h.HeaderSize == ci.NoHeader {
		return
	}
	if h.HeaderSize == ci.LongHeader {
		d.sender.address.Explain(d.T, "meter")
	}
	frame.Field(d.T, "access number", "%d", h.access)
	if level := int(h.Status & 0x3F); d.ToMeter && !d.Link.IsWired && level != 0 {
		frame.Field(d.T, "status", "%02X: the gateway heard the meter at %d dBm", h.Status, 2*level-130)
	} else {
		frame.Field(d.T, "status", "%02X%s", h.Status, listed(d.T.Alarms.Names()))
	}
	frame.Field(d.T, "configuration", "%04X: %s", h.configuration, h.describeSecurity())
	if h.hasCounter {
		frame.Field(d.T, "message counter", "%d", h.counter)
	}
}

func (h *Header) describeSecurity() string {
	blocks := h.configuration >> 4 & 0x0F
	switch mode := h.Mode(); mode {
	case modePlain:
		return "not encrypted"
	case mode5:
		return fmt.Sprintf("security mode 5 (OMS profile A, AES-CBC), blocks: %d", blocks)
	case mode7:
		return fmt.Sprintf("security mode 7 (OMS profile B, AES-CBC and CMAC), blocks: %d", blocks)
	case mode10:
		return "security mode 10 (OMS profile D, AES-CCM)"
	default:
		return fmt.Sprintf("security mode %d, or an older meter's signature", mode)
	}
}

func (d *Decoder) explainOpened(remark string) {
	if d.env.Explain {
		frame.Field(d.T, "security", "%s", remark)
	}
}

func listed(words []string) string {
	if len(words) == 0 {
		return ""
	}
	return ": " + strings.ReplaceAll(strings.Join(words, ", "), "_", " ")
}
