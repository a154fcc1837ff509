package decoders_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func forEach(t *testing.T, formats []format, test func(*testing.T, format)) {
	for _, f := range formats {
		t.Run(f.name, func(t *testing.T) { test(t, f) })
	}
}

func TestAFrameIsReadAsSoonAsItEnds(t *testing.T) {
	forEach(t, selfDelimiting, func(t *testing.T, f format) {
		r := newRecorder()
		for wh := 1000.0; wh < 1003; wh++ {
			r.outcomes = nil
			expect(t, r.write(f.build(wh)).outcomes, f.reading(wh))
		}
	})
}

func TestEveryFormatIsReadInHex(t *testing.T) {
	forEach(t, allFormats, func(t *testing.T, f format) {
		one, two := f.build(1000), f.build(1001)
		for name, text := range map[string][]byte{
			"a line each":  slices.Concat(hexLine(one), hexLine(two)),
			"one line":     hexLine(slices.Concat(one, two)),
			"wrapped":      slices.Concat(hexRows(one, 16), hexRows(two, 16)),
			"a byte a row": slices.Concat(hexRows(one, 1), hexRows(two, 1)),
		} {
			t.Run(name, func(t *testing.T) {
				r := newRecorder().write(text)
				expect(t, r.outcomes, f.reading(1000), f.reading(1001))
				r.Flush()
				if len(r.outcomes) != 2 || r.Skipped() != 0 {
					t.Errorf("after the end: %q, %d bytes skipped", r.outcomes, r.Skipped())
				}
			})
		}
	})
}

func TestAMessageIsOneFrameRawOrInHex(t *testing.T) {
	forEach(t, allFormats, func(t *testing.T, f format) {
		r := newRecorder()
		for _, message := range [][]byte{f.build(1000), bytes.TrimSpace(hexLine(f.build(1001))), f.build(1002)} {
			r.write(message).EndMessage()
		}
		expect(t, r.outcomes, f.reading(1000), f.reading(1001), f.reading(1002))
	})
}

func TestAMessageMayBeCompletedByTheNextButNotAfterAFlush(t *testing.T) {
	segments := dlmsframe.MBusSegments(cipheredAPDU(1000), dlmsframe.MBusSegmentSize)
	r := newRecorder()
	r.write(segments[0]).EndMessage()
	r.write(segments[1]).EndMessage()
	r.write(segments[0]).Flush()
	r.write(radio(1, mbusframe.Mode7).WiredFragments(20)[0]).Flush()
	expect(t, r.outcomes, "dlms 1000", "dlms incomplete", "mbus incomplete")
}

func TestADamagedFrameIsCountedOnce(t *testing.T) {
	forEach(t, checksummed, func(t *testing.T, f format) {
		good, next := f.build(1000), f.build(1001)
		// The last bytes of some formats are an end mark that no checksum covers.
		for at := f.header; at < len(good)-8; at++ {
			damaged := flipped(good, at, 0x04)
			expect(t, read(damaged, next), f.protocol+" checksum", f.reading(1001))
			expect(t, read(hexLine(damaged), hexLine(next)), f.protocol+" checksum", f.reading(1001))
		}
	})
}

func TestACutFrameIsCountedOnce(t *testing.T) {
	formats := append([]format{{"ciphered apdu", "dlms", cipheredAPDU, 18}}, checksummed...)
	forEach(t, formats, func(t *testing.T, f format) {
		good, next := f.build(1000), f.build(1001)
		for at := f.header; at < len(good)-8; at++ {
			expect(t, read(good[:at]), f.protocol+" truncated")
			expect(t, read(hexLine(good[:at]), hexLine(next)), f.protocol+" truncated", f.reading(1001))
			if got := read(good[:at], next); len(got) != 2 || isReading(got[0]) || got[1] != f.reading(1001) {
				t.Errorf("cut after %d bytes: %q", at, got)
			}
		}
	})
}

func TestADamagedSegmentCountsAsDLMS(t *testing.T) {
	first := dlmsframe.MBusSegments(cipheredAPDU(1000), dlmsframe.MBusSegmentSize)[0]
	expect(t, read(flipped(first, 50, 1)), "dlms checksum")
}

