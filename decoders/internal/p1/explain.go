package p1

import (
	"bytes"
	"strconv"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obislist"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var protectionTexts = [...]string{unprotected: "none", blockCheck: "block check character holds", crc16: "CRC-16 holds", sealed: "none but the tag"}

func explainEnvelope(t *meter.Telegram, e *envelope, identification []byte, hasParity bool) {
	frame.Layer(t, "P1 telegram")
	frame.Field(t, "identification", "%s", escaped(identification))
	frame.Field(t, "checksum", "%s", protectionTexts[e.protection])
	if hasParity {
		frame.Field(t, "parity", "even, holds: the meter sends 7E1 and the port reads 8N1")
	}
}

// explainLines shows the lines as far as they could be read.
func explainLines(t *meter.Telegram, lines []line) {
	frame.Layer(t, "P1 data")
	for i := range lines {
		frame.Field(t, string(lines[i].address), "%s", escaped(lines[i].oneLine()))
	}
}

func (l *line) oneLine() []byte {
	return bytes.Join(bytes.FieldsFunc(l.brackets, func(r rune) bool { return r == '\r' || r == '\n' }), nil)
}

// escaped writes control characters and all that is not ASCII as escapes.
func escaped(text []byte) string {
	if plain := string(text); obislist.Text(text) == plain {
		return plain
	}
	return strconv.QuoteToASCII(string(text))
}
