package mbus

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/learnt"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// scrambled appends plain bytes to a Diehl header, under a key's two halves.
func scrambled(header string, key uint64, plain string) []byte {
	f := unhex(header)
	f[0] = byte(len(f) + len(unhex(plain)) - 1)
	state := uint32(key>>32) ^ uint32(key) ^ binary.BigEndian.Uint32(f[2:]) ^ binary.BigEndian.Uint32(f[6:]) ^ binary.BigEndian.Uint32(f[10:])
	for _, b := range unhex(plain) {
		for range 8 {
			state = state<<1 | (state>>1^state>>2^state>>11^state>>31)&1
		}
		f = append(f, b^byte(state))
	}
	return f
}

const diehlKey, izar = 0x39BC8A10E66D83F8, "00 44 A511 7807 78563412 A2 01 94 00 13"

func apator162(key []byte, registers string) []byte {
	plain := unhex("0F 00000000 000000" + registers)
	for len(plain)%16 != 12 {
		plain = append(plain, 0xFF)
	}
	plain = binary.BigEndian.AppendUint16(plain, crc.EN13757(plain))
	return mbusframe.Telegram{Meter: device("APA", 5, 7), Security: mbusframe.Mode5, Key: key, Payload: plain}.Wireless()
}

// inOwnCipher encrypts as in mode 5 with the access number B0, between a head and a tail.
func inOwnCipher(from mbusframe.Address, key []byte, head, plain, tail string) []byte {
	blocks := unhex(plain)
	cipher.NewCBCEncrypter(must(aes.NewCipher(key)), slices.Concat(from.Bytes(), slices.Repeat([]byte{0xB0}, 8))).CryptBlocks(blocks, blocks)
	return mbusframe.Radio(0x44, from, slices.Concat(unhex(head), blocks, unhex(tail)))
}

type ownCase struct {
	telegram       []byte
	values, billed string
}

func ownFormats() map[string]ownCase {
	zero := make([]byte, 16)
	radio := func(from mbusframe.Address, body string) []byte { return mbusframe.Radio(0x44, from, unhex(body)) }
	na1 := func(key []byte) []byte {
		return inOwnCipher(device("APA", 0x14, 7), key, "A0 B0 00", "2F 08 380100 00CAE830 18 00 FA0000 00 00", "")
	}
	return map[string]ownCase{
		"IZAR":                       {scrambled(izar, diehlKey, "4B 88130000 E8030000 3F3C"), "volume 5 m³; battery_remaining 3652 d", "2025-12-31 1 m³"},
		"IZAR, billed above total":   {scrambled(izar, diehlKey, "4B E8030000 88130000 3F3C"), "", ""},
		"IZAR, no real date":         {scrambled(izar, diehlKey, "4B 88130000 E8030000 3F3D"), "", ""},
		"IZAR, another unit":         {scrambled(izar[:len(izar)-1]+"5", diehlKey, "4B 88130000 E8030000 3F3C"), "", ""},
		"IZAR, private key":          {scrambled(izar, 0x0102030405060708, "4B 88130000 E8030000 3F3C"), "", ""},
		"Sharky":                     {scrambled("00 44 2423 2004 78563412 7A 01 00 45 3D", diehlKey, "0406 05000000 0413 07000000"), "energy import 5000 Wh; volume 0.007 m³", ""},
		"Sharky, wrong sum":          {scrambled("00 44 2423 2004 78563412 7A 01 00 45 3E", diehlKey, "0406 05000000 0413 07000000"), "", ""},
		"16-2":                       {apator162(zero, "43 0100 71 01 01000000 02000000 10 88130000"), "volume 5 m³", ""},
		"16-2, unknown tag":          {apator162(zero, "55 0100 10 88130000"), "", ""},
		"16-2, private key":          {apator162(otherSecret, "10 88130000"), "missing_key", ""},
		"NA-1":                       {na1(zero), "volume 5 m³", "2025-12-31 4 m³"},
		"NA-1, private key":          {na1(otherSecret), "missing_key", ""},
		"08":                         {radio(device("APT", 3, 3), "A0 983A0000 0000000000000000000000000000"), "volume 5 m³", ""},
		"17-2, scale unsettled":      {radio(device("APT", 4, 0x11), "A0 983A0000 0000000000000000000000000000"), "", ""},
		"E-ITN":                      {radio(device("APA", 4, 8), "B6 02 FFFF A0 A1 0000 0900 0000 0700 2134 00000000"), "heat_cost_allocation 7", "9"},
		"E-ITN, no real date":        {radio(device("APA", 4, 8), "A0 A1 0000 0900 0000 0700 0000 00000000"), "", ""},
		"Zenner":                     {radio(device("ZRI", 0x0B, 7), "7A 01 00 1005 2F2F0F 00 00000080 E8030000 88130000"), "volume 5 m³", ""},
		"Zenner, stored above total": {radio(device("ZRI", 0x0B, 7), "7A 01 00 1005 2F2F0F 00 00000080 88130000 E8030000"), "", ""},
		"RFM-TX1":                    {radio(device("BMT", 5, 7), "7A 00 00 0610 79857A401A0A"), "volume 5 m³", ""},
		"RFM-TX1, damaged":           {radio(device("BMT", 5, 7), "7A 01 00 0610 79857A401A0A"), "", ""},
		"Hydrodigit":                 {radio(device("BMT", 0x13, 7), "7A 01 00 0000 0C13 00500000 0F 05 0B 0F000000"), "volume 5 m³; battery_voltage 3.2 V; reverse_volume 0.015 m³", ""},
		"Techem allocator":           {radio(device("TCH", 0x69, 0x80), "A0 11 9F33 0900 B024 0700 D007 B80B"), "heat_cost_allocation 7; room_temperature 20 °C; radiator_temperature 30 °C", "2025-12-31 9"},
		"high byte first":            {radio(water, "76 00123456 0443 01 07 01 00 0000 0413 00001388"), "volume 5 m³", ""},
	}
}

