package mbus

import (
	"bytes"
	"crypto/aes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/chmike/cmac-go"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/transport"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestCiphers(t *testing.T) {
	for scheme, security := range ciphers {
		t.Run(scheme, func(t *testing.T) {
			m := protected(security)
			frames := [][]byte{m.FormatA()}
			if security != mbusframe.ELLCTR {
				m.Adapter = adapter
				frames = append(frames, m.Wireless(), m.Wired())
			}
			want := meter.Security{Scheme: scheme, Decrypted: true}
			if security == mbusframe.Mode7 || security == mbusframe.Mode10 {
				want.Authenticated, want.Counter = true, m.Counter
			}
			for _, data := range frames {
				got := newRig(otherSecret, secret).read(data)
				if expect(t, got, readingText); got.Security != want {
					t.Errorf("got %+v", got.Security)
				}
				for reason, r := range map[string]*rig{"missing_key": newRig(), "wrong_key": newRig(otherSecret)} {
					got := r.read(data)
					if expect(t, got, reason); got.Security != (meter.Security{Scheme: scheme}) || got.Meter.ID != "00123456" {
						t.Errorf("%s: got %+v of %+v", reason, got.Security, got.Meter)
					}
				}
			}
		})
	}
}

func TestKeysMayChangeBetweenFrames(t *testing.T) {
	for _, security := range ciphers {
		r, data := newRig(secret), protected(security).Wireless()
		expect(t, r.read(data), readingText)
		r.keys.rest = credentials(otherSecret)
		expect(t, r.read(data), "wrong_key")
		r.keys.rest = []meter.Credentials{{}}
		expect(t, r.read(data), "missing_key")
		r.keys.rest = credentials(secret)
		expect(t, r.read(data), readingText)
	}
}

func TestAnyChangeFailsAMACOrTag(t *testing.T) {
	for _, security := range []mbusframe.Security{mbusframe.Mode7, mbusframe.Mode10} {
		m := protected(security)
		m.Clear = mbusframe.Records(mbusframe.FlowTemperature(20))
		data := m.Wireless()
		for bit := 8 * link.HeaderSize; bit < 8*len(data); bit++ {
			changed := bytes.Clone(data)
			changed[bit/8] ^= 1 << (bit % 8)
			got := newRig(secret).read(changed)
			// The number of a first fragment and unused flags of the AFL are outside the MAC.
			if got.Security.Decrypted && got.Kind == meter.Data && (!got.Security.Authenticated || got.Security.Counter != m.Counter ||
				outcome(got) != readingText+"; flow_temperature 20 °C") {
				t.Errorf("security %d, bit %d: got %q with %+v", security, bit, outcome(got), got.Security)
			}
		}
	}
}

func TestMode7WithItsMACLeftOffIsRefused(t *testing.T) {
	data := protected(mbusframe.Mode7).Wireless()
	const aflSize = 17
	body := slices.Concat(unhex("90 07 0028 20"), data[link.HeaderSize+5:link.HeaderSize+9], data[link.HeaderSize+aflSize:])
	expect(t, newRig(secret).read(mbusframe.Radio(0x44, water, body)), "unsupported_mode")
}

func TestClearTail(t *testing.T) {
	for security, want := range map[mbusframe.Security]string{
		mbusframe.Mode5:  readingText, // Anyone can append to such a telegram.
		mbusframe.Mode7:  readingText + "; flow_temperature 20 °C",
		mbusframe.Mode10: readingText + "; flow_temperature 20 °C",
	} {
		m := protected(security)
		m.Clear = mbusframe.Records(mbusframe.FlowTemperature(20), mbusframe.Number(mbusframe.BCD8, 42, 0x78))
		got := newRig(secret).read(m.Wireless())
		if expect(t, got, want); got.Registers[len(got.Registers)-1].Text != "00000042" {
			t.Errorf("got %+v", got.Registers)
		}
		for _, r := range []*rig{newRig(), newRig(otherSecret)} {
			if got := r.read(m.Wireless()); got.Err == nil || len(got.Values) > 0 {
				t.Errorf("security %d: got %v without the key", security, got.Values)
			}
		}
	}
}

func TestCiphertextMayRunPastATooSmallLength(t *testing.T) {
	data := protected(mbusframe.Mode5).Wireless()
	data[0]--
	expect(t, newRig(secret).read(data), readingText)
	expect(t, newRig(secret).read(data[:len(data)-1]), "truncated")
}

