package stick

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/emulator"
)

const body = "44AE4C4455223368077A55000000041389E20100023B0000"

func unhex(text string) []byte {
	data, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return data
}

// line is a connection on which the air is played once the stick is ready.
// Waiting takes time only inside a synctest bubble.
type line struct {
	emulator.Direct
	// air holds chunks; an empty one is a pause.
	air   [][]byte
	ready bool
	end   time.Time
}

func (l *line) Read(wait time.Duration) ([]byte, error) {
	chunk, _ := l.Direct.Read(wait)
	if len(chunk) == 0 && l.ready && len(l.air) > 0 {
		chunk, l.air = l.air[0], l.air[1:]
	}
	if len(chunk) == 0 {
		if time.Sleep(wait); time.Now().After(l.end) {
			return nil, io.EOF
		}
	}
	return chunk, nil
}

// run returns what a minute and a half yields, as "hex signal" or a reason.
func run(t *testing.T, receiver, mode string, device emulator.Device, air ...[]byte) (events []string, err error) {
	synctest.Test(t, func(*testing.T) {
		l := &line{Direct: emulator.Direct{Device: device}, air: air, end: time.Now().Add(90 * time.Second)}
		err = Run(l, receiver, Options{
			Mode: mode, Pause: 400 * time.Millisecond, Answer: time.Second, Quiet: 10 * time.Second,
			Ready:    func() { l.ready = true },
			Telegram: func(telegram []byte, signal float64) { events = append(events, fmt.Sprintf("%X %v", telegram, signal)) },
			Damaged:  func(err *meter.Error) { events = append(events, string(err.Reason)) },
		})
	})
	return events, err
}

var shapes = []struct {
	stick  emulator.Stick
	sample []byte
	signal float64
}{
	{emulator.Stick{Kind: "im871a"}, unhex("A5C203 18" + body + "7D E023"), -60},
	{emulator.Stick{Kind: "im871a"}, unhex("A58203 18" + body + "AC0E"), 0},
	{emulator.Stick{Kind: "im871a"}, unhex("A5E203 18" + body + "10270000 7D 7295"), -60},
	{emulator.Stick{Kind: "iu891a"}, unhex("C0 0920 9F436D38 000002 E7 18" + body + "AF59 C0"), -25},
	{emulator.Stick{Kind: "amber"}, unhex("18" + body), 0},
	{emulator.Stick{Kind: "amber", Signal: true}, unhex("19" + body + "1C"), -60},
	{emulator.Stick{Kind: "amber", Framed: true}, unhex("FF03 18" + body + "46"), 0},
	{emulator.Stick{Kind: "amber", Framed: true, Signal: true}, unhex("FF03 19" + body + "1C 5B"), -60},
	{emulator.Stick{Kind: "cul"}, []byte("b1844AE4C4455223368075F787A55000000041389E20100023B0000D0C6801C\r\n"), -60},
	{emulator.Stick{Kind: "cul"}, []byte("b1844AE4C4455223368075F787A55000000041389E20100023B0000D0C6\r\n"), 0},
	{emulator.Stick{Kind: "cul", FormatB: true}, []byte("bY1A" + body + "C6B4801C\r\n"), -60},
	{emulator.Stick{Kind: "rc1180"}, unhex("18" + body), 0},
	{emulator.Stick{Kind: "rc1180", Signal: true}, unhex("19" + body + "78"), -60},
}

func TestEveryShapeInEveryChunking(t *testing.T) {
	for _, shape := range shapes {
		for _, size := range []int{1, 2, 5, 1000} {
			stick := shape.stick
			stick.T = t
			air := slices.Collect(slices.Chunk(slices.Concat([]byte{0x07, 0x00, '\n'}, shape.sample, shape.sample), size))
			got, err := run(t, stick.Kind, "", &stick, air...)
			if want := fmt.Sprint("18", body, " ", shape.signal); !slices.Equal(got, []string{want, want}) {
				t.Errorf("%+v in chunks of %d: %q, %v", shape.stick, size, got, err)
			}
		}
	}
}

