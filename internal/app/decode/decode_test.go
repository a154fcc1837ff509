package decode

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// devPrinted is the DEV meter's telegram as its document prints it.
const devPrinted = `0x3F 0x44 0xB6 0x10 0x69 0x87 0x32 0x00 0x01 0x02 0x7A 0x59 0x00 0x30 0x05  
 0xA7 0xA8 0x8A 0x64 0x8E 0x15 0xD9 0x83 0x54 0xC5 0xDA 0x54 0x7B 0x32 0xE1 0xE6  
 0xFE 0x2A 0x20 0xC2 0xD7 0x00 0x37 0x98 0xEB 0xDF 0x80 0xE1 0x5F 0xF9 0x00 0x44  
 0x24 0x81 0xDF 0x2A 0xB3 0xA0 0xE2 0xC3 0x37 0x6A 0x72 0xB1 0x3A 0xE0 0x79 0x8E  
 0x57 0xE6
`

var (
	devHex    = strings.NewReplacer("0x", "", " ", "", "\n", "").Replace(devPrinted)
	devRaw, _ = hex.DecodeString(devHex)
	key, _    = meter.ParseKey("F1046961A0FC34C200906266C1409E11")
	keyed     = decoders.Options{Keys: anyMeter{{Key: key}}}
)

type anyMeter []meter.Credentials

func (k anyMeter) For(string) []meter.Credentials { return k }
func (anyMeter) Listed() []meter.Credentials      { return nil }

// firstValues returns the first value of each good telegram.
func firstValues(input io.Reader) (values []float64, failed int, err error) {
	failed, err = Each(input, keyed, func(t *meter.Telegram) {
		if len(t.Values) > 0 {
			values = append(values, t.Values[0].Number)
		}
	})
	return values, failed, err
}

func expectValues(t *testing.T, input io.Reader, want ...float64) {
	t.Helper()
	if got, failed, err := firstValues(input); !slices.Equal(got, want) || failed != 0 || err != nil {
		t.Errorf("got %v, %d failed, %v; want %v", got, failed, err, want)
	}
}

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

