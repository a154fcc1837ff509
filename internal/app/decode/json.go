package decode

import (
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The JSON is appended by hand, since encoding/json takes several times as long
// as decoding the telegram. Each member and element is followed by a comma, and
// closing an object or array takes the last one back. docs/decode.md lists the
// fields.

var kindNames = [...]string{meter.Data: "data", meter.Fragment: "fragment", meter.Control: "control"}

func appendTelegram(b []byte, t *meter.Telegram) []byte {
	b = appendText(b, `{"kind":`, kindNames[t.Kind])
	b = appendText(b, `"protocol":`, t.Protocol)
	b = appendIdentity(b, t.Meter)
	b = appendText(b, `"system_title":`, t.Address)
	b = appendText(b, `"profile":`, t.Profile)
	b = appendSecurity(b, t.Security)
	if t.Signal != 0 {
		b, _ = words.AppendAmount(append(b, `"signal_dbm":`...), t.Signal, "")
		b = append(b, ',')
	}
	if t.HasStatus {
		b = append(b, `"alarms":[`...)
		for _, name := range t.Alarms.Names() {
			b = appendQuoted(b, name)
		}
		b = closeWith(b, ']')
	}
	if t.KnownHazards != 0 {
		b = append(b, `"hazards":[`...)
		for _, name := range t.Hazards.Names() {
			b = appendQuoted(b, name)
		}
		b = closeWith(b, ']')
	}
	b = appendValues(b, t.Values)
	b = appendBilling(b, t.Billing)
	b = appendSubMeters(b, t.SubMeters)
	b = appendRegisters(b, t.Registers)
	if t.More {
		b = append(b, `"more_records":true,`...)
	}
	b = appendText(b, `"notice":`, t.Notice)
	if t.Err != nil {
		b = appendText(append(b, `"error":{`...), `"reason":`, string(t.Err.Reason))
		b = appendText(b, `"detail":`, t.Err.Detail)
		b = closeWith(appendText(b, `"cure":`, t.Err.Reason.Cure()), '}')
	}
	b = closeWith(b, '}')
	b[len(b)-1] = '\n'
	return b
}

func appendIdentity(b []byte, m meter.Identity) []byte {
	if m == (meter.Identity{}) {
		return b
	}
	b = appendText(append(b, `"meter":{`...), `"id":`, m.ID)
	b = appendText(b, `"manufacturer":`, m.Manufacturer)
	return closeWith(appendText(b, `"medium":`, m.Medium), '}')
}

func appendSecurity(b []byte, s meter.Security) []byte {
	if s.Scheme == "" {
		return b
	}
	b = appendText(b, `"security":{"scheme":`, s.Scheme)
	b = strconv.AppendBool(append(b, `"decrypted":`...), s.Decrypted)
	b = strconv.AppendBool(append(b, `,"authenticated":`...), s.Authenticated)
	return closeWith(appendCount(append(b, ','), `"counter":`, uint64(s.Counter)), '}')
}

func appendValues(b []byte, values []meter.Value) []byte {
	b = append(b, `"values":[`...)
	for _, v := range values {
		b = appendText(append(b, '{'), `"quantity":`, v.Quantity.String())
		b = appendText(b, `"direction":`, v.Direction.String())
		b = appendCount(b, `"tariff":`, uint64(v.Tariff))
		if v.Phase != 0 {
			b = append(strconv.AppendUint(append(b, `"phase":"L`...), uint64(v.Phase), 10), `",`...)
		}
		b = closeWith(appendAmount(b, v.Number, v.Unit.String()), '}')
	}
	return closeWith(b, ']')
}

func appendBilling(b []byte, billing []meter.BillingValue) []byte {
	if len(billing) == 0 {
		return b
	}
	b = append(b, `"billing":[`...)
	for _, v := range billing {
		b = appendText(append(b, '{'), `"quantity":`, v.Quantity.String())
		b = appendText(b, `"date":`, v.Date.String())
		b = closeWith(appendAmount(b, v.Number, v.Unit.String()), '}')
	}
	return closeWith(b, ']')
}

func appendSubMeters(b []byte, subMeters []meter.SubMeter) []byte {
	if len(subMeters) == 0 {
		return b
	}
	b = append(b, `"sub_meters":[`...)
	for _, sub := range subMeters {
		b = appendCount(append(b, '{'), `"channel":`, uint64(sub.Channel))
		b = closeWith(appendValues(appendIdentity(b, sub.Meter), sub.Values), '}')
	}
	return closeWith(b, ']')
}

func appendRegisters(b []byte, registers []meter.Register) []byte {
	if len(registers) == 0 {
		return b
	}
	b = append(b, `"registers":[`...)
	for i := range registers {
		r := &registers[i]
		b = appendText(append(b, '{'), `"name":`, r.Name)
		b = appendText(b, `"description":`, r.Description)
		b = appendCount(b, `"storage":`, r.Storage)
		if !r.Time.IsZero() {
			b = append(r.Time.AppendFormat(append(b, `"time":"`...), "2006-01-02T15:04:05"), `",`...)
		}
		if r.Text != "" {
			b = appendText(b, `"text":`, r.Text)
		} else if !math.IsNaN(r.Number) && !math.IsInf(r.Number, 0) {
			b = appendAmount(b, r.Number, r.Unit)
		}
		b = closeWith(b, '}')
	}
	return closeWith(b, ']')
}

func appendAmount(b []byte, number float64, symbol string) []byte {
	b, unit := words.AppendAmount(append(b, `"value":`...), number, symbol)
	return appendText(append(b, ','), `"unit":`, unit)
}

// appendCount appends a member unless it is 0.
func appendCount(b []byte, key string, count uint64) []byte {
	if count == 0 {
		return b
	}
	return append(strconv.AppendUint(append(b, key...), count, 10), ',')
}

// appendText appends a member unless it is empty.
func appendText(b []byte, key, text string) []byte {
	if text == "" {
		return b
	}
	return appendQuoted(append(b, key...), text)
}

func appendQuoted(b []byte, text string) []byte {
	b = append(b, '"')
	for i := range len(text) {
		if c := text[i]; c < ' ' || c >= utf8.RuneSelf || c == '"' || c == '\\' {
			return append(appendEscaped(append(b, text[:i]...), text[i:]), '"', ',')
		}
	}
	return append(append(b, text...), '"', ',')
}

func appendEscaped(b []byte, text string) []byte {
	const digits = "0123456789abcdef"
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r < ' ':
			b = append(b, '\\', 'u', '0', '0', digits[r>>4], digits[r&0xF])
		default:
			b = utf8.AppendRune(b, r)
		}
	}
	return b
}

func closeWith(b []byte, bracket byte) []byte {
	if b[len(b)-1] == ',' {
		b = b[:len(b)-1]
	}
	return append(b, bracket, ',')
}