func TestCutTelegramIsNeverFilledUpFromTheNext(t *testing.T) {
	for _, shape := range shapes {
		for cut := 12; cut < len(shape.sample)-6; cut++ {
			stick, head := shape.stick, shape.sample[:cut:cut]
			if stick.T = t; stick.Kind == "cul" {
				head = append(head, "\r\n"...)
			}
			for _, air := range [][][]byte{{head, shape.sample}, {head, nil, shape.sample}} {
				got, _ := run(t, stick.Kind, "", &stick, air...)
				good := slices.DeleteFunc(slices.Clone(got), func(event string) bool { return event == "checksum" || event == "truncated" })
				if len(got) < 2 || len(good) != 1 || !strings.HasPrefix(good[0], "18"+body) {
					t.Errorf("%+v cut at %d: %q", shape.stick, cut, got)
				}
			}
		}
	}
}

func TestBadChecksumIsReported(t *testing.T) {
	for _, shape := range shapes {
		stick, bad := shape.stick, slices.Clone(shape.sample)
		if stick.T = t; stick.Kind == "rc1180" || stick.Kind == "amber" && !stick.Framed {
			continue // These have none.
		}
		bad[16] ^= 1
		if got, _ := run(t, stick.Kind, "", &stick, bad, shape.sample); len(got) != 2 || got[0] != "checksum" {
			t.Errorf("%+v: %q", shape.stick, got)
		}
	}
}

func TestEveryLengthAndByteValue(t *testing.T) {
	for _, shape := range shapes {
		stick := shape.stick
		stick.T = t
		if _, err := run(t, stick.Kind, "", &stick); stick.Mode == "" {
			t.Fatal(err)
		}
		var air [][]byte
		var want []string
		for size := 1; size <= 240; size++ {
			payload := make([]byte, size)
			for i := range payload {
				payload[i] = byte(0xFF - size - i)
			}
			telegram := mbusframe.Radio(0x44, mbusframe.Address{Manufacturer: "SEN"}, payload)
			air, want = append(air, stick.Hear(telegram)), append(want, fmt.Sprintf("%X", telegram))
		}
		got, _ := run(t, stick.Kind, "", &stick, air...)
		for i := range got {
			got[i], _, _ = strings.Cut(got[i], " ")
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%+v (-want +got):\n%s", shape.stick, diff)
		}
	}
}

func TestModesAreSetWhileTelegramsArrive(t *testing.T) {
	// Its length is the RC1180's prompt.
	telegram := mbusframe.Radio(0x44, mbusframe.Address{Manufacturer: "SEN"}, bytes.Repeat([]byte{'>'}, '>'-9))
	for _, shape := range shapes {
		for _, mode := range []string{"t1", "c1", "c1t1", "s1"} {
			stick, sent := shape.stick, 0
			stick.T, stick.Busy = t, func() []byte { sent++; return telegram }
			got, err := run(t, stick.Kind, mode, &stick)
			if stick.Kind == "cul" && mode == "c1" {
				mode = "c1t1"
			}
			if stick.Mode != mode || stick.CommandMode || len(got) != sent || !strings.HasPrefix(got[0], fmt.Sprintf("%X ", telegram)) {
				t.Errorf("%+v: mode %q, want %q; %d of %d telegrams: %q, %v", shape.stick, stick.Mode, mode, len(got), sent, got, err)
			}
		}
	}
}

func TestOldFirmware(t *testing.T) {
	for kind, want := range map[string]string{"im871a": "too old", "cul": "refuses mode c1t1"} {
		stick := &emulator.Stick{T: t, Kind: kind, Old: true}
		if _, err := run(t, kind, "c1t1", stick); !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", kind, err)
		}
		if _, err := run(t, kind, "", stick); stick.Mode != "t1" {
			t.Errorf("%s without a mode: set to %q, %v", kind, stick.Mode, err)
		}
	}
}

type script func(request []byte) []byte

func (s script) Receive(request []byte) []byte { return s(request) }