func TestATelegramAsPeopleCopyAndSaveIt(t *testing.T) {
	p1 := string(p1frame.Telegram("ISK5x", "1-0:1.8.0(000018.565*kWh)", "0-0:96.13.0(303132333435363738393A3B3C3D3E3F3)"))
	for name, text := range map[string]string{
		"as printed":      devPrinted,
		"plain":           devHex,
		"lower case":      strings.ToLower(devHex) + "\n\n",
		"colons":          strings.ReplaceAll(fmt.Sprintf("% X", devRaw), " ", ":"),
		"an array":        "{\n" + strings.ReplaceAll(devPrinted, " ", ", ") + "};\n",
		"blank lines":     strings.ReplaceAll(devPrinted, "\n", "\n\n"),
		"CRLF":            strings.ReplaceAll(devPrinted, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(devPrinted, "\n", "\r"),
		"byte-order mark": "\uFEFF" + devPrinted,
		"UTF-16":          utf16(devPrinted, unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, no mark": utf16(devPrinted, unicode.BigEndian, unicode.IgnoreBOM),
		"no-break spaces": strings.ReplaceAll(devPrinted, " ", "\u00A0"),
		"Windows-1252":    "# Z\xE4hler 12\n" + strings.ReplaceAll(devPrinted, " ", "\xA0"),
		"from a web page": "“" + devHex[:41] + "\u200B" + devHex[41:] + "”",
		"comments":        "# Küche: 1844\n// " + devHex + "\n" + devHex + " # Küche\n",
		"words around it": "Empfangsdaten wMBUS Receiver:\n2026-03-01 12:00:00.123\n" + devPrinted + "Thanks!\n",
		"a label":         "AES Key: f1 04 69 61 a0 fc 34 c2 00 90 62 66 c1 40 9e 11\nTelegram: " + devHex,
		"a log":           fmt.Sprintf("[12:00:00][D][uart_debug:114]: <<< % X\n", devRaw),
		"hexdump -C":      hex.Dump(devRaw),
		"od":              "0000000 " + fmt.Sprintf("% x", devRaw) + "\n0000101\n",
		"a receiver":      "C1;1;1;2026-03-01 12:00:00.000;117;149;00328769;0x" + devHex,
		"binary":          string(devRaw),
		"P1":              p1,
		"P1 with bare LF": strings.TrimSpace(strings.ReplaceAll(p1, "\r", "")),
	} {
		t.Run(name, func(t *testing.T) {
			expectValues(t, strings.NewReader(text), 18565)
			expectValues(t, iotest.OneByteReader(strings.NewReader(text)), 18565)
		})
	}
}

func TestLongCaptures(t *testing.T) {
	var capture []byte
	var want []float64
	for wh := 1.0; len(capture) < 2*bufferSize; wh++ {
		capture, want = append(capture, smlframe.Household{Manufacturer: "EMH", ImportWh: wh}.Frame()...), append(want, wh)
	}
	for _, input := range []string{string(capture), hex.EncodeToString(capture), hex.Dump(capture)} {
		expectValues(t, strings.NewReader(input), want...)
	}
}

func TestAMistypedLineIsNamedAndTheRestIsRead(t *testing.T) {
	for text, want := range map[string]string{
		"# gas\r\n\r\n" + devHex[1:]:                       "line 3, column 1: an odd number of hex digits",
		devHex[:40] + devHex[41:]:                          "line 1, column 1: an odd number of hex digits",
		strings.Replace(devPrinted, "0xE6\n", "0xE\n", 1):  "line 5, column 9: an odd number of hex digits",
		strings.Replace(devPrinted, "0x20", "0x2O", 1):     `line 3, column 15: 'O' is not a hex digit (0-9, A-F); it may be a zero`,
		devHex[:60] + "…":                                  "line 1, column 61: '…' is not a hex digit (0-9, A-F); the telegram was shortened",
		strings.Repeat(devHex[:30]+"z\n", maxMistakes+2):   "and 2 more such lines",
		strings.Replace(devHex, "3F", "\u00A0\u00A03G", 1): `line 1, column 4: 'G'`,
	} {
		values, _, err := firstValues(strings.NewReader(text + "\n" + devHex))
		if err == nil || !strings.Contains(err.Error(), want) || !slices.Contains(values, 18565) {
			t.Errorf("%q: got %v and %v, want %q", text, values, err, want)
		}
	}
}

func TestAReceiversLineIsNotMistyped(t *testing.T) {
	for _, line := range []string{"C1;0;1;2026-03-01 12:00:00.000;117;149;00328769;0x" + devHex, "b" + devHex, "telegram=|" + devHex[:40] + "|"} {
		if _, failed, err := firstValues(strings.NewReader(line)); failed != 1 || err != nil {
			t.Errorf("%q: %d failed, %v", line, failed, err)
		}
	}
}

func TestInputWithoutAFrameIsAnError(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "the input is empty",
		"hello\n":                          "only other text",
		"F1046961A0FC34C200906266C1409E11": "pass them with --key",
		"\x00\x01\x02\x03\x04":             "no frame in its 5 bytes",
	} {
		if _, _, err := firstValues(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestArguments(t *testing.T) {
	raw := testkit.WriteFile(t, "raw.bin", string(devRaw))
	saved := testkit.WriteFile(t, "saved.txt", utf16(devHex, unicode.LittleEndian, unicode.UseBOM))
	for name, c := range map[string]struct {
		args      []string
		telegrams int
	}{
		"none":              {nil, 1},
		"in quotes":         {[]string{devPrinted}, 1},
		"without quotes":    {strings.Fields(devPrinted), 1},
		"several":           {[]string{devHex, devHex}, 2},
		"a receiver's line": {[]string{"telegram=|" + devHex + "|+1"}, 1},
		"all kinds":         {[]string{raw, saved, "-", devHex, raw}, 5},
	} {
		t.Run(name, func(t *testing.T) {
			input, err := Open(c.args, strings.NewReader(devHex))
			if err != nil {
				t.Fatal(err)
			}
			var seen bytes.Buffer
			expectValues(t, Tee(input, &seen), slices.Repeat([]float64{18565}, c.telegrams)...)
			if err := input.Close(); err != nil || seen.Len() < c.telegrams*len(devRaw) {
				t.Errorf("closing gave %v after %d bytes", err, seen.Len())
			}
		})
	}
}

func TestAFileWhoseNameIsHexIsAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("2026-03-01", devRaw, 0o600); err != nil {
		t.Fatal(err)
	}
	input, err := Open([]string{devHex, "2026-03-01"}, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer input.Close()
	expectValues(t, input, 18565, 18565)
}

func TestBadArguments(t *testing.T) {
	for arg, want := range map[string]string{
		"capture.txt":                         `argument 2, "capture.txt", is neither a file nor hex`,
		filepath.Join("no", "such", "12.hex"): "is neither a file nor hex",
		t.TempDir():                           "is a directory",
		devHex[1:]:                            "argument 2, column 1: an odd number of hex digits",
		"F1046961A0FC34C2OO906266C1409E11":    "argument 2, column 17: 'O' is not a hex digit",
	} {
		_, err := Open([]string{devHex, arg}, nil)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "F1046961") {
			t.Errorf("%q: got %v, want %q", arg, err, want)
		}
	}
}

func TestAPipeShowsTelegramsAsTheyCome(t *testing.T) {
	for name, frame := range map[string][]byte{"text": []byte(devHex + "\n"), "binary": mbusframe.FormatA(devRaw[:64])} {
		t.Run(name, func(t *testing.T) {
			input, receiver := io.Pipe()
			screen, output := io.Pipe()
			go func() {
				_, err := JSON(output, input, keyed)
				output.CloseWithError(err)
			}()
			defer receiver.Close()
			lines := bufio.NewReader(screen)
			for range 3 {
				_, _ = receiver.Write(frame)
				if line, err := lines.ReadString('\n'); !strings.Contains(line, "18.565") {
					t.Fatalf("got %q, %v", line, err)
				}
			}
		})
	}
}

func TestFailingInputAndOutputEndTheRun(t *testing.T) {
	broken := errors.New("broken")
	if _, err := Text(io.Discard, io.MultiReader(strings.NewReader(devHex), iotest.ErrReader(broken)), keyed); !errors.Is(err, broken) {
		t.Errorf("input: got %v", err)
	}
	screen, output := io.Pipe()
	screen.CloseWithError(broken)
	if _, err := JSON(output, strings.NewReader(devHex+"\n"), keyed); !errors.Is(err, broken) {
		t.Errorf("output: got %v", err)
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{devPrinted, hex.Dump(devRaw), "Telegram: " + devHex + " # ä\r\n", devHex[1:] + "\xA0O", string(devRaw)} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		var page bytes.Buffer
		_, err := Text(&page, bytes.NewReader(input), keyed)
		if fmt.Fprint(&page, err); bytes.ContainsAny(page.Bytes(), "\x00\a\b\r\x1b") {
			t.Errorf("the page steers the terminal: %q", page.String())
		}
	})
}
