package sml

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// maxFrame limits a transport frame. Real ones stay under 1,000 bytes.
const maxFrame = 4096

// The transport layer works in words of four bytes. An escape word is followed
// by a word that says what it means.
const (
	word     = 4
	sequence = 2 * word
	escape   = "\x1b\x1b\x1b\x1b"
	version1 = "\x01\x01\x01\x01"
	start    = escape + version1
	endMark  = 0x1A
)

// Scan is the frame.Scanner for SML's transport layer.
func Scan(buf []byte) (frame.Verdict, int) {
	if n := min(len(buf), sequence); string(buf[:n]) != start[:n] {
		return frame.None, 0
	}
	buf = buf[:min(len(buf), maxFrame)]
	for at := sequence; at+sequence <= len(buf); {
		found := bytes.Index(buf[at:len(buf)-word], []byte(escape))
		if found < 0 {
			break
		}
		at += found
		meaning := buf[at+word : at+sequence]
		switch {
		case string(meaning) == version1:
			// After lost bytes, the next frame starts at any offset.
			return frame.Damaged, at
		case at%word != 0:
			at++
		case string(meaning) == escape:
			at += sequence
		case meaning[0] == endMark && checksumName(buf[:at+sequence-2], binary.BigEndian.Uint16(meaning[2:])) != "":
			return frame.Whole, at + sequence
		case meaning[0] == endMark:
			return frame.Damaged, at + sequence
		default:
			return frame.Damaged, at
		}
	}
	if len(buf) == maxFrame {
		return frame.Damaged, maxFrame
	}
	return frame.NeedMore, 0
}

// checksumName returns the CRC that gives sent for data, or nothing. Some
// Holley meters use Kermit, with its bytes in the other order.
func checksumName(data []byte, sent uint16) string {
	switch sent {
	case bits.ReverseBytes16(crc.X25(data)):
		return "CRC-16/X-25"
	case crc.Kermit(data):
		return "CRC-16/KERMIT"
	}
	return ""
}

// unescape returns the messages in a whole frame with their padding. They are
// valid until the next call.
func (d *Decoder) unescape(whole []byte) []byte {
	content := whole[sequence : len(whole)-sequence]
	if !bytes.Contains(content, []byte(escape)) {
		return content
	}
	d.unescaped = d.unescaped[:0]
	for at := 0; at < len(content); at += word {
		next := content[at : at+word]
		d.unescaped = append(d.unescaped, next...)
		if string(next) == escape {
			at += word
		}
	}
	return d.unescaped
}
