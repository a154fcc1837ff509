package p1

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obislist"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	build "github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var household = build.Household{
	ID: "E0012345678901234", Time: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), ImportWh: [2]float64{1234567, 89}, ExportWh: [2]float64{0, 4321},
	PowerW: -350, PhasePowerW: [3]float64{100, -500, 50}, VoltageV: [3]float64{230.1, 231, 229.9}, CurrentA: [3]float64{0, 2, 1},
	GasID: "G0098765432109876", GasM3: 246.138,
}

func newDecoder() *Decoder {
	profiles, err := profile.Builtin()
	if err != nil {
		panic(err)
	}
	return NewDecoder(&frame.Env{Registers: true, Explain: true, Profiles: profiles})
}

// try decodes the telegram at the start of data, if Scan finds it whole.
func try(d *Decoder, data []byte) (telegram meter.Telegram, whole bool) {
	verdict, length := Scan(data)
	if verdict == frame.Whole {
		d.Frame(data[:length], &telegram)
	}
	return telegram, verdict == frame.Whole
}

// decode takes a telegram that must be sound.
func decode(tb rapid.TB, d *Decoder, data []byte) meter.Telegram {
	tb.Helper()
	telegram, whole := try(d, data)
	if !whole || telegram.Err != nil {
		tb.Fatalf("whole: %t, error %v in %q", whole, telegram.Err, data)
	}
	return telegram
}

func decodeLines(tb testing.TB, lines ...string) meter.Telegram {
	tb.Helper()
	return decode(tb, newDecoder(), build.Telegram("ABC5test", lines...))
}

func energyValue(direction meter.Direction, tariff uint8, wh float64) meter.Value {
	return meter.Value{Quantity: meter.Energy, Direction: direction, Tariff: tariff, Unit: meter.WattHour, Number: wh}
}

func power(direction meter.Direction, phase uint8, watts float64) meter.Value {
	return meter.Value{Quantity: meter.Power, Direction: direction, Phase: phase, Unit: meter.Watt, Number: watts}
}

func volume(m3 float64) []meter.Value {
	return []meter.Value{{Quantity: meter.Volume, Unit: meter.CubicMeter, Number: m3}}
}

func telegramOf(h build.Household) meter.Telegram {
	want := meter.Telegram{
		Protocol: "p1", Meter: meter.Identity{ID: h.ID, Manufacturer: "ISK", Medium: "electricity"},
		Values: []meter.Value{
			energyValue(meter.Import, 1, h.ImportWh[0]), energyValue(meter.Import, 2, h.ImportWh[1]),
			energyValue(meter.Export, 1, h.ExportWh[0]), energyValue(meter.Export, 2, h.ExportWh[1]),
			power(meter.Import, 0, max(h.PowerW, 0)), power(meter.Export, 0, max(-h.PowerW, 0)),
		},
		SubMeters: []meter.SubMeter{{Channel: 1, Meter: meter.Identity{ID: h.GasID, Medium: "gas"}, Values: volume(h.GasM3)}},
	}
	for i := range uint8(3) {
		want.Values = append(want.Values,
			meter.Value{Quantity: meter.Voltage, Phase: i + 1, Unit: meter.Volt, Number: h.VoltageV[i]},
			meter.Value{Quantity: meter.Current, Phase: i + 1, Unit: meter.Ampere, Number: h.CurrentA[i]},
			power(meter.Import, i+1, max(h.PhasePowerW[i], 0)), power(meter.Export, i+1, max(-h.PhasePowerW[i], 0)))
	}
	want.Values = append(want.Values, meter.Value{Quantity: meter.ActiveTariff, Number: 2})
	want.Clock, want.SubMeters[0].Captured = h.Time, h.Time.Truncate(5*time.Minute)
	return want
}