func TestNothingIsPickedOutOfADamagedFrame(t *testing.T) {
	for name, frame := range map[string][]byte{
		"plain apdu in hdlc":    dlmsframe.HDLC(plainAPDU(1000)),
		"ciphered apdu in hdlc": dlmsframe.HDLC(cipheredAPDU(1000)),
		"apdu in a block":       dlmsframe.HDLCBlocks(cipheredAPDU(1000), 1000)[0],
		"apdu in m-bus":         dlmsframe.MBusSegments(dlmsframe.BurgenlandNotification(push(1000)), 245)[0],
		"telegram in m-bus":     mbusframe.Long(0x08, 1, append([]byte{0xA0}, plainTelegram(1000)...)),
		"telegram in amber":     amber(plainTelegram(1000)),
	} {
		t.Run(name, func(t *testing.T) {
			for at := range len(frame) - 1 {
				for _, mask := range []byte{0x01, 0x10, 0x80} {
					damaged := flipped(frame, at, mask)
					for _, input := range [][]byte{damaged, hexLine(damaged), hexRows(damaged, 16)} {
						if got := readings(read(input)); len(got) > 0 {
							t.Fatalf("byte %d, mask %02X: %q from %q", at, mask, got, input)
						}
					}
				}
			}
		})
	}
}

func TestADamagedWiredFrameIsNoRadioTelegram(t *testing.T) {
	// With 105 bytes, the frame's 68 is a fitting L field, and one flipped bit
	// turns its length into a C field.
	telegram := radio(1000, mbusframe.Plain)
	telegram.Payload = append(telegram.Payload, bytes.Repeat([]byte{0x2F}, 105-len(telegram.Wired()))...)
	for bit := range 8 {
		expect(t, read(hexLine(flipped(telegram.Wired(), 1, 1<<bit))), "mbus checksum")
	}
}

func TestDamagedFormatBIsNoTelegramWithoutCRCs(t *testing.T) {
	formatB := func(wattHours float64) []byte { return radio(wattHours, mbusframe.Plain).FormatB() }
	damaged := flipped(formatB(1001), 18, 0x01)
	expect(t, read(damaged, formatB(1002)), "wmbus checksum", "wmbus 1002")
	expect(t, read(formatB(1000), damaged), "wmbus 1000", "wmbus checksum")
	// A CRC that held by chance must not keep a meter out for ever.
	if got := read(hexLine(formatB(1000)), bytes.Repeat(hexLine(flipped(formatB(1001), len(damaged)-1, 0x33)), 8)); got[len(got)-1] != "wmbus 1001" {
		t.Errorf("got %q", got)
	}
	expect(t, read(hexLine(formatB(1000)), hexLine(damaged)), "wmbus 1000", "wmbus checksum")
	// Another receiver may pass on the same meter's telegrams without the CRC.
	expect(t, read(hexLine(formatB(1000)), hexLine(plainTelegram(1001))), "wmbus 1000", "wmbus 1001")
}

func TestACutTelegramIsNotCompletedByTheNext(t *testing.T) {
	one, two := plainTelegram(1000), plainTelegram(1001)
	for cut := 11; cut < len(one); cut++ {
		expect(t, read(hexLine(one[:cut]), hexLine(two)), "wmbus truncated", "wmbus 1001")
		if rest := len(one) - cut; rest >= 11 {
			expect(t, read(hexLine(one[:cut]), hexLine(two[:rest])), "wmbus truncated", "wmbus truncated")
		}
	}
}

func TestACutLineDoesNotHoldUpTheNext(t *testing.T) {
	next := plainTelegram(1001)
	for _, cut := range []int{100, len(next)} {
		r := newRecorder().write(hexLine(smlFrame(1000)[:cut]), hexLine(next))
		expect(t, r.outcomes, "sml truncated", "wmbus 1001")
	}
}

func TestALineOfTheWrongLengthIsCounted(t *testing.T) {
	expect(t, read(hexLine(flipped(plainTelegram(1000), 0, 0x30))), "wmbus checksum")
	odd := hexLine(plainTelegram(1000))
	expect(t, read(slices.Delete(odd, 40, 41), hexLine(plainTelegram(1001))), "wmbus truncated", "wmbus 1001")
}

