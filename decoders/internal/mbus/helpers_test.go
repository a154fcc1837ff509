package mbus

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/learnt"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var (
	secret      = unhex("000102030405060708090A0B0C0D0E0F")
	otherSecret = bytes.Repeat([]byte{0x5A}, 16)

	water     = mbusframe.Address{Manufacturer: "ABC", ID: 0x00123456, Version: 1, Type: mbusframe.Water}
	heat      = mbusframe.Address{Manufacturer: "ABC", ID: 0x22222222, Version: 1, Type: mbusframe.Heat}
	powerline = mbusframe.Address{Manufacturer: "ABC", ID: 0x33333333, Version: 1, Type: mbusframe.Electricity}
	adapter   = mbusframe.Address{Manufacturer: "RAD", ID: 0x99999999, Version: 1, Type: mbusframe.RadioConverter}

	// reading is a water meter's usual payload, and readingText what it yields.
	reading = mbusframe.Records(mbusframe.Volume(12.345), mbusframe.Flow(0.5), mbusframe.Volume(10).Stored(1))

	ciphers = map[string]mbusframe.Security{"mode5": mbusframe.Mode5, "mode7": mbusframe.Mode7, "mode10": mbusframe.Mode10, "ell_ctr": mbusframe.ELLCTR}

	builtin = sync.OnceValue(func() *profile.Set { return must(profile.Builtin()) })
)

// The limits that the manual states.
const (
	maxAssemblies  = 256
	maxMessage     = 4096
	maxFragmentGap = 2 * time.Minute
	maxHeard       = 1 << 14
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const readingText = "volume 12.345 m³; flow 0.5 m³/h"

func unhex(text string) []byte { return must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

// keyring has keys for single meters, and others that it tries on all.
type keyring struct {
	byID map[string][]meter.Credentials
	rest []meter.Credentials
}

func (k *keyring) For(id string) []meter.Credentials {
	if credentials, listed := k.byID[id]; listed {
		return credentials
	}
	return k.rest
}

func (*keyring) Listed() []meter.Credentials { return nil }

func credentials(secrets ...[]byte) []meter.Credentials {
	var all []meter.Credentials
	for _, s := range secrets {
		all = append(all, meter.Credentials{Key: must(meter.ParseKey(hex.EncodeToString(s)))})
	}
	return all
}

// rig is a decoder with a clock and keys that a test can change.
type rig struct {
	*Decoder
	keys      keyring
	now       time.Time
	abandoned int
}

func newRig(secrets ...[]byte) *rig { return newRigWith(builtin(), secrets...) }

func newRigWith(profiles *profile.Set, secrets ...[]byte) *rig {
	r := &rig{keys: keyring{rest: credentials(secrets...)}, now: time.Date(2026, 3, 1, 12, 16, 5, 0, time.UTC)}
	r.Decoder = NewDecoder(&frame.Env{
		Keys: &r.keys, Profiles: profiles, Memory: new(learnt.Memory), Registers: true, Explain: true,
		Now:     func() time.Time { return r.now },
		Abandon: func(*meter.Error) { r.abandoned++ },
	})
	return r
}

// quiet turns off what the exporter does not ask for.
func (r *rig) quiet() *rig {
	r.env.Registers, r.env.Explain = false, false
	return r
}

// read decodes frames of either kind, and returns what the last one gave.
func (r *rig) read(frames ...[]byte) *meter.Telegram {
	var t *meter.Telegram
	for _, data := range frames {
		t = &meter.Telegram{}
		if verdict, size := link.ScanWired(data); verdict >= frame.Whole && size == len(data) {
			r.Wired(data, t)
		} else {
			r.Wireless(data, t)
		}
	}
	return t
}

// outcome is a telegram's failure or values, as in "energy import T1 5 Wh; voltage L1 230 V".
func outcome(t *meter.Telegram) string {
	if t.Err != nil {
		return string(t.Err.Reason)
	}
	var values []string
	for _, v := range t.Values {
		words := []string{v.Quantity.String(), v.Direction.String()}
		if v.Tariff != 0 {
			words = append(words, fmt.Sprint("T", v.Tariff))
		}
		if v.Phase != 0 {
			words = append(words, fmt.Sprint("L", v.Phase))
		}
		words = append(words, fmt.Sprintf("%.12g", v.Number), v.Unit.String())
		values = append(values, strings.Join(strings.Fields(strings.Join(words, " ")), " "))
	}
	return strings.Join(values, "; ")
}

func expect(t *testing.T, got *meter.Telegram, want string) {
	t.Helper()
	if outcome(got) != want {
		t.Errorf("got %q (%v), want %q", outcome(got), got.Err, want)
	}
}

func explanation(t *meter.Telegram) string {
	var b strings.Builder
	for _, layer := range t.Layers {
		fmt.Fprintln(&b, layer.Name)
		for _, field := range layer.Fields {
			fmt.Fprintf(&b, "  %s: %s\n", field.Name, strings.ReplaceAll(field.Text, "\n", "\n    "))
		}
	}
	return b.String()
}

// protected is the water meter's usual telegram under secret.
func protected(security mbusframe.Security) mbusframe.Telegram {
	return mbusframe.Telegram{Meter: water, Access: 7, Security: security, Key: secret, Counter: 1000, Payload: reading}
}

// withStray adds bytes that the L field counts.
func withStray(telegram []byte, stray ...byte) []byte {
	telegram = append(bytes.Clone(telegram), stray...)
	telegram[0] += byte(len(stray))
	return telegram
}

func (r *rig) underWay() int {
	_, messages := r.m.Kept()
	return messages
}
