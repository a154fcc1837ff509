package dlms

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	df "github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// checkTelegram holds a telegram to what every decoder promises.
func checkTelegram(t *testing.T, got *meter.Telegram) {
	t.Helper()
	if got.Err != nil {
		if got.Err.Reason.Cure() == "" {
			t.Errorf("the failure has the reason %q", got.Err.Reason)
		}
		return
	}
	if len(valuesOf(got)) != len(got.Values) {
		t.Errorf("a value is repeated in %v", got.Values)
	}
	for _, v := range got.Values {
		if math.IsNaN(v.Number) || math.IsInf(v.Number, 0) || v.Quantity == meter.Energy && v.Number < 0 {
			t.Errorf("got %+v", v)
		}
	}
	for _, r := range got.Registers {
		if math.IsNaN(r.Number) || math.IsInf(r.Number, 0) || got.Protocol == "dlms" && !isText([]byte(r.Text+got.Meter.ID)) {
			t.Errorf("got %+v from %q", r, got.Meter.ID)
		}
	}
}

func FuzzScanners(f *testing.F) {
	for _, s := range samples() {
		f.Add(s.message(), uint16(9))
		f.Add(df.HDLC(s.message()), uint16(30))
	}
	f.Fuzz(func(t *testing.T, data []byte, cut uint16) {
		if len(data) == 0 {
			return
		}
		p := newPort(t)
		for _, kind := range []struct {
			scan   frame.Scanner
			decode func([]byte, *meter.Telegram)
		}{{ScanHDLC, p.HDLC}, {ScanAPDU, p.APDU}} {
			verdict, length := kind.scan(data)
			if early, earlyLength := kind.scan(data[:1+int(cut)%len(data)]); early != frame.NeedMore && (early != verdict || earlyLength != length) {
				t.Fatalf("verdict %d, %d became %d, %d", early, earlyLength, verdict, length)
			}
			if length > len(data) || verdict >= frame.Whole && length == 0 || verdict == frame.NeedMore && len(data) >= maxMessage {
				t.Fatalf("verdict %d and length %d for %d bytes", verdict, length, len(data))
			}
			if verdict == frame.Whole {
				var got meter.Telegram
				kind.decode(data[:length], &got)
				checkTelegram(t, &got)
			}
		}
	})
}

// FuzzMessage reaches behind the checksums and the cipher, which would stop the fuzzer.
func FuzzMessage(f *testing.F) {
	for _, s := range samples() {
		f.Add(s.apdu)
	}
	f.Add(p1Text())
	f.Add(tagged(cipherOf("KAM")).Sign(list(power(1))))
	f.Fuzz(func(t *testing.T, apdu []byte) {
		if len(apdu) > 1900 {
			return
		}
		p := newPort(t)
		checkTelegram(t, p.send(df.HDLC(apdu)))
		checkTelegram(t, p.send(df.HDLC(cipherOf("LGZ").Seal(apdu))))
		p.keys.own[0].AuthKey = authKey
		checkTelegram(t, p.send(df.HDLC(tagged(cipherOf("ISK")).Seal(apdu))))
	})
}

var links = [...]func([]byte, int) [][]byte{df.MBusSegments, df.HDLCSegments, df.HDLCBlocks}

// FuzzPieces sends a push's pieces in any order: the result is its values or a
// failure that does not blame the key.
func FuzzPieces(f *testing.F) {
	f.Add([]byte{0, 1, 2, 3}, uint8(0))
	f.Add([]byte{0, 1, 1, 3, 0, 1, 2, 3}, uint8(1))
	f.Add([]byte{0, 2, 1, 3}, uint8(2))
	f.Fuzz(func(t *testing.T, order []byte, link uint8) {
		split := links[int(link)%len(links)]
		p, pieces := newPort(t, quiet), split(household.Seal(df.TirolNotification(household)), 100)
		for _, i := range order {
			if got := p.send(pieces[int(i)%len(pieces)]); got.Err != nil {
				wantFailure(t, got, meter.Incomplete)
			} else if got.Kind != meter.Fragment {
				wantValues(t, got, householdValues)
			}
		}
	})
}

func TestWhatIsSentIsRead(t *testing.T) {
	p := newPort(t, quiet)
	testkit.Property(t, 1000, func(t *rapid.T) {
		r := household
		r.Counter, r.Suite = rapid.Uint32().Draw(t, "counter"), rapid.ByteMax(maxSuite).Draw(t, "suite")
		r.EnergyImport, r.PowerImport = float64(rapid.Uint32().Draw(t, "energy")), float64(rapid.Uint32().Draw(t, "power"))
		r.Voltages[1], r.Currents[2] = float64(rapid.Uint16().Draw(t, "voltage"))/10, float64(rapid.Uint16().Draw(t, "current"))/100
		r.AuthKey = rapid.SampledFrom([][]byte{nil, authKey.Bytes()}).Draw(t, "the meter's authentication key")
		p.keys.own[0].AuthKey = rapid.SampledFrom([]meter.Key{{}, authKey}).Draw(t, "the user's")
		split := links[rapid.IntRange(0, len(links)-1).Draw(t, "link")]
		got := p.send(split(r.Seal(df.TirolNotification(r)), rapid.IntRange(24, 250).Draw(t, "size"))...)
		wantValues(t, got, merged(householdValues, values{
			"energy import": r.EnergyImport, "power import": r.PowerImport, "voltage L2": r.Voltages[1], "current L3": r.Currents[2],
		}))
	})
}
