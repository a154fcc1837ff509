package scan

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	key      = "F1046961A0FC34C200906266C1409E11"
	otherKey = "000102030405060708090A0B0C0D0E0F"
)

func keyBytes(text string) []byte {
	secret, _ := hex.DecodeString(text)
	return secret
}

// radioLine is a water meter's telegram as a line of hex; plain if there is no key.
func radioLine(manufacturer string, id uint32, key string) string {
	telegram := mbusframe.Telegram{
		Meter:   mbusframe.Address{Manufacturer: manufacturer, ID: id, Type: mbusframe.Water},
		Payload: mbusframe.Records(mbusframe.Volume(123.456)),
	}
	if key != "" {
		telegram.Security, telegram.Key = mbusframe.Mode5, keyBytes(key)
	}
	return hex.EncodeToString(telegram.FormatA()) + "\n"
}

func tirolPush() []byte {
	return dlmsframe.Tirol(dlmsframe.Readings{
		Cipher:      dlmsframe.Cipher{Title: [8]byte{'K', 'F', 'M', 1, 2, 3, 4, 5}, Counter: 1, Key: keyBytes(key)},
		MeterNumber: "1KFM0200012345", Time: time.Unix(1_700_000_000, 0), EnergyImport: 18565, PowerImport: 400,
	})
}

func load(t *testing.T, flags config.Flags) *config.Config {
	t.Helper()
	loaded, err := config.Load(flags)
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

// scan fails the test if the scan does not end by itself.
func scan(t *testing.T, flags config.Flags, opts Options) (string, error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var out bytes.Buffer
	opts.Config = load(t, flags)
	err := Run(ctx, &out, opts)
	if ctx.Err() != nil {
		t.Errorf("the scan did not end:\n%s", &out)
	}
	if text := strings.ToUpper(out.String()); strings.Contains(text, key) || strings.Contains(text, otherKey) {
		t.Errorf("a key was printed:\n%s", &out)
	}
	return out.String(), err
}

func mustScan(t *testing.T, flags config.Flags) string {
	t.Helper()
	output, err := scan(t, flags, Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return output
}

func capture(t *testing.T, content string) []string {
	return []string{"file:" + testkit.WriteFile(t, "capture", content)}
}

func wantText(t *testing.T, output string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if strings.Count(output, phrase) != 1 {
			t.Errorf("%q is not there exactly once:\n%s", phrase, output)
		}
	}
}

// paste saves the configuration that ends the output, with a key filled in if one is given.
func paste(t *testing.T, output, key string) config.Flags {
	t.Helper()
	start := strings.Index(output, "# Save the lines")
	if start < 0 {
		t.Fatalf("no configuration in\n%s", output)
	}
	text := output[start:]
	if key != "" {
		text = strings.ReplaceAll(text, "# key: <32 hex digits>", "key: "+key)
	}
	return config.Flags{ConfigFile: testkit.WriteFile(t, "config.yml", text)}
}

func wantMeters(t *testing.T, output string, want ...string) {
	t.Helper()
	var got []string
	for _, m := range load(t, paste(t, output, "")).Meters {
		got = append(got, m.Name+"="+m.ID+m.Source)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the configuration lists %q, want %q:\n%s", got, want, output)
	}
}

// serve sends the content to the first client, and keeps the connection open.
func serve(t *testing.T, content []byte) string {
	t.Helper()
	listener := testkit.Listen(t)
	go func() {
		if client, err := listener.Accept(); err == nil {
			defer client.Close()
			_, _ = client.Write(content)
			_, _ = io.Copy(io.Discard, client)
		}
	}()
	return "tcp://" + listener.Addr().String()
}

func TestRadioMetersAndTheirKeys(t *testing.T) {
	lines := radioLine("KAM", 0x00328769, key) + radioLine("DME", 0x22222222, otherKey) + radioLine("QDS", 0x33333333, key) + radioLine("XYZ", 0x44444444, "")
	output := mustScan(t, config.Flags{Sources: capture(t, lines+lines), Keys: []string{"00328769=" + key, "22222222=" + key}})
	wantText(t, output,
		"Meter 00328769 (water, Kamstrup, Wireless M-Bus): Volume = 123.456 m³; the given key fits",
		"Meter 22222222 (water, Diehl, Wireless M-Bus): the given key does not fit",
		"Meter 33333333 (water, Qundis, Wireless M-Bus): needs a key",
		"Meter 44444444 (water, XYZ, Wireless M-Bus): Volume = 123.456 m³; needs no key",
		"Ask the grid operator", "Meters: 4. Sound frames: 8.", "Keep those whose id")
	wantMeters(t, output, "water-00328769=00328769", "water-22222222=22222222", "water-33333333=33333333", "water-44444444=44444444")
	wantText(t, mustScan(t, paste(t, output, key)), "Meter 33333333 (water, Qundis, Wireless M-Bus): Volume = 123.456 m³; the given key fits")
}

func TestEndsOnceThePortsMeterIsUnderstood(t *testing.T) {
	for name, c := range map[string]struct {
		keys []string
		want string
	}{
		"right key": {[]string{key}, "Energy import = 18.565 kWh; the given key fits"},
		"wrong key": {[]string{otherKey}, "): the given key does not fit"},
		"no key":    {nil, "): needs a key"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			output := mustScan(t, config.Flags{Sources: []string{serve(t, tirolPush())}, Keys: c.keys})
			wantText(t, output, c.want, "Meters: 1.")
			pasted := load(t, paste(t, output, key))
			if len(pasted.Meters) != 1 || pasted.Meters[0].Source != "port" || len(pasted.Keyring("port").For("4B464D0102030405")) != 1 {
				t.Errorf("the key would not reach the meter:\n%s", output)
			}
		})
	}
}

