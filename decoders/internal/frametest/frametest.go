// Package frametest checks what every scanner and protocol decoder promises.
package frametest

import (
	"math"
	"strings"
	"testing"
	"unicode"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Scan returns scan's verdict on data, and fails the test if a prefix of data
// has a different one other than NeedMore, or if NeedMore outlasts limit.
func Scan(tb testing.TB, scan frame.Scanner, data []byte, limit int) (frame.Verdict, int) {
	tb.Helper()
	if len(data) == 0 {
		return frame.None, 0
	}
	verdict, length := scan(data)
	hasLength := verdict == frame.Whole || verdict == frame.Damaged
	if hasLength && (length < 1 || length > len(data)) || verdict == frame.NeedMore && len(data) >= limit {
		tb.Fatalf("verdict %d with length %d on %d bytes", verdict, length, len(data))
	}
	for n := 1; n < len(data); n += 1 + n/64 {
		early, earlyLength := scan(data[:n])
		if early != frame.NeedMore && (early != verdict || hasLength && earlyLength != length) {
			tb.Fatalf("verdict %d, %d after %d bytes became %d, %d", early, earlyLength, n, verdict, length)
		}
	}
	return verdict, length
}

// Telegram fails the test for a number that is not finite, a value or register
// that comes twice, a hazard that is not known, or text with control characters.
func Telegram(tb testing.TB, t *meter.Telegram) {
	tb.Helper()
	values(tb, t.Values)
	billing(tb, t.Billing)
	if t.Hazards&^t.KnownHazards != 0 || t.Waiting && t.Notice == "" {
		tb.Fatalf("hazards %b of %b, waiting %v for %q", t.Hazards, t.KnownHazards, t.Waiting, t.Notice)
	}
	texts := []string{t.Meter.ID, t.Meter.Manufacturer}
	for _, sub := range t.SubMeters {
		values(tb, sub.Values)
		texts = append(texts, sub.Meter.ID)
	}
	names := map[string]bool{}
	for _, register := range t.Registers {
		if names[register.Name] || !isFinite(register.Number) {
			tb.Fatalf("register %v is repeated or not finite", register)
		}
		names[register.Name] = true
		texts = append(texts, register.Name, register.Unit, register.Text)
	}
	for _, layer := range t.Layers {
		for _, field := range layer.Fields {
			texts = append(texts, field.Name, field.Text)
		}
	}
	for _, text := range texts {
		if strings.ContainsFunc(text, func(r rune) bool { return r == unicode.ReplacementChar || unicode.IsControl(r) }) {
			tb.Fatalf("%q is not plain text", text)
		}
	}
}

func values(tb testing.TB, values []meter.Value) {
	tb.Helper()
	seen := map[meter.Value]bool{}
	for _, value := range values {
		series := meter.Value{Quantity: value.Quantity, Direction: value.Direction, Tariff: value.Tariff, Phase: value.Phase}
		if seen[series] || !isFinite(value.Number) {
			tb.Fatalf("value %v is repeated or not finite", value)
		}
		seen[series] = true
	}
}

func billing(tb testing.TB, values []meter.BillingValue) {
	tb.Helper()
	seen := map[meter.BillingValue]bool{}
	for _, value := range values {
		series := meter.BillingValue{Quantity: value.Quantity, Date: value.Date}
		if seen[series] || !isFinite(value.Number) {
			tb.Fatalf("billing value %v is repeated or not finite", value)
		}
		seen[series] = true
	}
}

func isFinite(number float64) bool { return !math.IsNaN(number) && !math.IsInf(number, 0) }
