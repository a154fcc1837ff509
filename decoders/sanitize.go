package decoders

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// maxID is the longest id in bytes: twice the longest that DSMR allows.
const maxID = 96

// sanitize makes every text of a telegram fit for a label, a log or a terminal.
// Protocols copy text from the meter, and anyone can pose as a meter.
func sanitize(t *meter.Telegram) {
	sanitizeIdentity(&t.Meter)
	t.Hazards &= t.KnownHazards
	t.Notice = printable(t.Notice)
	if t.Err != nil {
		if detail := printable(t.Err.Detail); detail != t.Err.Detail {
			t.Err = &meter.Error{Reason: t.Err.Reason, Detail: detail}
		}
	}
	for i := range t.SubMeters {
		sanitizeIdentity(&t.SubMeters[i].Meter)
	}
	for i := range t.Registers {
		r := &t.Registers[i]
		r.Name, r.Description, r.Unit, r.Text = printable(r.Name), printable(r.Description), printable(r.Unit), printable(r.Text)
	}
	for _, layer := range t.Layers {
		for i, field := range layer.Fields {
			rows := strings.Split(field.Text, "\n")
			for j, row := range rows {
				rows[j] = printable(row)
			}
			layer.Fields[i] = meter.Field{Name: printable(field.Name), Text: strings.Join(rows, "\n")}
		}
	}
}

func sanitizeIdentity(m *meter.Identity) {
	m.ID, m.Manufacturer = printable(m.ID), printable(m.Manufacturer)
	if len(m.ID) > maxID {
		m.ID = strings.ToValidUTF8(m.ID[:maxID], "")
	}
}

// printable replaces bytes that are no UTF-8, and characters that are invisible
// or steer a terminal. Text that is sound comes back without a copy.
func printable(text string) string {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return strings.Map(graphic, text)
		}
	}
	return text
}

func graphic(r rune) rune {
	if unicode.IsGraphic(r) {
		return r
	}
	return utf8.RuneError
}