func TestSubMeterIsListedByItsID(t *testing.T) {
	telegram := p1frame.Household{ID: "E0044007382246019", Time: time.Unix(1_700_000_000, 0), ImportWh: [2]float64{1000, 2000}, GasID: "G0058530001163217", GasM3: 5.5}.Telegram()
	output := mustScan(t, config.Flags{Sources: capture(t, string(telegram))})
	wantText(t, output, "Meter E0044007382246019", "Meter G0058530001163217 (gas, P1): Volume = 5.5 m³; relayed")
	wantMeters(t, output, "electricity=port", "gas-G0058530001163217=G0058530001163217")
}

func TestNamesOfTheGivenConfigurationAreKept(t *testing.T) {
	file := fmt.Sprintf("sources: [{name: roof, url: %q}]\nmeters: [{name: garden, id: 328769}]", capture(t, radioLine("KAM", 0x00328769, ""))[0])
	output := mustScan(t, config.Flags{ConfigFile: testkit.WriteFile(t, "config.yml", file)})
	wantText(t, output, `name: "roof"`)
	wantMeters(t, output, "garden=00328769")
}

func TestOneIDIsListedOnce(t *testing.T) {
	lines := radioLine("KAM", 0x11111111, "") + radioLine("DME", 0x11111111, "")
	output := mustScan(t, config.Flags{Sources: append(capture(t, lines), capture(t, lines)...)})
	wantText(t, output, `name: "radio"`, `name: "radio-2"`)
	wantMeters(t, output, "water-11111111=11111111")
}

func TestRelativeCaptureIsFoundFromAnywhere(t *testing.T) {
	t.Chdir(filepath.Dir(testkit.WriteFile(t, "capture", radioLine("KAM", 1, ""))))
	wantText(t, mustScan(t, paste(t, mustScan(t, config.Flags{Sources: []string{"file:capture"}}), "")), "Meter 00000001")
}

func TestNothingHeard(t *testing.T) {
	for name, c := range map[string]struct {
		source string
		want   string
	}{
		"missing file": {"file:" + filepath.Join(t.TempDir(), "missing"), "exist"},
		"empty file":   {capture(t, "")[0], "not empty"},
		"noise":        {capture(t, strings.Repeat("\x01\x02\x03", 100))[0], "decode"},
	} {
		output, err := scan(t, config.Flags{Sources: []string{c.source}}, Options{})
		if err == nil || !strings.Contains(output, c.want) || strings.Contains(output, "sources:") {
			t.Errorf("%s: %v\n%s", name, err, output)
		}
	}
}

func TestEndsAfterTheDuration(t *testing.T) {
	if _, err := scan(t, config.Flags{Sources: []string{serve(t, nil)}}, Options{Duration: 50 * time.Millisecond}); err == nil {
		t.Error("silence is no error")
	}
}

func TestInterruptedScanStillWritesTheConfiguration(t *testing.T) {
	input, feed, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer input.Close()
	defer feed.Close()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	opts := Options{Config: load(t, config.Flags{Sources: []string{"-"}}), Stdin: input}
	out, done := &testkit.Log{}, make(chan error, 1)
	go func() { done <- Run(ctx, out, opts) }()

	fmt.Fprint(feed, radioLine("KAM", 1, ""))
	testkit.Eventually(t, func() error {
		if !strings.Contains(out.String(), "Meter 00000001") {
			return fmt.Errorf("the meter is not shown while the scan runs:\n%s", out)
		}
		return nil
	})
	interrupt()
	if err := <-done; err != nil {
		t.Fatal(err)
	}
	wantMeters(t, out.String(), "water-00000001=00000001")
}

func TestWithAKeyListTheNeighboursAreLeftOut(t *testing.T) {
	list := testkit.WriteFile(t, "flats.csv", "id,key,name\n11111111,"+key+",mine\n44444444,"+key+",unheard\n")
	heard := radioLine("KAM", 0x11111111, key) + radioLine("KAM", 0x22222222, otherKey) + radioLine("KAM", 0x33333333, "")
	output := mustScan(t, config.Flags{Sources: capture(t, heard), KeyFile: list})
	wantText(t, output, "not on your list are left out: 2", "44444444")
	wantMeters(t, output, "mine=11111111", "unheard=44444444")
}