func TestBlockCountsThatMeanAll(t *testing.T) {
	for _, blocks := range []byte{0x00, 0xF0} {
		data := protected(mbusframe.Mode5).Wireless()
		data[link.HeaderSize+3] = blocks
		expect(t, newRig(secret).read(data), readingText)
		expect(t, newRig().read(data), "missing_key")
	}
}

// claiming is a telegram whose plain payload follows a header that names a security mode.
func claiming(configuration uint16, payload []byte) mbusframe.Telegram {
	return mbusframe.Telegram{Meter: water, Configuration: configuration, Payload: payload}
}

// asBlocks is records as a cipher's plaintext.
func asBlocks(records []byte) []byte {
	return slices.Concat([]byte{0x2F, 0x2F}, records, bytes.Repeat([]byte{0x2F}, 15-(len(records)+1)%16))
}

func TestPayloadThatAReceiverDecrypted(t *testing.T) {
	body := slices.Concat([]byte{0x78}, reading)
	sum := crc.EN13757(body)
	for name, data := range map[string][]byte{
		"mode 5":         claiming(0x0520, asBlocks(reading)).Wireless(),
		"filler cut":     claiming(0x0520, asBlocks(reading)[:2+len(reading)]).Wireless(),
		"stray bytes":    claiming(0x0530, slices.Concat(asBlocks(reading), unhex("DE47"))).Wireless(),
		"blocks too few": claiming(0x0510, asBlocks(reading)).Wireless(),
		"mode 7":         claiming(0x0720, slices.Concat([]byte{0x10}, asBlocks(reading))).Wireless(),
		"mode 10":        claiming(0x2AFF, slices.Concat(unhex("1001 01000000"), reading, otherSecret[:8])).Wireless(),
		"extended link":  mbusframe.Radio(0x44, water, slices.Concat(unhex("8D 20 01 00000020"), []byte{byte(sum), byte(sum >> 8)}, body)),
	} {
		for _, r := range []*rig{newRig(), newRig(secret)} {
			got := r.read(data)
			if expect(t, got, readingText); got.Security != (meter.Security{Scheme: "predecrypted"}) {
				t.Errorf("%s: got %+v", name, got.Security)
			}
		}
	}
}

func TestOddButSoundPlaintext(t *testing.T) {
	for name, rest := range map[string][]byte{
		"padded with zeros": make([]byte, 11),
		"dates of maxima":   bytes.Repeat(unhex("9410 AD6F 1E0A 4F33"), 6),
	} {
		t.Run(name, func(t *testing.T) {
			m := protected(mbusframe.Mode5)
			m.Payload = slices.Concat(reading, rest)
			expect(t, newRig(secret).read(m.Wireless()), readingText)
		})
	}
}

func TestOneWrongBitInFormatBIsMostlyNoticed(t *testing.T) {
	for _, security := range []mbusframe.Security{mbusframe.Plain, mbusframe.Mode5} {
		r, m := newRig(secret).quiet(), protected(security)
		tries, wrong := 0, 0
		for m.Access = 0; m.Access < 20; m.Access++ {
			data := m.FormatB()
			for bit := 8; bit < 8*len(data); bit++ {
				damaged := bytes.Clone(data)
				damaged[bit/8] ^= 1 << (bit % 8)
				if tries++; len(r.read(damaged).Values) > 0 {
					wrong++
				}
			}
		}
		if wrong > tries/40 {
			t.Errorf("security %d: %d of %d gave values", security, wrong, tries)
		}
	}
}

func TestCiphertextThatStartsLikePlaintext(t *testing.T) {
	m := protected(mbusframe.Mode5)
	var data []byte
	for m.Meter.ID = 0; data == nil || !transport.Marked(data[link.HeaderSize+5:]); m.Meter.ID++ {
		data = m.Wireless()
	}
	expect(t, newRig(secret).read(data), readingText)
	expect(t, newRig().read(data), "missing_key")
	expect(t, newRig(otherSecret).read(data), "wrong_key")

	// One good record does not make up for the noise after it.
	expect(t, newRig().read(claiming(0x0510, unhex("2F2F 0413 39300000 D7 9A 51 E3 0C 77 B8 46")).Wireless()), "missing_key")
}

