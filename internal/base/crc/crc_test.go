package crc

import "testing"

// The check values are those of the catalogue of CRC algorithms. Nine bytes
// take both the wide and the narrow loop.
func TestCheckValues(t *testing.T) {
	for _, test := range []struct {
		name string
		sum  func([]byte) uint16
		want uint16
	}{
		{"X-25", X25, 0x906E},
		{"KERMIT", Kermit, 0x2189},
		{"ARC", ARC, 0xBB3D},
		{"EN-13757", EN13757, 0xC2B7},
	} {
		if got := test.sum([]byte("123456789")); got != test.want {
			t.Errorf("%s = %04X, want %04X", test.name, got, test.want)
		}
	}
}
