package mbus

import (
	"bytes"
	"slices"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// padded is the water meter's plain telegram, longer by some filler.
func padded(filler int) mbusframe.Telegram {
	return mbusframe.Telegram{Meter: water, Payload: slices.Concat(bytes.Repeat([]byte{0x2F}, filler), reading)}
}

func TestEveryLengthInEveryForm(t *testing.T) {
	for filler := range 220 {
		m := padded(filler)
		for _, data := range [][]byte{m.Wireless(), m.FormatA(), m.FormatB()} {
			for stray := range link.MaxStray + 1 {
				data := slices.Concat(data, bytes.Repeat([]byte{0xC8}, stray))
				if !link.IsWireless(data) {
					t.Errorf("% X is not recognised", data)
				}
				expect(t, newRig().read(data), readingText)
			}
		}
		expect(t, newRig().read(m.Wired()), readingText)
	}
}

func TestScannersWaitForTheWholeFrame(t *testing.T) {
	for name, c := range map[string]struct {
		scan frame.Scanner
		data []byte
	}{
		"long":          {link.ScanWired, padded(0).Wired()},
		"short":         {link.ScanWired, mbusframe.Short(0x7B, 1)},
		"format A":      {link.ScanWireless, padded(0).FormatA()},
		"format B":      {link.ScanWireless, padded(0).FormatB()},
		"long format B": {link.ScanWireless, padded(150).FormatB()},
	} {
		for n := 1; n < len(c.data); n++ {
			if verdict, _ := c.scan(c.data[:n]); verdict != frame.NeedMore {
				t.Errorf("%s: verdict %d after %d bytes", name, verdict, n)
			}
		}
		if verdict, size := c.scan(append(c.data, 0x68, 0x10)); verdict != frame.Whole || size != len(c.data) {
			t.Errorf("%s: verdict %d for %d bytes", name, verdict, size)
		}
	}
}

func TestNoFlippedBitPassesAChecksum(t *testing.T) {
	for name, c := range map[string]struct {
		data []byte
		from int
	}{
		"format A":       {padded(20).FormatA(), 1},
		"short format A": {mbusframe.Telegram{Meter: water, Payload: mbusframe.Records(mbusframe.Volume(1))}.FormatA(), 1},
		"long format B":  {padded(150).FormatB(), 1},
		"wired":          {padded(0).Wired(), 4},
	} {
		for bit := 8 * c.from; bit < 8*len(c.data); bit++ {
			damaged := bytes.Clone(c.data)
			damaged[bit/8] ^= 1 << (bit % 8)
			if got := outcome(newRig().read(damaged)); got != "checksum" {
				t.Errorf("%s, bit %d: got %q", name, bit, got)
			}
		}
	}
}

func TestScannersTellDamageFromNoise(t *testing.T) {
	damage := func(data []byte) []byte {
		data[len(data)-2] ^= 1
		return data
	}
	for name, c := range map[string]struct {
		scan frame.Scanner
		data []byte
		want frame.Verdict
	}{
		"long":          {link.ScanWired, damage(padded(0).Wired()), frame.Damaged},
		"short":         {link.ScanWired, damage(mbusframe.Short(0x7B, 1)), frame.None},
		"two lengths":   {link.ScanWired, unhex("68 10 11"), frame.None},
		"no room for C": {link.ScanWired, unhex("68 00 00 68 00 16 68"), frame.None},
		"L overflows":   {link.ScanWired, slices.Concat(unhex("68 01 01 68"), make([]byte, 258), []byte{0x16}), frame.Whole},
		"format A":      {link.ScanWireless, damage(padded(0).FormatA()), frame.Damaged},
		"format B":      {link.ScanWireless, damage(padded(0).FormatB()), frame.None},
		"no CRCs":       {link.ScanWireless, padded(0).Wireless(), frame.None},
	} {
		if got, _ := c.scan(c.data); got != c.want {
			t.Errorf("%s: verdict %d, want %d", name, got, c.want)
		}
	}
}

func TestFramesCutShortAreTruncated(t *testing.T) {
	for _, data := range [][]byte{padded(30).Wireless(), padded(30).FormatA(), padded(30).FormatB()} {
		for n := 1; n < len(data); n++ {
			if got := outcome(newRig().read(data[:n])); got != "truncated" {
				t.Errorf("%d of %d bytes: got %q", n, len(data), got)
			}
		}
	}
}

func TestBadHeaders(t *testing.T) {
	for body, want := range map[string]string{
		"7A 01 00":          "truncated",
		"72 01 02 03 04":    "truncated",
		"7A 01 00 10 07":    "truncated",
		"8C 20":             "truncated",
		"8D 20 01 00000020": "truncated",
		"90 0F 00 2C":       "truncated",
		"90 03 00 08 01 78": "malformed",
		"42 04 13 01000000": "unsupported",
		"7D 01 00 00 00 0F": "unsupported",
	} {
		expect(t, newRig().read(mbusframe.Radio(0x44, water, unhex(body))), want)
	}
	expect(t, newRig().read(mbusframe.Radio(0x4F, water, unhex("78 04 13 01000000"))), "unsupported")
}

func TestIdentityAndLink(t *testing.T) {
	odd := mbusframe.Address{ID: 0x0500023E, Type: 0x16}
	for _, c := range []struct {
		data     []byte
		protocol string
		link     meter.Link
		want     meter.Identity
	}{
		{padded(0).Wireless(), "wmbus", meter.Radio, meter.Identity{ID: "00123456", Manufacturer: "ABC", Medium: "water"}},
		{mbusframe.Telegram{Meter: odd, C: 0x28, Payload: reading}.Wired(), "mbus", meter.Bus, meter.Identity{ID: "0500023E", Medium: "water"}},
		{mbusframe.Telegram{Header: mbusframe.NoHeader, Payload: reading}.Wired(), "mbus", meter.Bus, meter.Identity{}},
	} {
		got := newRig().read(c.data)
		expect(t, got, readingText)
		if got.Protocol != c.protocol || got.Link != c.link || got.Meter != c.want || got.Kind != meter.Data {
			t.Errorf("got %+v", got)
		}
	}
}

func TestStatusByteGivesAlarms(t *testing.T) {
	for status, want := range map[byte]meter.Alarms{
		0x00: 0, 0x01: meter.Busy, 0x02: meter.ApplicationError, 0x03: meter.AbnormalCondition, 0xE0: 0,
		0x1C: meter.LowBattery | meter.PermanentError | meter.TemporaryError,
	} {
		got := newRig().read(mbusframe.Telegram{Meter: water, Status: status, Payload: reading}.Wireless())
		if expect(t, got, readingText); !got.HasStatus || got.Alarms != want {
			t.Errorf("status %02X: got %v", status, got.Alarms.Names())
		}
	}
	if newRig().read(mbusframe.Telegram{Meter: water, Header: mbusframe.NoHeader, Payload: reading}.Wireless()).HasStatus {
		t.Error("a telegram without a header has no status")
	}
}

func TestFingerprint(t *testing.T) {
	for _, security := range []mbusframe.Security{mbusframe.Plain, mbusframe.Mode5, mbusframe.Mode7, mbusframe.Mode10, mbusframe.ELLCTR} {
		m := protected(security)
		m.ELL = security == mbusframe.Mode7 || security == mbusframe.Mode10
		repeated, next, changed, neighbour := m, m, m, m
		repeated.Repeated = true
		next.Access++
		changed.Payload = mbusframe.Records(mbusframe.Volume(12.346), mbusframe.Flow(0.5))
		neighbour.Meter.ID++

		want := newRig(secret).read(m.Wireless()).Fingerprint
		for i, data := range [][]byte{m.FormatA(), m.FormatB(), append(m.Wireless(), 0x57), withStray(m.Wireless(), 0x57), repeated.Wireless()} {
			got := newRig(secret).quiet().read(data)
			if expect(t, got, readingText); got.Fingerprint != want || want == 0 {
				t.Errorf("security %d: copy %d has another fingerprint", security, i)
			}
		}
		for i, other := range []mbusframe.Telegram{next, changed, neighbour} {
			if newRig(secret).read(other.Wireless()).Fingerprint == want {
				t.Errorf("security %d: transmission %d has the same fingerprint", security, i)
			}
		}
	}
}

func TestAuthenticatedMessageSentAgainIsACopy(t *testing.T) {
	for security, same := range map[mbusframe.Security]bool{mbusframe.Mode5: false, mbusframe.Mode7: true, mbusframe.Mode10: true} {
		m := protected(security)
		m.ELL = true
		again := m.Wireless()
		again[link.HeaderSize+2]++
		if got := newRig(secret).read(again).Fingerprint == newRig(secret).read(m.Wireless()).Fingerprint; got != same {
			t.Errorf("security %d: the same fingerprint: %t", security, got)
		}
	}
}
