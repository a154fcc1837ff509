package dlms

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	df "github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func p1Text() []byte {
	text := "/XYZ5\\example\r\n\r\n0-0:96.1.0(4711)\r\n1-0:1.8.0(000000.500*kWh)\r\n!"
	return fmt.Appendf(nil, "%s%04X\r\n", text, crc.ARC([]byte(text)))
}

func TestKeys(t *testing.T) {
	type keys = []meter.Credentials
	var (
		alone, both           = meter.Credentials{Key: key}, meter.Credentials{Key: key, AuthKey: authKey}
		wrong, wrongAuth      = meter.Credentials{Key: another, AuthKey: authKey}, meter.Credentials{Key: key, AuthKey: another}
		untagged, withTag     = cipherOf("SAG").Seal, tagged(cipherOf("SAG")).Seal
		readable              = tagged(cipherOf("SAG")).Sign
		decrypted, vouchedFor = meter.Security{Decrypted: true}, meter.Security{Decrypted: true, Authenticated: true}
	)
	for name, c := range map[string]struct {
		protect     func([]byte) []byte
		own, listed keys
		want        meter.Security
		fails       meter.Reason
		notice      bool
	}{
		"no tag":                          {protect: untagged, own: keys{alone}, want: decrypted},
		"no tag, though one could be due": {protect: untagged, own: keys{both}, want: decrypted, notice: true},
		"tag holds":                       {protect: withTag, own: keys{both}, want: vouchedFor},
		"tag unchecked":                   {protect: withTag, own: keys{alone}, want: decrypted},
		"second key":                      {protect: untagged, own: keys{wrong, alone}, want: decrypted},
		"second authentication key":       {protect: withTag, own: keys{wrongAuth, both}, want: vouchedFor},
		"listed key":                      {protect: withTag, own: keys{wrong}, listed: keys{wrong, both}, want: vouchedFor},
		"no key":                          {protect: untagged, fails: meter.MissingKey},
		"only other meters' keys":         {protect: untagged, listed: keys{wrong}, fails: meter.MissingKey},
		"wrong key":                       {protect: untagged, own: keys{wrong}, fails: meter.WrongKey},
		"wrong key with a tag":            {protect: withTag, own: keys{wrong}, fails: meter.WrongKey},
		"keys swapped":                    {protect: withTag, own: keys{{Key: authKey, AuthKey: key}}, fails: meter.WrongKey},
		"wrong authentication key":        {protect: withTag, own: keys{wrongAuth, wrong}, fails: meter.BadTag},
		"no way around a failed tag":      {protect: withTag, own: keys{wrongAuth}, listed: keys{alone}, fails: meter.BadTag},
		"readable, tag holds":             {protect: readable, own: keys{both}, want: vouchedFor},
		"readable, tag fails":             {protect: readable, own: keys{wrongAuth}, fails: meter.BadTag},
		"readable, tag unchecked":         {protect: readable, own: keys{alone}},
	} {
		for protocol, plaintext := range map[string][]byte{"dlms": list(energy(500)), "p1": p1Text()} {
			t.Run(name+"/"+protocol, func(t *testing.T) {
				p := newPort(t)
				p.keys = keyring{c.own, c.listed}
				got, want := p.send(c.protect(plaintext)), c.want
				want.Scheme, want.Counter = "gcm", 77
				if got.Security != want || got.Address != "53414710200000AB" || got.Fingerprint == 0 {
					t.Errorf("got %+v from %q, fingerprint %d", got.Security, got.Address, got.Fingerprint)
				}
				if c.fails != "" {
					wantFailure(t, got, c.fails)
					return
				}
				wantValues(t, got, values{"energy import": 500})
				if got.Protocol != protocol || strings.Contains(got.Notice, "no tag") != c.notice {
					t.Errorf("protocol %q, notice %q", got.Protocol, got.Notice)
				}
			})
		}
	}
}

func TestEveryFlippedBitFailsUnderATag(t *testing.T) {
	p := newPort(t)
	p.keys.own[0].AuthKey = authKey
	sound := tagged(cipherOf("KAM")).Seal(list(energy(500)))
	for bit := range 8 * len(sound) {
		data := bytes.Clone(sound)
		data[bit/8] ^= 1 << (bit % 8)
		if got := p.send(df.HDLC(data)); got.Err == nil {
			t.Errorf("bit %d gave %v", bit, valuesOf(got))
		}
	}
}

func TestLineNoiseInEncryptedP1IsNoForgery(t *testing.T) {
	data := tagged(cipherOf("SAG")).Seal(p1Text())
	data[len(data)-tagSize-15] ^= 1
	for _, auth := range []meter.Key{{}, authKey} {
		p := newPort(t)
		p.keys.own[0].AuthKey = auth
		wantFailure(t, p.send(data), meter.Checksum)
	}
}