func TestAFalseStartHoldsUpAFrameUntilAPauseAndNoLine(t *testing.T) {
	falseStart := []byte{0x68, 0xFF, 0xFF, 0x68}
	r := newRecorder().write(falseStart, radio(1000, mbusframe.Mode5).FormatA())
	expect(t, r.outcomes)
	r.Idle()
	expect(t, readings(r.outcomes), "wmbus 1000")

	for _, line := range []string{"\n%X\n", "\ntelegram=|%X|\n"} {
		expect(t, readings(newRecorder().write(falseStart, fmt.Appendf(nil, line, plainTelegram(1000))).outcomes), "wmbus 1000")
	}
}

func TestACutTelegramBeforeAnOverlongLine(t *testing.T) {
	got := read([]byte("1844AE4C44\n"), bytes.Repeat([]byte("A"), 16400), []byte("\n"), hexLine(plainTelegram(1000)))
	expect(t, readings(got), "wmbus 1000")
}

func TestASlowSenderLosesNothing(t *testing.T) {
	forEach(t, allFormats, func(t *testing.T, f format) {
		for _, input := range [][]byte{f.build(1000), hexLine(f.build(1000)), hexRows(f.build(1000), 16)} {
			r := newRecorder()
			for i := range input {
				r.write(input[i : i+1]).Idle()
			}
			r.Flush()
			expect(t, r.outcomes, f.reading(1000))
		}
	})
}

func TestWeakPatternsAreOnlyControlFrames(t *testing.T) {
	expect(t, read([]byte{0xE5}))
	expect(t, read([]byte("E5\n")), "mbus control")
	expect(t, read([]byte("\x00\x91E5\n")))
	expect(t, read(mbusframe.Short(0x40, 0xF0)), "mbus control")
	expect(t, read(hexLine(mbusframe.Short(0x7B, 1))), "mbus control")
}

func TestAnOddHeaderCountsOnlyWithValuesOrWhereAFrameIsDue(t *testing.T) {
	odd := radio(1000, mbusframe.Plain)
	odd.Meter.ID = 0xABCDEF12
	asAnswer := func(telegram []byte) []byte { return slices.Replace(telegram, 1, 2, 0x08) }
	expect(t, read(hexLine(asAnswer(odd.Wireless()))), "wmbus 1000")
	expect(t, read([]byte{0}, odd.FormatB()), "wmbus 1000")
	expect(t, read(hexLine(mbusframe.Radio(0x5B, odd.Meter, testkit.Unhex(t, "7A 01 00 0000")))))

	odd.Configuration = 0x0D10
	expect(t, read(odd.FormatB()), "wmbus unsupported_mode")
	expect(t, read([]byte{0}, odd.FormatB()))
	expect(t, read(hexLine(asAnswer(odd.Wireless()))))

	expect(t, read(hexLine(mbusframe.Radio(0x00, radio(1, mbusframe.Plain).Meter, nil))), "wmbus control")
}

func TestABinaryFrameMayStartLikeALine(t *testing.T) {
	// The L and C fields read "2D", and the maker's code starts with a line feed.
	telegram := radio(1000, mbusframe.Plain)
	telegram.Meter.Manufacturer = "AHJ"
	telegram.Payload = append(telegram.Payload, bytes.Repeat([]byte{0x2F}, '2'+1-len(telegram.Wireless()))...)
	if !bytes.HasPrefix(telegram.FormatA(), []byte("2D\n")) {
		t.Fatalf("the frame starts with %q", telegram.FormatA()[:3])
	}
	expect(t, read(telegram.FormatA()), "wmbus 1000")
	expect(t, read(telegram.Wireless()), "wmbus 1000")
}

func TestAHexLineOfAnyLength(t *testing.T) {
	var capture []byte
	var want []string
	for wh := 1000.0; wh < 1100; wh++ {
		capture, want = append(capture, smlFrame(wh)...), append(want, fmt.Sprint("sml ", wh))
	}
	expect(t, read(hexLine(capture)), want...)
	expect(t, read(fmt.Appendf(nil, "% #x\n", capture)), want...)
	// The line is read in pieces of 8192 bytes.
	for size := 8191; size <= 8193; size++ {
		expect(t, read(hexLine(bytes.Repeat([]byte{0xAB}, size)), hexLine(plainTelegram(1000))), "wmbus 1000")
		expect(t, read(bytes.Repeat([]byte("AB"), size+8), []byte("?\n"), hexLine(plainTelegram(1000))), "wmbus 1000")
	}
}