func TestUnfitSticksAreNamed(t *testing.T) {
	for _, c := range []struct {
		kind, want string
		device     script
	}{
		{"cul", "without wireless M-Bus", func(request []byte) []byte {
			return map[byte][]byte{'V': []byte("V 1.67 nanoCUL868\r\n"), 'X': []byte("? (brc is unknown) Use one of B C F\r\n")}[request[0]]
		}},
		{"cul", "not culfw", func([]byte) []byte { return []byte("V 3.4 SIGNALduino\r\n") }},
		{"amber", "refuses mode", func(request []byte) []byte {
			return map[byte][]byte{0x05: unhex("FF8A03050100 72"), 0x45: unhex("FF8A03450100 32"), 0x09: unhex("FF840101 7B")}[request[3]]
		}},
		{"rc1180", "output format", func(request []byte) []byte {
			return map[byte][]byte{0: []byte(">"), '0': append(bytes.Repeat([]byte{4}, 256), '>')}[request[0]]
		}},
	} {
		if _, err := run(t, c.kind, "", c.device); !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v, want %q", c.kind, err, c.want)
		}
	}
}

func TestSilentRC1180IsSentNothingThatItWouldTransmit(t *testing.T) {
	var silent emulator.Recorder
	_, err := run(t, "rc1180", "t1", &silent)
	if !strings.Contains(err.Error(), "no rc1180 receiver answers") || !bytes.Equal(silent.Written, make([]byte, attempts)) {
		t.Errorf("%v after % X", err, silent.Written)
	}
}

func fuzz(f *testing.F, kind string) {
	for i, shape := range shapes {
		if shape.stick.Kind == kind {
			f.Add(shape.sample, uint8(i), true)
			f.Add(shape.sample, uint8(i), false)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, settings uint8, asAnswer bool) {
		var device emulator.Device = &emulator.Stick{T: t, Kind: kind, Framed: settings&2 != 0, Signal: settings&1 != 0}
		if asAnswer {
			device = script(func([]byte) []byte { return data })
		}
		events, _ := run(t, kind, "", device, slices.Collect(slices.Chunk(data, 1+int(settings>>2)))...)
		for _, event := range events {
			if digits, _, isTelegram := strings.Cut(event, " "); isTelegram && int(unhex(digits)[0]) != len(digits)/2-1 {
				t.Errorf("the length field of %s is wrong", digits)
			}
		}
	})
}

func FuzzIM871A(f *testing.F) { fuzz(f, "im871a") }
func FuzzIU891A(f *testing.F) { fuzz(f, "iu891a") }
func FuzzAmber(f *testing.F)  { fuzz(f, "amber") }
func FuzzCUL(f *testing.F)    { fuzz(f, "cul") }
func FuzzRC1180(f *testing.F) { fuzz(f, "rc1180") }

func TestAnyControlFieldMayFollowATelegram(t *testing.T) {
	for _, kind := range []string{"amber", "rc1180"} {
		for _, control := range []string{"00", "18", "28", "38"} {
			got, _ := run(t, kind, "", &emulator.Stick{T: t, Kind: kind}, unhex("18"+body+"18"+control+body[2:]))
			if want := []string{"18" + body + " 0", "18" + control + body[2:] + " 0"}; !slices.Equal(got, want) {
				t.Errorf("%s: %q, want %q", kind, got, want)
			}
		}
	}
}

// renamed is a stick that gives another name for its board.
type renamed struct {
	emulator.Stick
	board string
}

func (r *renamed) Receive(chunk []byte) []byte {
	return bytes.ReplaceAll(r.Stick.Receive(chunk), []byte("nanoCUL868_r571"), []byte(r.board))
}

func TestCulfwOnAnyBoard(t *testing.T) {
	for _, board := range []string{"CSM868", "CUNO868"} {
		got, err := run(t, "cul", "", &renamed{emulator.Stick{T: t, Kind: "cul"}, board}, []byte("bY1A"+body+"C6B4\r\n"))
		if len(got) != 1 {
			t.Errorf("%s: %q, %v", board, got, err)
		}
	}
}
