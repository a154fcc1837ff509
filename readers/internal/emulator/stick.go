package emulator

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
)

// Stick is a radio receiver that hears everything at -60 dBm.
type Stick struct {
	T testing.TB
	// Kind is the name that receiver= takes.
	Kind string
	// Framed and Signal are the stored settings of an Amber stick; an RC1180 has Signal.
	Framed, Signal bool
	// Old is firmware that cannot hear C1 and T1 at once.
	Old bool
	// FormatB makes a CUL print its telegrams in that format.
	FormatB bool
	// Busy, if set, returns a telegram that gets between a request and its answer.
	Busy func() []byte
	// Dead makes it ignore everything.
	Dead bool

	// Mode is what the host has set; a restart empties it.
	Mode string
	// CommandMode says that an RC1180 is in that mode, and so deaf.
	CommandMode bool

	input                 []byte
	wantsMode, culAppends bool
}

// Hear returns what the stick sends for a telegram without link CRCs.
func (s *Stick) Hear(telegram []byte) []byte {
	if s.Dead || s.Mode == "" || s.CommandMode {
		return nil
	}
	return s.frame(telegram)
}

func (s *Stick) frame(telegram []byte) []byte {
	withSignal := func(raw byte) []byte {
		if !s.Signal {
			return telegram
		}
		return slices.Concat([]byte{telegram[0] + 1}, telegram[1:], []byte{raw})
	}
	switch s.Kind {
	case "im871a":
		return imFrame(slices.Concat([]byte{0xC2, 0x03}, telegram, []byte{0x7D}))
	case "iu891a":
		return slipFrame(slices.Concat([]byte{0x09, 0x20, 0x9F, 0x43, 0x6D, 0x38, 0, 0, 2, 0xC4}, telegram))
	case "amber":
		if s.Framed {
			return amberFrame(append([]byte{0x03}, withSignal(0x1C)...)...)
		}
		return withSignal(0x1C)
	case "cul":
		line := fmt.Appendf(nil, "b%X", mbusframe.FormatA(telegram))
		if s.FormatB {
			line = fmt.Appendf(nil, "bY%X", mbusframe.FormatB(telegram))
		}
		if s.culAppends {
			line = append(line, "801C"...)
		}
		return append(line, "\r\n"...)
	}
	return withSignal(0x78)
}

// Receive implements Device.
func (s *Stick) Receive(chunk []byte) (output []byte) {
	if s.Dead {
		return nil
	}
	next := map[string]func() (int, []byte){"im871a": s.im871a, "iu891a": s.iu891a, "amber": s.amber, "cul": s.cul, "rc1180": s.rc1180}[s.Kind]
	for s.input = append(s.input, chunk...); len(s.input) > 0; {
		listening := !s.CommandMode
		n, answer := next()
		if n == 0 {
			break
		}
		if s.Busy != nil && listening && answer != nil {
			output = append(output, s.frame(s.Busy())...)
		}
		s.input, output = s.input[n:], append(output, answer...)
	}
	return output
}

func (s *Stick) forbidden(n int) (int, []byte) {
	s.T.Errorf("the %s stick was sent % X, which is unknown, stores settings or transmits", s.Kind, s.input[:n])
	return n, nil
}

func imFrame(content []byte) []byte {
	return binary.LittleEndian.AppendUint16(append([]byte{0xA5}, content...), crc.X25(content))
}

func (s *Stick) im871a() (int, []byte) {
	if len(s.input) < 4 || len(s.input) < 6+int(s.input[3]) {
		return 0, nil
	}
	n := 6 + int(s.input[3])
	request, firmware := fmt.Sprintf("%X", s.input[:n]), byte(0x15)
	modes := map[string]string{
		"A5810307000300033001006611": "t1", "A5810307000300073001008A63": "c1",
		"A581030700030000300100AB34": "s1", "A58103070003000A30010005E8": "c1t1",
	}
	if s.Old {
		firmware = 0x13
	}
	switch mode := modes[request]; {
	case request == "A5810F003413":
		return n, imFrame([]byte{0x81, 0x10, 8, 0x33, 0, firmware, 1, 0x78, 0x56, 0x34, 0x12})
	case mode != "" && (mode != "c1t1" || !s.Old):
		s.Mode = mode
		return n, []byte{0xA5, 0x81, 0x04, 0x00, 0x9C, 0xF7}
	}
	return s.forbidden(n)
}

