package hextext

import (
	"bytes"
	"fmt"
	"testing"
)

func TestFormsOfHex(t *testing.T) {
	want := []byte{0x3F, 0x04, 0xB6, 0x00}
	for _, line := range []string{
		"3F04B600", "3f04b600", "  3F 04\tB6 00 ", "3F04 B600", "3F:04:B6:00", "3F-04-B6-00", "3F.04.B6.00", "3F04_B6|00",
		"0x3F04B600", "0x3F 0X04 0xb6 0x00", "0x3F0x040xB60x00", "{0x3F, 0x04, 0xB6, 0x00};", `"\x3F\x04\xB6\x00"`,
		"3F 4 B6 0", "[0x3f, 0x4, 0xb6, 0x0]", "3F04B600 # gas, 12", "3F04B600// gas",
		"00000010: 3f04 b600                                ?...",
		"00000010  3f 04 b6 00                                       |?...|",
		"0000020 3f 04 b6 00",
	} {
		if got, fault := Append(nil, []byte(line)); !bytes.Equal(got, want) || fault != (Fault{}) {
			t.Errorf("%q: got % X, %+v", line, got, fault)
		}
	}
}

func TestFaults(t *testing.T) {
	for line, want := range map[string]Fault{
		"3F04B60":       {Odd: true, Column: 1},
		"3F 04 B 00":    {Odd: true, Column: 7},
		"3F 04 B 0":     {Odd: true, Column: 7},
		"0x57 0xE":      {Odd: true, Column: 8},
		"3F 0 4B6 00":   {Odd: true, Column: 4},
		"3FO4B600":      {Column: 3},
		"3F04 0x":       {Column: 7},
		"3F04B600 (25)": {Column: 10},
	} {
		if _, got := Append(nil, []byte(line)); got != want {
			t.Errorf("%q: got %+v, want %+v", line, got, want)
		}
	}
}

func FuzzAppend(f *testing.F) {
	f.Add([]byte("0x3F, 0x44 # comment"))
	f.Add([]byte("00000010  3f 04  |?.|"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, fault := Append(nil, data); fault.Column < 0 || fault.Column > len(data) {
			t.Errorf("fault at column %d of %d", fault.Column, len(data))
		}
		for _, verb := range []string{"%x", "% X", "% #x"} {
			if got, fault := Append(nil, fmt.Appendf(nil, verb, data)); !bytes.Equal(got, data) || fault != (Fault{}) {
				t.Errorf("%s: got % X, %+v", verb, got, fault)
			}
		}
	})
}
