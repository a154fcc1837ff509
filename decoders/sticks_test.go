package decoders_test

import (
	"slices"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestTheDEVMeter(t *testing.T) {
	printed := testkit.Unhex(t, devTelegram)
	framed := slices.Concat([]byte{0xFF, 0x03}, printed)
	for _, input := range [][]byte{printed, hexLine(printed), slices.Concat(hexRows(printed[:15], 15), hexRows(printed[15:], 16))} {
		expect(t, read(input), devReading)
	}
	for _, input := range [][]byte{framed, hexLine(framed)} {
		r := newRecorder().write(input)
		expect(t, r.outcomes, devReading)
		if r.last.Signal != -30.5 {
			t.Errorf("signal %v, want -30.5", r.last.Signal)
		}
	}
}

func TestAmberWithAndWithoutTheSignalByte(t *testing.T) {
	for security := mbusframe.Plain; security <= mbusframe.ELLCTR; security++ {
		for signal, appended := range map[float64][]byte{0: nil, -60: {0x1C}} {
			r := newRecorder().write(amber(radio(1000, security).Wireless(), appended...))
			expect(t, r.outcomes, "wmbus 1000")
			if security != mbusframe.Mode5 && security != mbusframe.Mode7 {
				signal = 0 // Such a telegram alone does not show the setting.
			}
			if r.last.Signal != signal {
				t.Errorf("security %d: signal %v, want %v", security, r.last.Signal, signal)
			}
		}
	}
}

func TestAmberRemembersItsSetting(t *testing.T) {
	r := newRecorder().write(amber(radio(1, mbusframe.Mode5).Wireless(), 0x1C), amber(plainTelegram(2), 0x00))
	for _, fragment := range radio(3, mbusframe.Mode7).WirelessFragments(20) {
		r.write(amber(fragment, 0x02))
	}
	expect(t, r.outcomes, "wmbus 1", "wmbus 2", "wmbus 3")
	if r.last.Signal != -73 {
		t.Errorf("signal %v, want -73", r.last.Signal)
	}
}

func TestIMSTSticksGiveTheSignal(t *testing.T) {
	for _, name := range []string{"im871a", "iu891a"} {
		if r := newRecorder().write(sample(name)); r.last.Signal != -60 {
			t.Errorf("%s: signal %v, want -60", name, r.last.Signal)
		}
	}
	expect(t, read(flipped(sample("iu891a"), 40, 1)), "wmbus checksum")
}