func TestOtherModes(t *testing.T) {
	for _, mode := range []uint16{2, 3, 8, 13, 16, 31} {
		expect(t, newRig(secret).read(claiming(mode<<8|0x10, reading).Wireless()), "unsupported_mode")
	}
	// On a wire these may be an old meter's signature, which only the records can show.
	expect(t, newRig().read(claiming(0xFFFF, reading).Wired()), readingText)
	expect(t, newRig().read(claiming(0xB627, reading).Wired()), readingText)
	expect(t, newRig().read(claiming(0xB627, unhex("0413 9A51E37C")).Wired()), "unsupported_mode")
	expect(t, newRig().read(claiming(0x0210, reading).Wired()), "unsupported_mode")
	expect(t, newRig().read(claiming(0x0500, reading).Wireless()), readingText)
	expect(t, newRig().read(mbusframe.Radio(0x44, water, unhex("8D 20 01 00000040 0000 78"))), "unsupported_mode")
}

func TestBlockDamagedAfterTheFirstIsMostlyNoticed(t *testing.T) {
	m := protected(mbusframe.Mode5)
	m.Payload = slices.Concat(reading, reading, reading)
	r, data := newRig(secret).quiet(), m.Wireless()
	noticed, block := 0, link.HeaderSize+5+16
	for bit := range 128 {
		damaged := bytes.Clone(data)
		damaged[block+bit/8] ^= 1 << (bit % 8)
		if r.read(damaged).Err != nil {
			noticed++
		}
	}
	if noticed < 100 {
		t.Errorf("only %d of 128 were refused", noticed)
	}
}

func TestRandomWrongKeysGiveNoValue(t *testing.T) {
	for scheme, security := range ciphers {
		t.Run(scheme, func(t *testing.T) {
			t.Parallel()
			random, r := rand.NewChaCha8([32]byte{1}), newRig().quiet()
			data, wrong := protected(security).FormatA(), make([]byte, 16)
			var got meter.Telegram
			for range 100_000 {
				_, _ = random.Read(wrong)
				r.keys.rest, got = credentials(wrong), meter.Telegram{}
				if r.Wireless(data, &got); outcome(&got) != "wrong_key" {
					t.Fatalf("key %X: got %q", wrong, outcome(&got))
				}
			}
		})
	}
}

// One wrong key in 65,536 gives 2F 2F. This measures what is left after that.
func TestNoiseAfter2F2FSeldomGivesAValue(t *testing.T) {
	const tries = 100_000
	for _, blocks := range []int{1, 3} {
		random, r := rand.NewChaCha8([32]byte{2}), newRig(secret).quiet()
		m, fooled := protected(mbusframe.Mode5), 0
		m.Meter, m.Payload = heat, make([]byte, 16*blocks-2)
		for range tries {
			_, _ = random.Read(m.Payload)
			if len(r.read(m.FormatA()).Values) > 0 {
				fooled++
			}
		}
		if fooled > tries/5000 {
			t.Errorf("%d blocks: %d of %d gave a value", blocks, fooled, tries)
		}
	}
}

func TestSecretsInRecordsStayHidden(t *testing.T) {
	got := newRig().read(mbusframe.Telegram{Meter: water, Payload: mbusframe.Records(mbusframe.Text("hunter2", 0x7D, 0x16))}.Wired())
	if got.Registers[0].Text != "<hidden>" || strings.Contains(explanation(got), "hunter2") {
		t.Errorf("got %+v", got)
	}
}

func TestOneRecordingUnderManyAddressesIsOneOpenedMeter(t *testing.T) {
	r, data := newRig(secret), protected(mbusframe.Mode7).Wireless()
	for version := range 256 {
		data[8] = byte(version)
		expect(t, r.read(data), readingText)
	}
	if n := r.m.Opened(); n != 1 {
		t.Errorf("%d are kept", n)
	}
}

func TestPlainMessageWithAMAC(t *testing.T) {
	message := slices.Concat(unhex("7A 01 00 0000"), reading)
	fields := unhex("25 E8030000")
	sum := func(key []byte, parts ...[]byte) []byte {
		mac := must(cmac.New(aes.NewCipher, key))
		mac.Write(slices.Concat(parts...))
		return mac.Sum(nil)
	}
	mac := sum(sum(secret, unhex("01 E8030000 56341200 07070707070707")), fields, message)[:8]
	data := mbusframe.Radio(0x44, water, slices.Concat(unhex("90 0F 002C"), fields, mac, message))

	got := newRig(secret).read(data)
	if expect(t, got, readingText); got.Security != (meter.Security{Decrypted: true, Authenticated: true, Counter: 1000}) {
		t.Errorf("got %+v", got.Security)
	}
	got = newRig().read(data)
	if expect(t, got, readingText); got.Security != (meter.Security{}) {
		t.Errorf("got %+v without a key", got.Security)
	}
	expect(t, newRig(otherSecret).read(data), "wrong_key")
}
