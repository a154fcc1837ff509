package mbus

import (
	"slices"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/learnt"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
)

// fullAndCompact returns both frames of a meter whose format depends on n.
func fullAndCompact(security mbusframe.Security, header mbusframe.Header, n uint64) (full, compact mbusframe.Telegram) {
	records := func(volume float64) []mbusframe.Record {
		return []mbusframe.Record{mbusframe.Volume(volume), mbusframe.Volume(1).Stored(n + 1), mbusframe.Text("AB", 0x7D, 0x0C)}
	}
	full = protected(security)
	full.Header, full.Payload = header, mbusframe.Records(records(2)...)
	compact = full
	compact.Payload = mbusframe.Compact(records(3)...)
	compact.CI = map[mbusframe.Header]byte{mbusframe.NoHeader: 0x79, mbusframe.ShortHeader: 0x7B, mbusframe.LongHeader: 0x73}[header]
	return full, compact
}

func TestCompactFrameIsReadOnceItsFullFrameHasCome(t *testing.T) {
	for security, header := range map[mbusframe.Security]mbusframe.Header{
		mbusframe.Plain: mbusframe.NoHeader, mbusframe.ELLCTR: mbusframe.NoHeader, mbusframe.Mode5: mbusframe.LongHeader, mbusframe.Mode7: mbusframe.ShortHeader,
	} {
		r := newRig(secret)
		full, compact := fullAndCompact(security, header, 0)
		got := r.read(compact.Wireless())
		if expect(t, got, ""); got.Notice != unknownFormatNotice {
			t.Errorf("got the notice %q", got.Notice)
		}
		expect(t, r.read(full.Wireless(), compact.Wireless()), "volume 3 m³")

		compact.Payload[4]++
		expect(t, r.read(compact.Wireless()), "checksum")
	}
}

func TestFormatFrame(t *testing.T) {
	headers := unhex("0413 023B")
	sum := crc.EN13757(headers)
	format := mbusframe.Radio(0x44, water, slices.Concat([]byte{0x69, 6, byte(sum), byte(sum >> 8)}, headers))
	compact := mbusframe.Radio(0x44, water, slices.Concat([]byte{0x79}, mbusframe.Compact(mbusframe.Volume(1), mbusframe.Number(mbusframe.Int16, 5, 0x3B))))
	expect(t, newRig().read(format, compact), "volume 1 m³; flow 0.005 m³/h")
	format[len(format)-1]++
	expect(t, newRig().read(format), "checksum")
}

func TestFormatsAreLimitedAndTheOneInUseStays(t *testing.T) {
	r := newRig()
	_, inUse := fullAndCompact(mbusframe.Plain, mbusframe.NoHeader, 0)
	_, unused := fullAndCompact(mbusframe.Plain, mbusframe.NoHeader, 1)
	for n := range uint64(learnt.MaxFormats + 1) {
		full, _ := fullAndCompact(mbusframe.Plain, mbusframe.NoHeader, n)
		expect(t, r.read(full.Wireless(), inUse.Wireless()), "volume 3 m³")
	}
	expect(t, r.read(unused.Wireless()), "")
}

func TestPlainFramesNeitherTeachNorEvictAProtectedFormat(t *testing.T) {
	r := newRig(secret).quiet()
	full, compact := fullAndCompact(mbusframe.ELLCTR, mbusframe.NoHeader, 0)
	forged, _ := fullAndCompact(mbusframe.Plain, mbusframe.NoHeader, 0)
	expect(t, r.read(forged.Wireless(), compact.Wireless()), "")

	r.read(full.Wireless())
	for n := range uint64(2 * learnt.MaxFormats) {
		forged, _ = fullAndCompact(mbusframe.Plain, mbusframe.NoHeader, n+1)
		r.read(forged.Wireless())
	}
	invented := forged.Wireless()
	for id := range 3 * maxHeard {
		invented[4], invented[5], invented[6] = byte(id), byte(id>>8), 0xEE
		r.read(invented)
	}
	expect(t, r.read(compact.Wireless()), "volume 3 m³")
	if kept, _ := r.m.Kept(); kept > 2*maxHeard+1 {
		t.Errorf("%d senders are kept", kept)
	}
}
