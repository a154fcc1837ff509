// Package crc computes the 16-bit checksums of the metering protocols.
//
// It takes eight bytes a step. The CRC libraries take one, which would make
// the checksum the larger part of decoding a frame.
package crc

// table[k][b] is the effect of byte b followed by k zero bytes.
type table [8][256]uint16

var (
	ccitt   = newTable(reflectedStep(0x8408))
	ibm     = newTable(reflectedStep(0xA001))
	en13757 = newTable(swappedStep(0x3D65))
)

// X25 is the checksum of HDLC, SML and the IMST radio sticks.
func X25(data []byte) uint16 { return ^ccitt.update(0xFFFF, data) }

// Kermit is what one Holley meter uses in place of X25.
func Kermit(data []byte) uint16 { return ccitt.update(0, data) }

// ARC is the checksum of a P1 telegram.
func ARC(data []byte) uint16 { return ibm.update(0, data) }

// EN13757 is the checksum of wireless M-Bus.
func EN13757(data []byte) uint16 { return ^swap(en13757.update(0, data)) }

func swap(v uint16) uint16 { return v<<8 | v>>8 }

func reflectedStep(polynomial uint16) func(byte) uint16 {
	return func(b byte) uint16 {
		sum := uint16(b)
		for range 8 {
			sum = sum>>1 ^ polynomial*(sum&1)
		}
		return sum
	}
}

// swappedStep keeps an unreflected sum with its bytes swapped, so that it
// shifts the same way as a reflected one and can share update.
func swappedStep(polynomial uint16) func(byte) uint16 {
	return func(b byte) uint16 {
		sum := uint16(b) << 8
		for range 8 {
			sum = sum<<1 ^ polynomial*(sum>>15)
		}
		return swap(sum)
	}
}

func newTable(step func(byte) uint16) *table {
	var t table
	for b := range t[0] {
		t[0][b] = step(byte(b))
	}
	for k := 1; k < len(t); k++ {
		for b, sum := range t[k-1] {
			t[k][b] = sum>>8 ^ t[0][byte(sum)]
		}
	}
	return &t
}

func (t *table) update(sum uint16, data []byte) uint16 {
	for ; len(data) >= 8; data = data[8:] {
		rest := t[5][data[2]] ^ t[4][data[3]] ^ t[3][data[4]] ^ t[2][data[5]] ^ t[1][data[6]] ^ t[0][data[7]]
		sum = rest ^ t[7][data[0]^byte(sum)] ^ t[6][data[1]^byte(sum>>8)]
	}
	for _, b := range data {
		sum = sum>>8 ^ t[0][b^byte(sum)]
	}
	return sum
}