func TestOtherTextIsPassedOver(t *testing.T) {
	r := newRecorder().write(
		[]byte("\r\nser2net port 2001 device /dev/ttyUSB0 [9600 N81] (Debian GNU/Linux)\r\n\r\n"),
		[]byte(`{"model" : "Acurite-Tower", "id" : 1234, "data" : "1844ae4c4455223368077a55000000"}`+"\n"),
		[]byte("V 1.67 nanoCUL868_r571\r\nCMODE\r\n"),
		fmt.Appendf(nil, "# telegram=|%X|\n// %[1]X\n", plainTelegram(1)),
		hexLine(plainTelegram(1000)))
	expect(t, r.outcomes, "wmbus 1000")
	if r.Skipped() != 0 {
		t.Errorf("%d bytes of text count as skipped", r.Skipped())
	}
}

func TestAnOverlongLineIsRefusedOnce(t *testing.T) {
	for _, line := range []string{strings.Repeat("no end in sight, ", 5000), "T1;1;1;x;-60;;;0x" + strings.Repeat("AB", 50_000), strings.Repeat("x", 16<<10)} {
		expect(t, read([]byte(line+"\n"+line+"\n"), hexLine(plainTelegram(1000))), " malformed", " malformed", "wmbus 1000")
	}
}

func TestNoiseMayStickToALine(t *testing.T) {
	expect(t, read([]byte("\x00\xfeq7"), hexLine(plainTelegram(1000))), "wmbus 1000")
}

func TestSkippedCountsNoise(t *testing.T) {
	r := newRecorder().write([]byte{1, 2, 3}, smlFrame(1000), []byte("0102030405060708\n"))
	r.Flush()
	if r.Skipped() != 11 {
		t.Errorf("%d bytes skipped, want 11", r.Skipped())
	}
}

func TestAnOddSystemTitleFailsAloudOnlyWhereAFrameIsDue(t *testing.T) {
	cipher := dlmsframe.Cipher{Title: [8]byte{1, 2, 3, 4, 5, 6, 7, 8}, Key: key.Bytes()}
	expect(t, read([]byte{0}, cipher.Seal(plainAPDU(1000))), "dlms 1000")
	cipher.Key = make([]byte, 16)
	expect(t, read([]byte{0}, cipher.Seal(plainAPDU(1000)), cipher.Seal(plainAPDU(1001))), "dlms wrong_key")
}

func TestWriteTelegram(t *testing.T) {
	r := newRecorder()
	r.WriteTelegram(nil, 0)
	r.WriteTelegram(plainTelegram(1000), -71)
	expect(t, r.outcomes, "wmbus truncated", "wmbus 1000")
	if r.last.Signal != -71 || r.last.Link != meter.Radio {
		t.Errorf("got %+v", r.last)
	}
}

func TestAnUnknownProfileIsAnError(t *testing.T) {
	_, err := decoders.New(decoders.Options{Profile: "at-nowhere"}, nil)
	if err == nil || !strings.Contains(err.Error(), "at-nowhere") || !strings.Contains(err.Error(), "smartmeter_exporter profiles") {
		t.Errorf("got %v", err)
	}
}

func TestTextFromAMeterIsHarmless(t *testing.T) {
	const hostile = "a\x1b[2J\n\xff\u202eb"
	telegram := radio(1000, mbusframe.Plain)
	telegram.Payload = mbusframe.Records(mbusframe.Text(hostile, 0xFD, 0x11))
	longID := p1frame.Telegram("ISK5x", "0-0:96.1.1("+strings.Repeat("Z", 300)+")", "1-0:1.8.0(000001.000*kWh)")
	count := 0
	d, _ := decoders.New(decoders.Options{Registers: true, Explain: true}, func(telegram *meter.Telegram) {
		count++
		checkTelegram(t, telegram)
	})
	_, _ = d.Write(slices.Concat(telegram.FormatA(), longID))
	if count != 2 {
		t.Errorf("%d telegrams, want 2", count)
	}
}
