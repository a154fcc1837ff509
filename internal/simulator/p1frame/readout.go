package p1frame

import "strings"

// Readout returns the data block with which a meter answers a request by IEC 62056-21.
func Readout(lines ...string) []byte {
	block := []byte("\x02" + strings.Join(lines, "\r\n") + "\r\n!\r\n\x03")
	var check byte
	for _, b := range block[1:] {
		check ^= b
	}
	return append(block, check)
}
