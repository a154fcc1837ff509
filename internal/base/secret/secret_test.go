package secret

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

const key = "F1046961A0FC34C200906266C1409E11"

func grouped(digits string, size int, prefix, between string) string {
	var groups []string
	for group := range slices.Chunk([]byte(digits), size) {
		groups = append(groups, prefix+string(group))
	}
	return strings.Join(groups, between)
}

func spellings(digits string) []string {
	raw, _ := hex.DecodeString(digits)
	all := []string{
		digits, strings.ToLower(digits), "0x" + digits, digits[2:], digits[:15] + "O" + digits[16:], digits + digits,
		"{" + grouped(digits, 2, "0x", ", ") + "}", grouped(digits, 2, "0x", ""), grouped(digits, 2, `\x`, ""), base64.StdEncoding.EncodeToString(raw),
		url.PathEscape(grouped(digits, 2, "", " ")), strconv.Quote(grouped(digits, 8, "", "\n")), strconv.Quote(grouped(digits, 4, "", "\u00A0")),
		digits[:8] + "-" + grouped(digits[8:20], 4, "", "-") + "-" + digits[20:],
	}
	for _, size := range []int{2, 4, 5, 8, 16} {
		for _, between := range []string{" ", ":", "-", ",", "_", "\n", "–", "\u00A0", "\u200B"} {
			all = append(all, grouped(digits, size, "", between))
		}
	}
	return all
}

func TestEverySpellingIsHidden(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		digits := fmt.Sprintf("%016X%016X", random.Uint64(), random.Uint64())
		for _, spelled := range spellings(digits) {
			for _, place := range []string{"§", "/dev/ttyUSB0 key:§", "tcp://10.0.0.1:2001?key=§&x=1", "open §: no such file", "/dev/serial/by-id/usb-FTDI_A1-if00-port0 --key=§"} {
				text := strings.Replace(place, "§", spelled, 1)
				hidden := Hide(text)
				if !Holds(text) || Holds(hidden) || len(hidden) > len(place)+len(Mark)+4 {
					t.Fatalf("%q: Holds is %t, Hide gives %q", text, Holds(text), hidden)
				}
			}
		}
	}
}

func TestTheRestStays(t *testing.T) {
	for text, want := range map[string]string{
		"/dev/ttyUSB0 key:" + key:                     "/dev/ttyUSB0 key:<hidden>",
		"open " + key + ": no such file":              "open <hidden>: no such file",
		"cannot read " + key + " because":             "cannot read <hidden> because",
		"keys/" + key + "/and/" + key + ".txt":        "keys/<hidden>/and/<hidden>.txt",
		"mqtt://user:open/sesame@host/topic":          "mqtt://user:<hidden>@host/topic",
		"two\nlines":                                  `"two\nlines"`,
		"--key=" + grouped(key, 2, "", " ") + " more": "--key=<hidden> more",
	} {
		if got := Shown(text); got != want {
			t.Errorf("%q is shown as %q, want %q", text, got, want)
		}
	}
}

func TestWhatIsNoKey(t *testing.T) {
	for _, text := range []string{
		"", "12345678", "1EMH0012345678", "0A01454D480000B8EF5F", "4B464D1020012345",
		"/dev/serial/by-id/usb-Silicon_Labs_CP2102N_USB_to_UART_Bridge_Controller_5e1f0c2b9ad4ec11a3b7c8d9e0f1a2b3-if00-port0",
		"serial:///dev/serial/by-id/usb-Espressif_USB_JTAG_serial_debug_unit_F4:12:FA:00:11:22-if00?baud=115200",
		"/dev/serial/by-path/platform-fd500000.pcie-pci-0000:01:00.0-usb-0:1.3.2.4:1.0-port0",
		"/dev/cu.usbserial-5e1f0c2b9ad4ec11a3b7c8d9e0f1a2b3",
		"mqtt://broker/gateways/123e4567-e89b-12d3-a456-426614174000/raw", "123e4567-e89b-12d3-a456-426614174000/raw",
		"mqtt://broker/gw-123e4567-e89b-12d3-a456-426614174000",
		"tcp://[2001:0db8:85a3:08d3:1319:8a2e:0370:7344]:2001", "read tcp 192.168.100.200:54321->192.168.100.201:13757",
		"/dev/ttyUSB0?poll=12345678,12345679,12345680,12345681,1,2,250&interval=60s",
		"file:captures/2026-12-21_18-49-43-12345678-87654321.hex", "file:0011223344556677/8899aabbccddeeff",
	} {
		if Holds(text) || Hide(text) != text {
			t.Errorf("%q is taken for a key: %q", text, Hide(text))
		}
	}
}

func TestTextHidesItself(t *testing.T) {
	text := NewText("opensesame")
	holder := struct{ Public, private Text }{text, text}
	marshalled, err := json.Marshal(holder)
	if shown := fmt.Sprintf("%v %+v %#v %s %s", holder, holder, holder, holder, marshalled); err != nil || strings.Contains(shown, "sesame") {
		t.Errorf("got %s, %v", shown, err)
	}
	if text.Reveal() != "opensesame" || text.IsZero() || !NewText("").IsZero() {
		t.Error("the text is lost")
	}
}

func FuzzHide(f *testing.F) {
	for _, spelled := range spellings(key) {
		f.Add("/dev/ttyUSB0 key: " + spelled + " and more")
	}
	f.Fuzz(func(t *testing.T, text string) {
		hidden := Hide(text)
		if Holds(text) == (hidden == text) || utf8.ValidString(text) && !utf8.ValidString(hidden) {
			t.Errorf("%q: Holds is %t, Hide gives %q", text, Holds(text), hidden)
		}
	})
}