func TestHouseholdAsPortsAndPeopleDeliverIt(t *testing.T) {
	sent := household.Telegram()
	end := bytes.IndexByte(sent, '!')
	for name, data := range map[string][]byte{
		"as sent":         sent,
		"no last break":   bytes.TrimSpace(sent),
		"line feeds only": bytes.ReplaceAll(sent, []byte("\r"), nil),
		"lower-case CRC":  slices.Concat(sent[:end], bytes.ToLower(sent[end:])),
		"7E1 read as 8N1": build.WithParity(sent),
	} {
		if diff := cmp.Diff(telegramOf(household), decode(t, NewDecoder(&frame.Env{}), data)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestValues(t *testing.T) {
	for text, want := range map[string]meter.Value{
		"1-0:1.8.0(006545766*Wh)":              energyValue(meter.Import, 0, 6545766),
		"1-0:2.8.4(1.001*kWh)":                 energyValue(meter.Export, 4, 1001),
		"1-0:1.8.0(1.5*MWh)":                   energyValue(meter.Import, 0, 1500000),
		"1-0:1.8.0*255(00052185.7825309*kWh)":  energyValue(meter.Import, 0, 52185782.5309),
		"1-1:1.8.0(2.5*KWH)":                   energyValue(meter.Import, 0, 2500),
		"1.8.1(2.5*kWh)":                       energyValue(meter.Import, 1, 2500),
		"1-0:3.8.0(0.5*kVArh)":                 {Quantity: meter.ReactiveEnergy, Direction: meter.Import, Unit: meter.VarHour, Number: 500},
		"1-0:14.7.0(49.98*Hz)":                 {Quantity: meter.Frequency, Unit: meter.Hertz, Number: 49.98},
		"1-0:13.7.0(0.950)":                    {Quantity: meter.PowerFactor, Number: 0.95},
		"1-0:16.7.0*255(+00038*W)":             power(meter.Net, 0, 38),
		"1-0:1.7.0*255(-000116.77*W)":          power(meter.Net, 0, -116.77),
		"1-0:41.7.255*255(-000008.82*W)":       power(meter.Net, 2, -8.82),
		"1-0:3.7.0(00.007)":                    {},
		"1-0:1.8.0(1.5*mWh)":                   {},
		"1-0:1.8.0(1.5*kW)":                    {},
		"1-0:1.8.0()":                          {},
		"1-0:1.8.0(1.2.3*kWh)":                 {},
		"1-0:1.8.0(1e3*kWh)":                   {},
		"1-0:1.8.0(1234567890123456789*Wh)":    {},
		"1-0:1.8.0*96(1.5*kWh)":                {},
		"1.8.0&01(1.5*kWh)":                    {},
		"1-0:257.8.0(1.5*kWh)":                 {},
		"1-0:1.8.0(260101000000W)(0001.5*kWh)": {},
	} {
		var got meter.Value
		if values := decodeLines(t, text).Values; len(values) > 0 {
			got = values[0]
		}
		if got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestRegisters(t *testing.T) {
	got := decodeLines(t, "0-0:1.0.0(260102030405W)", "1-0:1.8.0(1.5*kWh)", "0-0:96.14.0(0002)", "0-0:96.14.0(0001)", "0-0:96.13.0()",
		"1-0:1.6.0(260101120000W)(02.589*kW)", "0-0:17.0.0(27.600*kVA)", "1-0:1.8.0*97(0.5*kWh)", "F.F(00)",
		"1-0:99.97.0(0)(0-0:96.7.19)", "0-0:96.13.2(\x1b[2J)", "0-1:24.2.1(260101120000W)(1.5*m3)").Registers
	want := []meter.Register{
		{Name: "0-0:1.0.0", Description: "clock", Text: "260102030405W"},
		{Name: "0-0:96.14.0", Description: "tariff in force", Number: 2},
		{Name: "1-0:1.6.0", Description: "peak demand", Number: 2589, Unit: "W"},
		{Name: "0-0:17.0.0", Description: "power limit", Number: 27.6, Unit: "kVA"},
		{Name: "1-0:1.8.0*97", Number: 500, Unit: "Wh", Storage: 97},
		{Name: "1-0:97.97.255", Text: "00"},
		{Name: "1-0:99.97.0", Description: "power failure log", Text: "(0)(0-0:96.7.19)"},
		{Name: "0-0:96.13.2", Text: "1B5B324A"},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestOddLinesUnderACRCAreSkipped(t *testing.T) {
	got := decodeLines(t, "0-0:96.13.0(\xff\xff hello! 1/2)", "0-0:96.13.1(", "no code at all", "0-0:96.13.2(a(b))", "1-0:1.8.0(1.5*kWh)1-0:2.8.0(2.5*kWh)")
	if want := []meter.Value{energyValue(meter.Import, 0, 1500), energyValue(meter.Export, 0, 2500)}; !slices.Equal(got.Values, want) {
		t.Errorf("got %v, want %v", got.Values, want)
	}
}

func TestID(t *testing.T) {
	for lines, want := range map[string]string{
		"0-0:96.1.1(3153414731323334353637)":                   "1SAG1234567",
		"0-0:96.1.1(202020205A4241423030313233)":               "ZBAB00123",
		"0-0:96.1.1(ADC3100000000042)":                         "ADC3100000000042",
		"0-0:96.1.0(33445566)":                                 "33445566",
		"0-0:42.0.0(53414731303330373030)":                     "SAG1030700",
		"1-0:0.0.0*255(123)|0-0:96.1.255*255(1 ESY 13 000042)": "1ESY13000042",
		"0-0:96.1.1()|C.1.0(4711)":                             "4711",
		"0-0:96.1.1(a\x1bb)":                                   "611B62",
		"0-1:96.1.0(4711)":                                     "",
		"0-0:96.1.1(" + strings.Repeat("7", maxID+1) + ")":     "",
	} {
		if got := decodeLines(t, strings.Split(lines, "|")...).Meter.ID; got != want {
			t.Errorf("%q: got %q, want %q", lines, got, want)
		}
	}
}

func TestSubMeters(t *testing.T) {
	sub := func(channel uint8, id, medium string, values []meter.Value) meter.SubMeter {
		return meter.SubMeter{Channel: channel, Meter: meter.Identity{ID: id, Medium: medium}, Values: values, Captured: time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)}
	}
	const gas = "0-1:24.1.0(003) 0-1:96.1.0(17) "
	for name, test := range map[string]struct {
		lines string
		want  []meter.SubMeter
	}{
		"Belgian gas and water": {
			"0-1:24.1.0(003) 0-1:96.1.1(17) 0-1:24.2.3(260101120000W)(00112.384*m3) 0-4:24.1.0(007) 0-4:96.1.1(18) 0-4:24.2.1(260101120000W)(00008.579*m3)",
			[]meter.SubMeter{sub(1, "17", "gas", volume(112.384)), sub(4, "18", "water", volume(8.579))},
		},
		"heat": {
			"0-1:24.1.0(004) 0-1:24.2.1(260101120000W)(240.860*GJ)",
			[]meter.SubMeter{sub(1, "", "heat", []meter.Value{{Quantity: meter.Energy, Direction: meter.Import, Unit: meter.Joule, Number: 240.86e9}})},
		},
		"electricity":           {"0-2:24.1.0(002) 0-2:24.2.1(260101120000W)(1.5*kWh)", []meter.SubMeter{sub(2, "", "electricity", []meter.Value{energyValue(meter.Import, 0, 1500)})}},
		"unknown type":          {"0-1:24.1.0(255) 0-1:24.2.1(260101120000W)(1.5*m3)", []meter.SubMeter{sub(1, "", "", volume(1.5))}},
		"corrected volume wins": {gas + "0-1:24.2.3(260101120000W)(2.5*m3) 0-1:24.2.1(260101120000W)(1.5*m3)", []meter.SubMeter{sub(1, "17", "gas", volume(1.5))}},
		"on the next line":      {gas + "0-1:24.3.0(260101120000)(00)(60)(1)(0-1:24.2.1)(m3) (00001.001)", []meter.SubMeter{sub(1, "17", "gas", volume(1.001))}},
		"on the same line":      {gas + "0-1:24.3.0(260101120000)(00)(60)(1)(0-1:24.2.1)(m3)(00001.001)", []meter.SubMeter{sub(1, "17", "gas", volume(1.001))}},
		"a new meter at zero":   {gas + "0-1:24.2.1(260101120000W)(00000.000*m3)", []meter.SubMeter{sub(1, "17", "gas", volume(0))}},
		"value line missing":    {gas + "0-1:24.3.0(260101120000)(00)(60)(1)(0-1:24.2.1)(m3)", nil},
		"no unit":               {gas + "0-1:24.2.1(260101120000W)(00000042)", nil},
		"not yet heard":         {gas + "0-1:24.2.1(000101010000W)(00000.000*m3)", nil},
		"empty channel":         {"0-1:24.1.0(003) 0-1:96.1.0() 0-1:24.2.1(260101120000W)(00000.000*m3)", nil},
		"channel past limit":    {"0-9:24.2.1(260101120000W)(1.5*m3)", nil},
	} {
		if diff := cmp.Diff(test.want, decodeLines(t, strings.Fields(test.lines)...).SubMeters); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestGatewayTakesItsMetersMedium(t *testing.T) {
	if got := decodeLines(t, "0-1:24.1.0(004)", "0-1:24.2.1(260101120000W)(240.860*GJ)").Meter.Medium; got != "heat" {
		t.Errorf("medium %q", got)
	}
}

func TestNotices(t *testing.T) {
	for text, want := range map[string]string{
		"1-0:1.8.0*255(002324*kWh)":      obislist.PINNotice,
		"1-0:1.8.0*255(002324.0000*kWh)": "",
		"1-0:1.8.0(002324000*Wh)":        "",
		"1-0:1.8.1*255(040092.0260)":     noUnitNotice,
	} {
		if got := decodeLines(t, text).Notice; got != want {
			t.Errorf("%s: notice %q, want %q", text, got, want)
		}
	}
}

func TestLineLimit(t *testing.T) {
	lines := slices.Repeat([]string{"1.9()"}, maxLines+1)
	decodeLines(t, lines[1:]...)
	if got, _ := try(newDecoder(), build.Telegram("ABC5", lines...)); got.Err == nil || got.Err.Reason != meter.Malformed {
		t.Errorf("error %v", got.Err)
	}
}

func TestPayload(t *testing.T) {
	sent := household.Telegram()
	for name, test := range map[string]struct {
		payload []byte
		reason  meter.Reason
	}{
		"sound":       {sent, ""},
		"padded":      {append(slices.Clone(sent), 0, 0), ""},
		"empty":       {nil, meter.Malformed},
		"noise":       {sent[1:], meter.Malformed},
		"cut":         {sent[:200], meter.Truncated},
		"changed":     {bytes.Replace(sent, []byte("230.1"), []byte("230.2"), 1), meter.Checksum},
		"stray bytes": {append(slices.Clone(sent), 'x'), meter.Malformed},
	} {
		got := meter.Telegram{Protocol: "dlms", Address: "5341470000000001", Security: meter.Security{Scheme: "gcm", Decrypted: true}}
		want := got
		if test.reason == "" {
			want = telegramOf(household)
			want.Address, want.Security = got.Address, got.Security
		}
		var reason meter.Reason
		if err := NewDecoder(&frame.Env{}).Payload(test.payload, &got); err != nil {
			reason = err.Reason
		}
		if diff := cmp.Diff(want, got); reason != test.reason || diff != "" {
			t.Errorf("%s: reason %q, want %q; %s", name, reason, test.reason, diff)
		}
	}
}

func TestExplanationEndsAtTheFault(t *testing.T) {
	got, _ := try(newDecoder(), build.Unchecked("ISk5\x02MT", "0-1:24.3.0(1)(m3)", "(00001.001)", "1-0:1.8.1(1.0*kWh", "1-0:1.8.2(2.0*kWh)"))
	want := []meter.Layer{
		{Name: "P1 telegram", Fields: []meter.Field{{Name: "identification", Text: `"ISk5\x02MT"`}, {Name: "checksum", Text: "none"}}},
		{Name: "P1 data", Fields: []meter.Field{{Name: "0-1:24.3.0", Text: "(1)(m3)(00001.001)"}}},
	}
	if diff := cmp.Diff(want, got.Layers); diff != "" || got.Err == nil || !strings.Contains(got.Err.Detail, "line 2") {
		t.Errorf("error %v; %s", got.Err, diff)
	}
}

func BenchmarkTelegram(b *testing.B) {
	d, sent := NewDecoder(&frame.Env{}), household.Telegram()
	b.ReportAllocs()
	var telegram meter.Telegram
	for b.Loop() {
		telegram.Values, telegram.SubMeters = telegram.Values[:0], telegram.SubMeters[:0]
		_, length := Scan(sent)
		d.Frame(sent[:length], &telegram)
	}
}
