package decode

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	pageWidth = 100
	// widestName keeps one long name from pushing a whole section to the right.
	widestName = 44
)

var protocolNames = map[string]string{"wmbus": "wireless M-Bus", "mbus": "wired M-Bus", "dlms": "DLMS", "sml": "SML", "p1": "P1", "tic": "Linky TIC"}

// textPage explains frames from the outside in, so that each ends with what the
// reader came for: the values, or the failure and its cure.
type textPage struct {
	out    io.Writer
	frames int
}

func (p *textPage) telegram(t *meter.Telegram) {
	if p.frames++; p.frames > 1 {
		fmt.Fprintln(p.out)
	}
	fmt.Fprintf(p.out, "Frame %d: %s\n", p.frames, headline(t))
	for _, layer := range t.Layers {
		p.section(layer.Name, layer.Fields)
	}
	p.section("Meter", meterFields(t))
	registers, history := registerFields(t.Registers)
	p.section("Registers", registers)
	p.section("History", history)
	p.section("Values", valueFields(t.Meter.Medium, t.Values))
	p.section("Billing values", billingFields(t))
	if advice := words.AlarmAdvice(0, t.Hazards); len(advice) > 0 {
		p.paragraphs("Alarms", advice...)
	}
	for _, sub := range t.SubMeters {
		p.section(fmt.Sprintf("Sub-meter on channel %d", sub.Channel), append(identityFields(sub.Meter), valueFields(sub.Meter.Medium, sub.Values)...))
	}
	if t.More && t.Kind == meter.Data {
		p.paragraphs("More records", "The meter has further records for the next request.")
	}
	if t.Notice != "" {
		p.paragraphs("Notice", t.Notice)
	}
	if t.Err != nil {
		p.paragraphs("Failed: "+string(t.Err.Reason), t.Err.Detail, words.Cure(t.Err.Reason, t.Protocol, t.Meter.Medium))
	}
}

func headline(t *meter.Telegram) string {
	line := cmp.Or(protocolNames[t.Protocol], "unknown protocol")
	if t.Meter.ID != "" {
		line += ", meter " + t.Meter.ID
	}
	switch {
	case t.Err != nil:
		return line + ", failed"
	case t.Kind == meter.Fragment:
		return line + ", a piece of a longer message"
	case t.Kind == meter.Control:
		return line + ", a control frame with no reading"
	case len(t.Values)+len(t.SubMeters) == 0:
		return line + ", no current value"
	}
	return line
}

func (p *textPage) summary(failed int, skipped int64) {
	if p.frames == 1 && skipped == 0 {
		return
	}
	fmt.Fprintf(p.out, "\n%s, %d failed", counted(int64(p.frames), "frame"), failed)
	if skipped > 0 {
		fmt.Fprintf(p.out, "; %s belonged to no frame", counted(skipped, "byte"))
	}
	fmt.Fprintln(p.out, ".")
}

func counted(count int64, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprint(count, " ", noun)
}

// section prints two aligned columns, or nothing if there are no fields.
func (p *textPage) section(title string, fields []meter.Field) {
	if len(fields) == 0 {
		return
	}
	width := 0
	for _, field := range fields {
		if n := utf8.RuneCountInString(field.Name); n <= widestName {
			width = max(width, n)
		}
	}
	fmt.Fprintf(p.out, "  %s\n", title)
	for _, field := range fields {
		name := field.Name
		for row := range strings.SplitSeq(strings.TrimRight(field.Text, "\n"), "\n") {
			fmt.Fprintln(p.out, strings.TrimRight(fmt.Sprintf("    %-*s  %s", width, name, row), " "))
			name = ""
		}
	}
}

func (p *textPage) paragraphs(title string, texts ...string) {
	const indent = "   "
	fmt.Fprintf(p.out, "  %s\n", title)
	for _, text := range texts {
		line := indent
		for word := range strings.FieldsSeq(text) {
			if line != indent && len(line)+1+len(word) > pageWidth {
				fmt.Fprintln(p.out, line)
				line = indent
			}
			line += " " + word
		}
		fmt.Fprintln(p.out, line)
	}
}

// withField adds a field unless its text is empty.
func withField(fields []meter.Field, name, text string) []meter.Field {
	if text == "" {
		return fields
	}
	return append(fields, meter.Field{Name: name, Text: text})
}

func identityFields(m meter.Identity) []meter.Field {
	fields := withField(nil, "id", m.ID)
	fields = withField(fields, "manufacturer", m.Manufacturer)
	return withField(fields, "medium", m.Medium)
}

func meterFields(t *meter.Telegram) []meter.Field {
	fields := withField(identityFields(t.Meter), "system title", t.Address)
	fields = withField(fields, "profile", t.Profile)
	fields = withField(fields, "security", securityText(t.Security))
	if t.Signal != 0 {
		fields = withField(fields, "signal", fmt.Sprintf("%.0f dBm", t.Signal))
	}
	if t.HasStatus {
		fields = withField(fields, "alarms", cmp.Or(strings.Join(t.Alarms.Names(), ", "), "none"))
	}
	return fields
}

func securityText(s meter.Security) string {
	switch {
	case s.Authenticated && s.Decrypted:
		return s.Scheme + ", decrypted and authenticated"
	case s.Decrypted:
		return s.Scheme + ", decrypted"
	}
	return s.Scheme
}

func valueFields(medium string, values []meter.Value) (fields []meter.Field) {
	for _, v := range values {
		number, unit := words.Amount(v)
		fields = withField(fields, words.Label(medium, v), strings.TrimSpace(number+" "+unit))
	}
	return fields
}

func registerFields(all []meter.Register) (registers, history []meter.Field) {
	var series string
	for _, r := range all {
		text := r.Text
		if text == "" {
			number, unit := words.AppendAmount(nil, r.Number, r.Unit)
			text = strings.TrimSpace(string(number) + " " + unit)
		}
		if r.Time.IsZero() {
			if r.Description != "" {
				text += "  (" + r.Description + ")"
			}
			registers = withField(registers, r.Name, text)
			continue
		}
		if r.Name != series {
			series, history = r.Name, append(history, meter.Field{Name: r.Name, Text: r.Description})
		}
		history = withField(history, "  "+strings.TrimSuffix(r.Time.Format(time.DateTime), " 00:00:00"), text)
	}
	return registers, history
}

func billingFields(t *meter.Telegram) (fields []meter.Field) {
	for _, b := range t.Billing {
		fields = withField(fields, words.BillingLabel(t.Meter.Medium, b), words.Reading(words.Billed(b)))
	}
	return fields
}
