package decoders_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const cases = 1000

func noise(seed uint64, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8), byte(seed >> 16)}).Read(data)
	return data
}

func drawNoise(t *rapid.T) []byte {
	return noise(rapid.Uint64Range(0, 1<<24).Draw(t, "seed"), rapid.IntRange(0, 400).Draw(t, "noise"))
}

func drawFormat(t *rapid.T, formats []format) format {
	f := formats[rapid.IntRange(0, len(formats)-1).Draw(t, "format")]
	t.Log(f.name)
	return f
}

// drawDamage loses a frame's start, its end or a piece, or flips a bit.
func drawDamage(t *rapid.T, frame []byte) []byte {
	at := rapid.IntRange(1, len(frame)-1).Draw(t, "at")
	switch rapid.SampledFrom([]string{"start", "end", "piece", "bit"}).Draw(t, "damage") {
	case "start":
		return frame[at:]
	case "end":
		return frame[:at]
	case "piece":
		return slices.Delete(frame, at, rapid.IntRange(at+1, len(frame)).Draw(t, "to"))
	}
	return flipped(frame, at, 1<<rapid.IntRange(0, 7).Draw(t, "bit"))
}

// drawStream mixes good frames, raw and as lines, with damaged ones and noise.
func drawStream(t *rapid.T) (stream []byte) {
	for i := range rapid.IntRange(1, 8).Draw(t, "parts") {
		part := drawFormat(t, allFormats).build(float64(1000 + i))
		switch rapid.IntRange(0, 3).Draw(t, "state") {
		case 0:
			part = drawDamage(t, part)
		case 1:
			part = drawNoise(t)
		}
		switch rapid.IntRange(0, 4).Draw(t, "form") {
		case 0:
			part = hexLine(part)
		case 1:
			part = hexRows(part, 16)
		case 2:
			part = fmt.Appendf(nil, "T1;1;1;2026-03-01 12:00:00;1;1;12345678;0x%x\n", part)
		}
		stream = append(stream, part...)
	}
	return stream
}

func TestChunkingMakesNoDifference(t *testing.T) {
	testkit.Property(t, cases, func(t *rapid.T) {
		stream := drawStream(t)
		size := rapid.IntRange(1, 70).Draw(t, "chunk")
		expect(t, read(slices.Collect(slices.Chunk(stream, size))...), read(stream)...)
	})
}

func TestNoiseCostsNoFrameAndCountsAsNone(t *testing.T) {
	testkit.Property(t, cases, func(t *rapid.T) {
		var stream []byte
		var want []string
		for wh := 1000.0; wh < 1004; wh++ {
			f := drawFormat(t, selfDelimiting)
			stream, want = slices.Concat(stream, drawNoise(t), f.build(wh)), append(want, f.reading(wh))
		}
		for _, input := range [][]byte{stream, hexLine(stream), hexRows(stream, rapid.IntRange(8, 64).Draw(t, "row"))} {
			expect(t, slices.DeleteFunc(read(input), func(o string) bool { return o == "mbus control" }), want...)
		}
	})
}

// keptAfterDamage checks the readings of a damaged frame of 1000 Wh and a good
// one of 1001 Wh. Damage may spare the first, as in a byte after its checksum.
func keptAfterDamage(t *rapid.T, got []string, damaged, good format) {
	expect(t, slices.DeleteFunc(readings(got), func(o string) bool { return o == damaged.reading(1000) }), good.reading(1001))
}

func TestADamagedFrameNeverCostsTheNext(t *testing.T) {
	testkit.Property(t, cases, func(t *rapid.T) {
		first, second := drawFormat(t, checksummed), drawFormat(t, checksummed)
		damaged, good := drawDamage(t, first.build(1000)), second.build(1001)
		keptAfterDamage(t, read(damaged, good), first, second)
		keptAfterDamage(t, read(hexRows(slices.Concat(damaged, good), 16)), first, second)

		paused := newRecorder().write(damaged, good)
		paused.Idle()
		keptAfterDamage(t, paused.outcomes, first, second)
	})
}

func TestADamagedLineNeverCostsTheNext(t *testing.T) {
	testkit.Property(t, cases, func(t *rapid.T) {
		first, second := drawFormat(t, allFormats), drawFormat(t, allFormats)
		got := newRecorder().write(hexLine(drawDamage(t, first.build(1000))), hexLine(second.build(1001))).outcomes
		if !slices.Contains(got, second.reading(1001)) {
			t.Errorf("got %q", got)
		}
	})
}

// checkTelegram checks what the facade promises of every telegram.
func checkTelegram(t *testing.T, telegram *meter.Telegram) {
	t.Helper()
	texts := []string{telegram.Meter.ID, telegram.Meter.Manufacturer, telegram.Meter.Medium, telegram.Address, telegram.Notice}
	if telegram.Err != nil {
		texts = append(texts, telegram.Err.Detail)
		if len(telegram.Values)+len(telegram.Registers)+len(telegram.SubMeters) > 0 || telegram.Err.Reason.Cure() == "" {
			t.Errorf("failed telegram %+v", telegram)
		}
	}
	for _, r := range telegram.Registers {
		texts = append(texts, r.Name, r.Description, r.Unit, r.Text)
	}
	for _, sub := range telegram.SubMeters {
		texts = append(texts, sub.Meter.ID)
	}
	for _, layer := range telegram.Layers {
		for _, field := range layer.Fields {
			texts = append(texts, field.Name, strings.ReplaceAll(field.Text, "\n", ""))
		}
	}
	for _, text := range texts {
		if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Cf) }) {
			t.Errorf("harmful text %q", text)
		}
	}
	for _, v := range telegram.Values {
		if math.IsNaN(v.Number) || math.IsInf(v.Number, 0) {
			t.Errorf("value %+v", v)
		}
	}
	if len(telegram.Meter.ID) > 96 || telegram.Protocol == "" && telegram.Err == nil {
		t.Errorf("protocol %q, id %q", telegram.Protocol, telegram.Meter.ID)
	}
}

func FuzzStream(f *testing.F) {
	for _, format := range allFormats {
		f.Add(format.build(1000), uint8(7))
		f.Add(hexRows(format.build(1000), 16), uint8(37))
	}
	for _, line := range []string{
		"T1;1;1;2026-03-01;-60;;;0x%x\n", `{"model":"Wireless-MBus","data":"%x"}`, "telegram=|%X|+1\n", "bY%X801C\r\n",
		"1;12345678;2026-03-01;00;%x\n", "00000000: %x  ....\n",
	} {
		f.Add(fmt.Appendf(nil, line, plainTelegram(1000)), uint8(1))
	}
	for seed := range uint64(40) {
		f.Add(newSplicer(seed).stream(), uint8(seed))
	}
	f.Fuzz(func(t *testing.T, stream []byte, size uint8) {
		chunks := slices.Collect(slices.Chunk(stream, int(size)+1))
		expect(t, read(chunks...), read(stream)...)

		d, _ := decoders.New(decoders.Options{Keys: keys, Registers: true, Explain: true}, func(telegram *meter.Telegram) { checkTelegram(t, telegram) })
		for _, chunk := range chunks {
			_, _ = d.Write(chunk)
			d.Idle()
		}
		d.EndMessage()
		d.WriteTelegram(stream, -60)
		d.Flush()
	})
}