func slipFrame(content []byte) []byte {
	content = binary.LittleEndian.AppendUint16(content, crc.X25(content))
	content = bytes.ReplaceAll(content, []byte{0xDB}, []byte{0xDB, 0xDD})
	return slices.Concat([]byte{0xC0}, bytes.ReplaceAll(content, []byte{0xC0}, []byte{0xDB, 0xDC}), []byte{0xC0})
}

func (s *Stick) iu891a() (int, []byte) {
	end := bytes.IndexByte(s.input, 0xC0)
	if end <= 0 {
		return end + 1, nil
	}
	request := fmt.Sprintf("%X", s.input[:end])
	modes := map[string]string{
		"0903010E0005003200DBDC270900B28F": "s1", "0903020E0005003200DBDC2709000171": "t1",
		"0903030E0005003200DBDC2709009024": "c1t1", "0903050E0005003200DBDC270900E7D1": "c1",
	}
	switch mode := modes[request]; {
	case request == "0901D6C9":
		// It was left with the address filter on and reporting off.
		return end + 1, slipFrame([]byte{0x09, 0x02, 0, 0, 0x0D, 0, 5, 0, 0x32, 0, 0xC0, 0x27, 0x09, 0})
	case mode != "":
		s.Mode = mode
		return end + 1, []byte{0xC0, 0x09, 0x04, 0x00, 0xB2, 0x3D, 0xC0}
	}
	return s.forbidden(end + 1)
}

func amberFrame(content ...byte) []byte {
	sum := byte(0xFF)
	for _, b := range content {
		sum ^= b
	}
	return slices.Concat([]byte{0xFF}, content, []byte{sum})
}

func flag(on bool) byte {
	if on {
		return 1
	}
	return 0
}

func (s *Stick) amber() (int, []byte) {
	if len(s.input) < 3 || len(s.input) < 4+int(s.input[2]) {
		return 0, nil
	}
	n := 4 + int(s.input[2])
	request := fmt.Sprintf("%X", s.input[:n])
	switch mode := map[string]string{"FF040108F2": "t1", "FF04010EF4": "c1", "FF040109F3": "c1t1", "FF040103F9": "s1"}[request]; {
	case request == "FF0A020501F3":
		return n, append([]byte{0xFE}, amberFrame(0x8A, 3, 0x05, 1, flag(s.Framed))...)
	case request == "FF0A024501B3":
		return n, amberFrame(0x8A, 3, 0x45, 1, flag(s.Signal))
	case mode != "":
		s.Mode = mode
		return n, []byte{0xFF, 0x84, 0x01, 0x00, 0x7A}
	}
	return s.forbidden(n)
}

func (s *Stick) cul() (int, []byte) {
	end := bytes.IndexAny(s.input, "\r\n")
	if end <= 0 {
		return end + 1, nil
	}
	command := string(s.input[:end])
	switch mode := map[string]string{"brt": "t1", "brs": "s1", "brc": "c1t1"}[command]; {
	case command == "V":
		return end + 1, []byte("V 1.67 nanoCUL868_r571\r\n")
	case command == "X21":
		s.culAppends = true
		return end + 1, nil
	case mode == "c1t1" && s.Old:
		return end + 1, []byte("OFF\r\n")
	case mode != "":
		s.Mode = mode
		return end + 1, []byte(strings.ToUpper(command[2:]) + "MODE\r\n")
	}
	return s.forbidden(end + 1)
}

func (s *Stick) rc1180() (int, []byte) {
	prompt := []byte{'>'}
	switch b, mode := s.input[0], map[byte]string{1: "t1", 3: "s1", 9: "c1", 10: "c1t1"}[s.input[0]]; {
	case s.wantsMode && mode != "":
		s.Mode, s.wantsMode = mode, false
	case s.wantsMode:
		return s.forbidden(1)
	case b == 0:
		s.CommandMode = true
	case !s.CommandMode:
		return s.forbidden(1)
	case b == 'G':
		s.wantsMode = true
	case b == 'X':
		s.CommandMode, prompt = false, nil
	case b == '0':
		// Prompts among the settings trip a host that does not count.
		settings := bytes.Repeat(prompt, 256)
		settings[0x05], settings[0x36] = flag(s.Signal), 0
		return 1, append(settings, prompt...)
	default:
		return s.forbidden(1)
	}
	return 1, prompt
}
