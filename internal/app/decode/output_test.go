package decode

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func expectGolden(t *testing.T, name string, got []byte) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		if err := os.WriteFile(path, got, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	want := testkit.ReadFile(t, path)
	if diff := cmp.Diff(want, string(got)); diff != "" {
		t.Errorf("%s is stale; run the test with -update (-want +got):\n%s", path, diff)
	}
}

// everything are telegrams that have every field between them. They are made up,
// so that the golden files do not change with the wording of a protocol's layers.
func everything() []meter.Telegram {
	january := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	return []meter.Telegram{
		{
			Protocol: "wmbus", Meter: meter.Identity{ID: "12345678", Manufacturer: "KAM", Medium: "heat"}, Signal: -71.5,
			Security:  meter.Security{Scheme: "mode7", Decrypted: true, Authenticated: true, Counter: 2739},
			HasStatus: true, Alarms: meter.LowBattery | meter.TemporaryError, More: true,
			Layers: []meter.Layer{{Name: "Link layer", Fields: []meter.Field{{Name: "format", Text: "A"}, {Name: "two lines", Text: "one\n  two\n"}}}},
			Values: []meter.Value{
				{Quantity: meter.Energy, Direction: meter.Import, Unit: meter.Joule, Number: 12.345e9},
				{Quantity: meter.FlowTemperature, Unit: meter.Celsius, Number: 61.5},
			},
			Registers: []meter.Register{
				{Name: "4403", Description: "energy, storage 1", Storage: 1, Number: 18565, Unit: "Wh"},
				{Name: "0DFD11", Text: `the "Old Mill"`},
				{Name: "8D04931F", Description: "volume, compact profile", Storage: 8, Time: january, Number: 347.95, Unit: "m³"},
				{Name: "8D04931F", Description: "volume, compact profile", Storage: 8, Time: january.Add(8 * time.Hour), Number: 348, Unit: "m³"},
			},
		},
		{
			Protocol: "p1", Meter: meter.Identity{ID: "E0044", Medium: "electricity"}, Address: "5341470000000001", Profile: "lu-smarty",
			Security: meter.Security{Scheme: "gcm", Decrypted: true}, Notice: "The meter sends whole kWh only.",
			Values: []meter.Value{
				{Quantity: meter.Energy, Direction: meter.Export, Tariff: 2, Unit: meter.WattHour, Number: 18565},
				{Quantity: meter.Power, Direction: meter.Net, Phase: 1, Unit: meter.Watt, Number: -126.5},
				{Quantity: meter.PowerFactor, Number: 0.98},
			},
			SubMeters: []meter.SubMeter{{
				Channel: 1, Meter: meter.Identity{ID: "G0039", Medium: "gas"},
				Values: []meter.Value{{Quantity: meter.Volume, Unit: meter.CubicMeter, Number: 1.001}},
			}},
		},
		{Protocol: "mbus", Kind: meter.Control},
		{Protocol: "sml", Err: &meter.Error{Reason: meter.Checksum, Detail: "sml transport: the CRC is wrong"}},
	}
}

func allLines() (lines []byte) {
	for _, telegram := range everything() {
		lines = appendTelegram(lines, &telegram)
	}
	return lines
}

func TestGoldenText(t *testing.T) {
	var out bytes.Buffer
	page := textPage{out: &out}
	for _, telegram := range everything() {
		page.telegram(&telegram)
	}
	page.summary(1, 23)
	expectGolden(t, "everything.txt", out.Bytes())
}

func TestGoldenJSON(t *testing.T) {
	expectGolden(t, "everything.jsonl", allLines())
	for line := range bytes.Lines(allLines()) {
		if !json.Valid(line) {
			t.Errorf("invalid: %s", line)
		}
	}
}

func TestTheManualIsTrue(t *testing.T) {
	manual := testkit.ReadFile(t, filepath.Join(testkit.Root(t), "docs", "decode.md"))
	for _, match := range regexp.MustCompile(`"(\w+)":`).FindAllSubmatch(allLines(), -1) {
		if !regexp.MustCompile("[`.]" + string(match[1]) + "[`.]").MatchString(manual) {
			t.Errorf("the field %s is not described", match[1])
		}
	}
	for _, write := range []func(io.Writer, io.Reader, decoders.Options) (int, error){Text, JSON} {
		var out bytes.Buffer
		if _, err := write(&out, strings.NewReader(devHex), keyed); err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(manual, devHex) || !strings.Contains(manual, out.String()) {
			t.Errorf("the manual lacks this example:\n%s", &out)
		}
	}
}

func TestTextSaysWhereAndWhyAFrameFailed(t *testing.T) {
	damaged := mbusframe.FormatA(devRaw[:64])
	damaged[40] ^= 1
	var out bytes.Buffer
	failed, err := Text(&out, strings.NewReader(fmt.Sprintf("%X\n%s\n", damaged, devHex)), decoders.Options{})
	page := strings.Join(strings.Fields(out.String()), " ")
	for _, want := range []string{"block 3", words.Cure(meter.Checksum, "wmbus", ""), "meter 00328769, failed", meter.MissingKey.Cure(), "2 frames, 2 failed."} {
		if !strings.Contains(page, want) || failed != 2 || err != nil {
			t.Errorf("%d failed, %v; want %q in:\n%s", failed, err, want, &out)
		}
	}
}

func fourRecords() mbusframe.Telegram {
	return mbusframe.Telegram{
		Meter:    mbusframe.Address{Manufacturer: "ABC", ID: 0x12345678, Type: mbusframe.Water},
		Security: mbusframe.Mode5, Key: key.Bytes(),
		Payload: mbusframe.Records(mbusframe.Volume(123.529), mbusframe.Flow(0.25), mbusframe.Volume(100.5).Stored(1), mbusframe.DateTime(time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC))),
	}
}

func TestFragmentsGiveOneLine(t *testing.T) {
	fragments := fourRecords().WiredFragments(20)
	for pieces, want := range map[int]string{len(fragments): `"value":123.529`, 1: `"reason":"incomplete"`} {
		var out bytes.Buffer
		_, err := JSON(&out, bytes.NewReader(slices.Concat(fragments[:pieces]...)), keyed)
		if err != nil || strings.Count(out.String(), "\n") != 1 || !strings.Contains(out.String(), want) {
			t.Errorf("%d fragments: got %s, %v", pieces, &out, err)
		}
	}
}

func FuzzJSONText(f *testing.F) {
	for _, seed := range []string{"m³", `a"b\c`, "\x00\n\x1f\x7f", "\xff\xc3", "\u2028<&>😀"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		standard, _ := json.Marshal(text)
		ours := bytes.TrimSuffix(appendQuoted(nil, text), []byte(","))
		var want, got string
		_ = json.Unmarshal(standard, &want)
		if err := json.Unmarshal(ours, &got); err != nil || got != want || bytes.Contains(ours, []byte("\n")) {
			t.Errorf("%q became %s: %v", text, ours, err)
		}
	})
}

// BenchmarkJSON is the time for one hex line of a mode 5 telegram.
func BenchmarkJSON(b *testing.B) {
	lines := bytes.Repeat(fmt.Appendf(nil, "%X\n", fourRecords().Wireless()), b.N)
	b.ReportAllocs()
	b.ResetTimer()
	if failed, err := JSON(io.Discard, bytes.NewReader(lines), keyed); failed != 0 || err != nil {
		b.Fatal(failed, err)
	}
}
