package dlms

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/learnt"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	df "github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var (
	key     = mustKey("000102030405060708090A0B0C0D0E0F")
	authKey = mustKey("D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF")
	another = mustKey("5A5A5A5A5A5A5A5A5A5A5A5A5A5A5A5A")

	noon = time.Date(2025, 3, 9, 12, 0, 5, 0, time.UTC)
)

func mustKey(text string) meter.Key {
	k, err := meter.ParseKey(text)
	if err != nil {
		panic(err)
	}
	return k
}

// keyring gives own to every meter.
type keyring struct{ own, listed []meter.Credentials }

func (k *keyring) For(string) []meter.Credentials { return k.own }
func (k *keyring) Listed() []meter.Credentials    { return k.listed }

// port is a decoder with its surroundings. It starts with key as its only key.
type port struct {
	*Decoder
	t         testing.TB
	keys      keyring
	now       time.Time
	abandoned []*meter.Error
}

func newPort(t testing.TB, options ...func(*frame.Env)) *port {
	t.Helper()
	profiles, err := profile.Builtin()
	if err != nil {
		t.Fatal(err)
	}
	p := &port{t: t, keys: keyring{own: []meter.Credentials{{Key: key}}}, now: noon}
	env := &frame.Env{
		Memory: new(learnt.Memory),
		Keys:   &p.keys, Profiles: profiles, Registers: true, Explain: true,
		Now:     func() time.Time { return p.now },
		Abandon: func(err *meter.Error) { p.abandoned = append(p.abandoned, err) },
	}
	for _, option := range options {
		option(env)
	}
	p.Decoder = NewDecoder(env)
	return p
}

func quiet(env *frame.Env) { env.Registers, env.Explain = false, false }

func pinned(name string) func(*frame.Env) {
	return func(env *frame.Env) { env.Pinned = env.Profiles.Named(name) }
}

func supplied(t testing.TB, text string) func(*frame.Env) {
	return func(env *frame.Env) {
		var err error
		if env.Profiles, err = env.Profiles.With([]byte(text)); err != nil {
			t.Fatalf("%v, in:\n%s", err, text)
		}
	}
}

// send decodes whole frames, and returns the telegram of the last.
func (p *port) send(frames ...[]byte) *meter.Telegram {
	p.t.Helper()
	var t *meter.Telegram
	for _, data := range frames {
		t = &meter.Telegram{}
		before := bytes.Clone(data)
		switch data[0] {
		case mbusStart:
			p.Segment(data, t)
		case hdlcFlag:
			p.HDLC(p.whole(ScanHDLC, data, len(data)-1), t)
		default:
			p.APDU(p.whole(ScanAPDU, data, len(data)), t)
		}
		if !bytes.Equal(data, before) {
			p.t.Fatal("the decoder changed its input")
		}
	}
	return t
}

func (p *port) whole(scan frame.Scanner, data []byte, want int) []byte {
	p.t.Helper()
	if verdict, length := scan(data); verdict != frame.Whole || length != want {
		p.t.Fatalf("scan gave verdict %d and %d bytes, want a whole frame of %d: %X", verdict, length, want, data)
	}
	return data[:want]
}

// push sends a list in a plain HDLC frame.
func (p *port) push(elements ...df.Data) *meter.Telegram {
	p.t.Helper()
	return p.send(df.HDLC(list(elements...)))
}

func list(elements ...df.Data) []byte { return df.Notification(1, noon, df.Structure(elements...)) }

func cipherOf(manufacturer string) df.Cipher {
	return df.Cipher{Title: [8]byte([]byte(manufacturer + "\x10\x20\x00\x00\xAB")), Counter: 77, Key: key.Bytes()}
}

func tagged(c df.Cipher) df.Cipher {
	c.AuthKey = authKey.Bytes()
	return c
}

// electric is the code 1-0:c.d.e.
func electric(c, d, e byte) df.Data { return df.OBIS(1, 0, c, d, e) }

var household = df.Readings{
	Cipher: cipherOf("KFM"), MeterNumber: "1KFM0200000042", Time: noon,
	EnergyImport: 1234567, EnergyExport: 7654, ReactiveEnergyImport: 321, ReactiveEnergyExport: 45678,
	PowerImport: 714, Voltages: [3]float64{229.2, 231.6, 230.1}, Currents: [3]float64{1.65, 0.73, 0.37},
}

var householdValues = values{
	"energy import": 1234567, "energy export": 7654, "reactive_energy import": 321, "reactive_energy export": 45678,
	"power import": 714, "power export": 0,
	"voltage L1": 229.2, "voltage L2": 231.6, "voltage L3": 230.1, "current L1": 1.65, "current L2": 0.73, "current L3": 0.37,
}

// values are named as in "energy import T1" and "voltage L2".
type values map[string]float64

func valuesOf(t *meter.Telegram) values {
	all := values{}
	for _, v := range t.Values {
		name := strings.TrimSpace(v.Quantity.String() + " " + v.Direction.String())
		if v.Tariff != 0 {
			name += fmt.Sprint(" T", v.Tariff)
		}
		if v.Phase != 0 {
			name += fmt.Sprint(" L", v.Phase)
		}
		all[name] = v.Number
	}
	return all
}

func merged(parts ...values) values {
	all := values{}
	for _, part := range parts {
		maps.Copy(all, part)
	}
	return all
}

func wantValues(t rapid.TB, got *meter.Telegram, want values) {
	t.Helper()
	if got.Err != nil {
		t.Fatalf("%s: %v", got.Err.Reason, got.Err)
	}
	if diff := cmp.Diff(want, valuesOf(got)); diff != "" || len(got.Values) != len(want) {
		t.Errorf("%d values (-want +got):\n%s", len(got.Values), diff)
	}
}

func wantFailure(t testing.TB, got *meter.Telegram, want meter.Reason) {
	t.Helper()
	if got.Err == nil || got.Err.Reason != want {
		t.Fatalf("got %#v and values %v, want %s", got.Err, valuesOf(got), want)
	}
}

func registerOf(t *meter.Telegram, name string) (meter.Register, bool) {
	if at := slices.IndexFunc(t.Registers, func(r meter.Register) bool { return r.Name == name }); at >= 0 {
		return t.Registers[at], true
	}
	return meter.Register{}, false
}

func fieldOf(t *meter.Telegram, name string) string {
	for _, layer := range t.Layers {
		for _, field := range layer.Fields {
			if field.Name == name {
				return field.Text
			}
		}
	}
	return ""
}
