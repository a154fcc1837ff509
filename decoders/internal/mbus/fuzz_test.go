package mbus

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// checkPromises holds a telegram to what every decoder promises.
func checkPromises(t *testing.T, got *meter.Telegram) {
	t.Helper()
	values, names := map[meter.Value]bool{}, map[string]bool{}
	for _, v := range got.Values {
		if math.IsNaN(v.Number) || math.IsInf(v.Number, 0) {
			t.Errorf("got %+v", v)
		}
		if v.Number, v.Unit = 0, 0; values[v] {
			t.Errorf("%+v comes twice", v)
		}
		values[v] = true
	}
	text := strings.ReplaceAll(explanation(got), "\n", "")
	for _, r := range got.Registers {
		if r.Time.IsZero() && names[r.Name] || math.IsNaN(r.Number) || math.IsInf(r.Number, 0) {
			t.Errorf("got %+v", r)
		}
		names[r.Name], text = true, text+r.Text+r.Description
	}
	if strings.ContainsFunc(text, unicode.IsControl) {
		t.Errorf("a control character is in %q", text)
	}
	if got.Link == meter.Radio && got.Fingerprint == 0 || got.Kind != meter.Data && len(got.Values) > 0 {
		t.Errorf("got %+v", got)
	}
}

// readBothWays checks that explaining frames changes neither them nor their result.
func readBothWays(t *testing.T, frames ...[]byte) {
	t.Helper()
	explained, quiet := newRig(secret), newRig(secret).quiet()
	for _, data := range frames {
		before := bytes.Clone(data)
		got, same := explained.read(data), quiet.read(data)
		checkPromises(t, got)
		if outcome(got) != outcome(same) || got.Fingerprint != same.Fingerprint || got.Kind != same.Kind || !bytes.Equal(data, before) {
			t.Errorf("got %+v, but without explanation %+v", got, same)
		}
	}
}

func FuzzFrames(f *testing.F) {
	for _, e := range examples(f) {
		f.Add(e.telegrams()[0])
	}
	for _, security := range ciphers {
		f.Add(protected(security).Wireless())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		newRig().Wired(data, &meter.Telegram{})
		newRig().Wireless(data, &meter.Telegram{})
		if link.IsWireless(data); len(data) == 0 {
			return
		}
		readBothWays(t, data)
		for _, scan := range []frame.Scanner{link.ScanWired, link.ScanWireless} {
			verdict, size := scan(data)
			early, earlySize := scan(data[:(len(data)+1)/2])
			if size > len(data) || early != frame.NeedMore && (early != verdict || earlySize != size) || verdict == frame.NeedMore && len(data) >= 290 {
				t.Errorf("verdict %d for %d bytes, and %d on the first half", verdict, size, early)
			}
		}
	})
}

// FuzzLayers puts three bodies behind sound link layers, so that it reaches
// fragments, compact frames and the profiles.
func FuzzLayers(f *testing.F) {
	senders := []mbusframe.Address{water, powerline, adapter, device("QDS", 1, 0x37), device("TCH", 0x74, 0x62), device("NZR", 0, 2), device("BFW", 2, 8)}
	for _, security := range []mbusframe.Security{mbusframe.Plain, mbusframe.Mode7, mbusframe.Mode10, mbusframe.ELLCTR} {
		pieces := inThree(security, 1)
		f.Add(uint8(0), pieces[0][link.HeaderSize:], pieces[1][link.HeaderSize:], pieces[2][link.HeaderSize:])
	}
	full, compact := fullAndCompact(mbusframe.Plain, mbusframe.NoHeader, 0)
	f.Add(uint8(1), full.Wireless()[link.HeaderSize:], compact.Wireless()[link.HeaderSize:], unhex("73 78563412 0A 00 05 69 21430000 50000000"))
	f.Add(uint8(3), unhex("78 0779 88776655 9344 47 04"+walkBy("0082 000000 0000 07C0 06 FFFF 14000000 FFFF FFFFFFFF")),
		unhex("C4 01 00 0000 1C0000A0003220000F00000000000000300101FD1F00FA41E2812D449B4D"), unhex("78 82046C8111 8C041390523400 8D04931F05FBFE602600"))
	f.Fuzz(func(t *testing.T, sender uint8, a, b, c []byte) {
		var radio, wired [][]byte
		for _, body := range [][]byte{a, b, c} {
			body = body[:min(len(body), 240)]
			radio = append(radio, mbusframe.Radio(0x44, senders[int(sender)%len(senders)], body))
			wired = append(wired, mbusframe.Long(0x08, sender, body))
		}
		readBothWays(t, radio...)
		readBothWays(t, wired...)
	})
}

func TestWhatIsBuiltDecodesToTheSameValues(t *testing.T) {
	testkit.Property(t, 2000, func(t *rapid.T) {
		energy, litres := float64(rapid.Int64Range(0, 1e11).Draw(t, "Wh")), float64(rapid.Int32Range(0, 1<<31-2).Draw(t, "litres"))
		watts, centi := float64(rapid.IntRange(-1e8, 1e8).Draw(t, "W")), float64(rapid.IntRange(-5000, 20000).Draw(t, "0.01 °C"))
		m := mbusframe.Telegram{
			Meter:  mbusframe.Address{Manufacturer: "ABC", ID: rapid.Uint32().Draw(t, "id"), Version: rapid.Byte().Draw(t, "version"), Type: mbusframe.Heat},
			Access: rapid.Byte().Draw(t, "access"), Status: rapid.Byte().Draw(t, "status"), Counter: rapid.Uint32().Draw(t, "counter"),
			ELL: rapid.Bool().Draw(t, "ELL"), Key: rapid.SliceOfN(rapid.Byte(), 16, 16).Draw(t, "key"),
			Security: mbusframe.Security(rapid.IntRange(0, int(mbusframe.ELLCTR)).Draw(t, "security")),
			Payload:  mbusframe.Records(mbusframe.Energy(energy), mbusframe.Volume(litres/1000), mbusframe.Power(watts), mbusframe.FlowTemperature(centi/100)),
		}
		frames := m.WirelessFragments(rapid.IntRange(0, 40).Draw(t, "fragment size"))
		form := rapid.SampledFrom([]func([]byte) []byte{bytes.Clone, mbusframe.FormatA, mbusframe.FormatB}).Draw(t, "form")
		for i := range frames {
			frames[i] = form(frames[i])
		}
		want := fmt.Sprintf("energy import %.12g Wh; volume %.12g m³; power net %.12g W; flow_temperature %.12g °C", energy, litres/1000, watts, centi/100)
		if got := newRig(m.Key).read(frames...); outcome(got) != want {
			t.Fatalf("got %q (%v), want %q", outcome(got), got.Err, want)
		}
	})
}
