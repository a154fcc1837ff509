package dlmsframe

import (
	"bytes"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestBurgenlandRebuildsTheOperatorsExample(t *testing.T) {
	want := testkit.Unhex(t, "7EA058CF0313525DE6E7000F000000010C07E00B08020E052800800000020709104B464D33303133313636333930303034"+
		"09060011190900FF060000003A06000000000600000010060000000006000000000600000008184A7E")
	apdu := BurgenlandNotification(Readings{
		Cipher: Cipher{Counter: 1}, MeterNumber: "KFM3013166390004", Time: time.Date(2016, 11, 8, 14, 5, 40, 0, time.UTC),
		EnergyImport: 58, PowerImport: 16, ReactiveEnergyExport: 8,
	})
	apdu[15] = 0x80 // The example leaves the time zone unspecified.
	if got := HDLC(apdu); !bytes.Equal(got, want) {
		t.Errorf("got  %X\nwant %X", got, want)
	}
}

func TestTirolHasTheDescribedFrames(t *testing.T) {
	push := Tirol(Readings{
		Cipher:      Cipher{Title: [8]byte{'K', 'F', 'M', 1, 2, 3, 4, 5}, Counter: 7, Key: make([]byte, 16)},
		MeterNumber: "1KFM0200000001", Time: time.Unix(1e9, 0),
	})
	first, second := testkit.Unhex(t, "68FAFA6853FF000167DB084B464D01020304058201552100000007"), testkit.Unhex(t, "6872726853FF110167")
	if len(push) != 376 || !bytes.HasPrefix(push, first) || !bytes.HasPrefix(push[256:], second) {
		t.Errorf("got %X", push)
	}
}