func TestMakersOwnFormats(t *testing.T) {
	for name, c := range ownFormats() {
		got := newRig().read(c.telegram)
		if outcome(got) != c.values || billed(got) != c.billed || got.Security.Decrypted || (c.values == "") != (got.Notice != "") {
			t.Errorf("%s: got %q and %q, %+v, %q", name, outcome(got), billed(got), got.Security, got.Notice)
		}
	}
}

func TestAFactoryKeyIsNotTheUsersKey(t *testing.T) {
	zero := make([]byte, 16)
	if got := newRig(secret).read(apator162(zero, "10 88130000")); got.Security.Decrypted || len(got.Values) != 1 {
		t.Errorf("beside another key: got %+v", got)
	}
	if got := newRig(zero).read(apator162(zero, "10 88130000")); !got.Security.Decrypted {
		t.Errorf("given by the user: got %+v", got)
	}
	expect(t, newRig().read(mbusframe.Telegram{Meter: water, Security: mbusframe.Mode5, Key: zero, Payload: reading}.Wireless()), "missing_key")
}

func qundisBlock() []byte {
	block := "0000 07C1 13 FFFF 00500000 3F3C 00100000 5F31 00200000" + strings.Repeat("00", 25)
	return inOwnCipher(device("QDS", 0x18, 7), secret, "78 0DFF5F 35 0082 B0 00 35", block, "023B 0100")
}

func TestAQundisKeyVouchesOnlyForItsBlock(t *testing.T) {
	expect(t, newRig().read(qundisBlock()), "missing_key")
	expect(t, newRig(otherSecret).read(qundisBlock()), "wrong_key")
	got := newRig(secret).read(qundisBlock())
	if expect(t, got, "volume 5 m³"); !got.Security.Decrypted || billed(got) != "2025-12-31 1 m³; 2026-01-31 2 m³" {
		t.Errorf("got %+v and %q", got.Security, billed(got))
	}
}

func TestAKnownCompactFormatIsReadFromTheFirstFrame(t *testing.T) {
	compact := mbusframe.Compact(mbusframe.Number(mbusframe.Int16, 4, 0x7F, 0x20), mbusframe.Volume(5), mbusframe.Volume(1).Stored(1))
	got := newRig().read(mbusframe.Radio(0x44, device("KAM", 0x1B, 0x16), append([]byte{0x79}, compact...)))
	if expect(t, got, "volume 5 m³"); got.Hazards != meter.Leak {
		t.Errorf("got %v", got.Hazards.Names())
	}
}

func TestFormatsAreSharedAndOutliveARestart(t *testing.T) {
	full, compact := fullAndCompact(mbusframe.ELLCTR, mbusframe.NoHeader, 0)
	near, far := newRig(secret), newRig(secret)
	if !far.read(compact.Wireless()).Waiting {
		t.Error("an unknown format is not awaited")
	}
	near.read(full.Wireless())
	far.env.Memory = new(learnt.Memory)
	for _, f := range near.env.Memory.Formats.All() {
		far.env.Memory.Formats.Remember(f.Shelf, f.Headers, f.TailAt)
	}
	expect(t, far.read(compact.Wireless()), "volume 3 m³")
}

func TestALengthThatCountsRemovedCRCsNeedsProof(t *testing.T) {
	for security, want := range map[mbusframe.Security]string{mbusframe.ELLCTR: readingText, mbusframe.Mode7: readingText, mbusframe.Plain: "truncated"} {
		m := protected(security)
		m.ELL = true
		telegram := m.Wireless()
		if cut := newRig(secret).read(telegram[:len(telegram)-2]); cut.Err == nil || len(cut.Values) > 0 {
			t.Errorf("a cut telegram gave %v", cut.Values)
		}
		telegram[0] += 2
		expect(t, newRig(secret).read(telegram), want)
	}
}

func FuzzOwnFormats(f *testing.F) {
	for _, c := range ownFormats() {
		f.Add(c.telegram)
	}
	f.Add(qundisBlock())
	r := newRig(secret)
	f.Fuzz(func(t *testing.T, telegram []byte) {
		if len(telegram) == 0 || len(telegram) > 256 {
			return
		}
		got := r.read(slices.Concat([]byte{byte(len(telegram) - 1)}, telegram[1:]))
		if got.Err != nil && len(got.Values)+len(got.Billing) > 0 || slices.ContainsFunc(got.Billing, func(b meter.BillingValue) bool { return b.Number < 0 }) {
			t.Errorf("got %+v", got)
		}
	})
}
