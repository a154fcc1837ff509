package p1

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frametest"
	build "github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestWhatIsEncodedIsDecoded(t *testing.T) {
	testkit.Property(t, 300, func(t *rapid.T) {
		upTo := func(limit int) float64 { return float64(rapid.IntRange(0, limit-1).Draw(t, "steps")) }
		h := household
		h.ImportWh, h.ExportWh = [2]float64{upTo(1e9), upTo(1e9)}, [2]float64{upTo(1e9), upTo(1e9)}
		h.PowerW, h.GasM3 = upTo(2e5)-1e5, upTo(1e8)/1000
		for i := range 3 {
			h.PhasePowerW[i], h.VoltageV[i], h.CurrentA[i] = upTo(6e4)-3e4, upTo(3000)/10, upTo(100)
		}
		if diff := cmp.Diff(telegramOf(h), decode(t, NewDecoder(&frame.Env{}), h.Telegram())); diff != "" {
			t.Fatal(diff)
		}
	})
}

func FuzzTelegram(f *testing.F) {
	for _, seed := range [][]byte{household.Telegram(), oldDSMR(), build.WithParity(oldDSMR()), readout(), append(oldDSMR()[:99], oldDSMR()...)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var port, payload meter.Telegram
		d := newDecoder()
		if verdict, length := frametest.Scan(t, Scan, data, maxTelegram); verdict == frame.Whole {
			d.Frame(data[:length], &port)
			frametest.Telegram(t, &port)
		}
		if err := d.Payload(data, &payload); err == nil && !cmp.Equal(port.Values, payload.Values) {
			t.Fatalf("%v as a payload, %v on a port", payload.Values, port.Values)
		}
	})
}

// FuzzLines puts a sound CRC after its input, so that it gets past it.
func FuzzLines(f *testing.F) {
	f.Add("1-0:1.8.0*255(-0012.5*kWh)\r\n0-0:96.1.1(4530303434303037)\r\n1-0:21.7.255(-1*W)\r\nC.1.0(a)(b)")
	f.Add("0-1:24.1.0(003)\r\n0-1:24.2.1(700101010000W)(0.0*GJ)\r\n0-2:24.3.0(1)(2)(3)(1)(0-2:24.2.1)(m3)\r\n(1.5)")
	f.Fuzz(func(t *testing.T, lines string) {
		telegram, _ := try(newDecoder(), build.Telegram("ABC5", lines))
		frametest.Telegram(t, &telegram)
	})
}
