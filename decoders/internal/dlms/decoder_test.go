package dlms

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	df "github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func readExample(t testing.TB, name string) []byte {
	t.Helper()
	text := testkit.ReadFile(t, "testdata/"+name+".hex")
	words := strings.Fields(text)
	data, err := hex.DecodeString(words[len(words)-1])
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestBurgenlandExamples(t *testing.T) {
	for name, want := range map[string]meter.Security{
		"plain":         {},
		"encrypted":     {Scheme: "gcm", Decrypted: true, Counter: 1},
		"authenticated": {Scheme: "gcm", Decrypted: true, Authenticated: true, Counter: 1},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPort(t)
			p.keys.own[0].AuthKey = authKey
			got := p.send(readExample(t, "burgenland-"+name))
			wantValues(t, got, values{
				"energy import": 58, "energy export": 0, "power import": 16, "power export": 0,
				"reactive_energy import": 0, "reactive_energy export": 8,
			})
			identity := meter.Identity{ID: "KFM3013166390004", Manufacturer: "KFM", Medium: "electricity"}
			if got.Security != want || got.Meter != identity || got.Profile != "at-burgenland-ma309" {
				t.Errorf("got %+v, %+v and profile %q", got.Security, got.Meter, got.Profile)
			}
		})
	}
}

func TestTirolPush(t *testing.T) {
	p, push := newPort(t), df.Tirol(household)
	if first := p.send(push[:256]); first.Kind != meter.Fragment || first.Err != nil || first.Protocol != "dlms" {
		t.Errorf("the first segment gave %+v", first)
	}
	got := p.send(push[256:])
	wantValues(t, got, householdValues)
	got.Values, got.Layers, got.Fingerprint = nil, nil, 0
	want := &meter.Telegram{
		Protocol: "dlms", Link: meter.Port, Address: "4B464D10200000AB", Profile: "at-tirol",
		Meter:    meter.Identity{ID: "1KFM0200000042", Manufacturer: "KFM", Medium: "electricity"},
		Security: meter.Security{Scheme: "gcm", Decrypted: true, Counter: 77},
		Registers: []meter.Register{
			{Name: "0-0:1.0.0", Description: "clock", Text: "2025-03-09 12:00:05"},
			{Name: "0-0:96.1.0", Description: "serial number", Text: "1KFM0200000042"},
			{Name: "0-0:42.0.0", Description: "device name", Text: "KFM1200200000001"},
		},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestExplanationNamesEachLayer(t *testing.T) {
	got := newPort(t).send(df.HDLCBlocks(household.Seal(df.TirolNotification(household)), 120)...)
	var names []string
	for _, layer := range got.Layers {
		names = append(names, layer.Name)
	}
	if want := []string{"HDLC", "General block transfer", "Ciphering", "Data-notification"}; !slices.Equal(names, want) {
		t.Errorf("got layers %q, want %q", names, want)
	}
	for name, want := range map[string]string{
		"block": "3 of 3, 114 bytes", "system title": "4B464D10200000AB KFM", "tag": "none is sent", "1-0:32.7.0": "u16 2292 × 0.1 V",
	} {
		if text := fieldOf(got, name); text != want {
			t.Errorf("%s: got %q, want %q", name, text, want)
		}
	}
}

func TestRegistersAndLayersOnlyOnRequest(t *testing.T) {
	push := df.Tirol(household)
	got := newPort(t, quiet).send(push[:256], push[256:])
	wantValues(t, got, householdValues)
	if got.Registers != nil || got.Layers != nil {
		t.Errorf("got %v and %v", got.Registers, got.Layers)
	}
}

func power(watts uint32) df.Data { return df.Register(electric(1, 7, 0), df.Uint32(watts), 0, df.Watt) }

func energy(wh uint32) df.Data { return df.Register(electric(1, 8, 0), df.Uint32(wh), 0, df.WattHour) }

func TestSeveralMessagesInOneFrame(t *testing.T) {
	older, newer := list(power(10), energy(500)), list(power(20))
	pack := func(a, b []byte) []byte { return df.HDLC(slices.Concat(a, []byte(df.LLC), b)) }
	c, want := cipherOf("LGZ"), values{"power import": 20, "energy import": 500}
	wantValues(t, newPort(t).send(pack(older, newer)), want)
	wantValues(t, newPort(t).send(pack(c.Seal(older), c.Seal(newer))), want)
	// Plain data must not ride on another message's protection.
	wantFailure(t, newPort(t).send(pack(older, c.Seal(newer))), meter.Malformed)
	wantFailure(t, newPort(t).send(pack(c.Seal(older), newer)), meter.Malformed)
	wantFailure(t, newPort(t).send(pack(older, nil)), meter.Truncated)
}

func TestOtherAPDUsAreUnsupported(t *testing.T) {
	getResponse := []byte{0xC4, 0x01, 0xC1, 0x00, 0x06, 0, 0, 0, 1}
	wantFailure(t, newPort(t).send(df.HDLC(getResponse)), meter.Unsupported)
}

func TestTirolPushDoesNotAllocate(t *testing.T) {
	p, push := newPort(t, quiet), df.Tirol(household)
	var got meter.Telegram
	allocations := testing.AllocsPerRun(50, func() {
		for _, segment := range [...][]byte{push[:256], push[256:]} {
			got = meter.Telegram{Values: got.Values[:0]}
			p.Segment(segment, &got)
		}
	})
	wantValues(t, &got, householdValues)
	if allocations > 0 {
		t.Errorf("a push allocates %v times", allocations)
	}
}