func TestPlaintextMustParseToItsEnd(t *testing.T) {
	sound := list(energy(500))
	compact := list(df.Data{tagCompactArray, 0x12, 2, 0, 1})
	for name, c := range map[string]struct {
		plaintext              []byte
		withoutTag, withItsTag meter.Reason
	}{
		"cut":             {sound[:len(sound)-1], meter.WrongKey, meter.Truncated},
		"trailing bytes":  {append(bytes.Clone(sound), 0x55), meter.WrongKey, meter.Malformed},
		"another APDU":    {[]byte{0xC4, 1, 0xC1, 0, 0x11, 5}, meter.WrongKey, meter.Unsupported},
		"a compact array": {compact, meter.Unsupported, meter.Unsupported},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPort(t)
			p.keys.own[0].AuthKey = authKey
			wantFailure(t, p.send(cipherOf("KFM").Seal(c.plaintext)), c.withoutTag)
			wantFailure(t, p.send(tagged(cipherOf("KFM")).Seal(c.plaintext)), c.withItsTag)
		})
	}
}

func TestBrokenEnvelopes(t *testing.T) {
	const length, control = 10, 11
	sound := cipherOf("KFM").Seal(list(energy(500)))
	with := func(at int, b byte) []byte {
		data := bytes.Clone(sound)
		data[at] = b
		return data
	}
	for name, c := range map[string]struct {
		data []byte
		want meter.Reason
	}{
		"cut in the header": {sound[:12], meter.Truncated},
		"cut in the text":   {sound[:len(sound)-1], meter.Truncated},
		"short title":       {with(1, 7), meter.Malformed},
		"short length":      {with(length, 20), meter.Malformed},
		"no room for a tag": {append(with(control, 0x30)[:length], 9, 0x30, 0, 0, 0, 1, 1, 2, 3, 4), meter.Malformed},
		"compressed":        {with(control, 0xA0), meter.UnsupportedMode},
		"suite 2":           {with(control, 0x22), meter.UnsupportedMode},
	} {
		t.Run(name, func(t *testing.T) { wantFailure(t, newPort(t).send(df.HDLC(c.data)), c.want) })
	}
}

func TestEachFormOfTheLength(t *testing.T) {
	for padding, form := range map[int]byte{0: 0x30, 100: 0x81, 300: 0x82} {
		sealed := cipherOf("KFM").Seal(list(energy(500), df.Octets(make([]byte, padding)...)))
		if sealed[10] != form {
			t.Fatalf("the length begins with %02X, want %02X", sealed[10], form)
		}
		wantValues(t, newPort(t).send(sealed), values{"energy import": 500})
	}
}

func TestFingerprintIsEqualOnlyForCopies(t *testing.T) {
	c, next := cipherOf("KFM"), cipherOf("KFM")
	next.Counter++
	of := func(frames ...[]byte) uint64 { return newPort(t).send(frames...).Fingerprint }
	sealed := c.Seal(list(energy(500)))
	if of(sealed) != of(df.MBusSegments(sealed, 30)...) {
		t.Error("a copy on another link differs")
	}
	if of(sealed) == of(next.Seal(list(energy(500)))) || of(sealed) == of(c.Seal(list(energy(501)))) || of(list(energy(500))) != 0 {
		t.Error("only copies of a ciphered message may share a fingerprint")
	}
}

func TestManufacturerIsThreeLetters(t *testing.T) {
	if got := newPort(t).send(cipherOf("K\x1BM").Seal(list(energy(1)))); got.Meter.Manufacturer != "" {
		t.Errorf("got %q", got.Meter.Manufacturer)
	}
}

// The shortest push that gives a value is the easiest for a wrong key to fake.
func TestWrongKeysGiveNoValue(t *testing.T) {
	shortest := cipherOf("KFM").Seal(df.Notification(0x40000000, noon, df.Structure(df.Uint32(1))))
	tirol := df.Tirol(household)
	p, random := newPort(t, quiet), rand.New(rand.NewPCG(1, 2))
	wantValues(t, p.send(shortest), values{"power import": 1})
	for range 100_000 {
		p.keys.own[0].Key = mustKey(fmt.Sprintf("%016X%016X", random.Uint64(), random.Uint64()))
		var bare, first, last meter.Telegram
		p.APDU(shortest, &bare)
		p.Segment(tirol[:256], &first)
		p.Segment(tirol[256:], &last)
		if bare.Err == nil || bare.Err.Reason != meter.WrongKey || last.Err == nil || last.Err.Reason != meter.WrongKey {
			t.Fatalf("key %X gave %v and %v", p.keys.own[0].Key.Bytes(), bare.Err, last.Err)
		}
	}
	if len(p.ciphers) > maxCiphers {
		t.Errorf("%d keys are kept", len(p.ciphers))
	}
}
