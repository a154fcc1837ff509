package lines

import (
	"bytes"
	"encoding/hex"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// isCUL reports whether a line is a telegram of culfw: "b", "Y" for format B,
// and upper-case hex.
func isCUL(line []byte) bool {
	const firstBlock = minTelegram + 2
	if len(line) <= 2*firstBlock || line[0] != 'b' {
		return false
	}
	digits, _ := column(line[1:], ':')
	switch {
	case bytes.HasPrefix(digits, []byte("Y")):
		return true
	case len(digits) < 2*firstBlock || len(bytes.TrimLeft(digits, "0123456789ABCDEF")) != 0:
		return false
	case len(digits)%2 == 0:
		return true
	}
	// The b is a hex digit, unless the line was cut in the middle of a byte.
	var block [firstBlock]byte
	_, _ = hex.Decode(block[:], digits[:2*firstBlock])
	return crc.EN13757(block[:minTelegram]) == uint16(block[minTelegram])<<8|uint16(block[minTelegram+1])
}

// cul reads a frame as it was on the air, then link quality and signal if they
// are switched on. FHEM's log has the signal in dBm after "::".
func (p *Parser) cul(line []byte) {
	digits, logged, _ := bytes.Cut(bytes.TrimPrefix(line[1:], []byte("Y")), []byte("::"))
	t := p.telegram("cul", digits[:len(digits)&^1])
	if t.Err == nil {
		switch verdict, length := link.ScanWireless(t.Data); verdict {
		case frame.Whole:
			if len(t.Data) == length+2 {
				t.Signal = ChipconDBm(t.Data[length+1])
			} else if len(logged) > 0 {
				t.Signal = parseDBm(logged)
			}
			t.Data = t.Data[:length]
		case frame.NeedMore:
			t.refuse(meter.Truncated, "the telegram is cut off after %d bytes; the firmware's buffer may be too small for it", len(t.Data))
		default:
			t.refuse(meter.Checksum, "a link CRC fails")
		}
	}
	p.found = append(p.found, t)
}

// ChipconDBm converts the signal byte of the radio chip in CUL and Amber sticks.
func ChipconDBm(rssi byte) float64 { return float64(int8(rssi))/2 - 74 }

// elvaco reads a row "gateway;meter;time;count;hex" of an Elvaco CMe3100, whose
// hex is a wired frame from its C field on. Nothing guards it but that the
// meter's column must name the meter in the frame.
func (p *Parser) elvaco(row []byte) {
	const header, longest = 15, 255 // C, A, CI and the long header.
	var columns [5][]byte
	for i := range columns {
		columns[i], row = column(row, ';')
	}
	digits := columns[4]
	if len(row) > 0 || len(digits) < 2*header || len(digits) > 2*longest {
		return
	}
	length := byte(len(digits) / 2)
	wired, err := hex.AppendDecode(append(p.data, 0x68, length, length, 0x68), digits)
	body := wired[4:]
	if err != nil || body[2] != 0x72 {
		return
	}
	var id [8]byte
	hex.Encode(id[:], []byte{body[6], body[5], body[4], body[3]})
	if !bytes.EqualFold(bytes.TrimLeft(id[:], "0"), bytes.TrimLeft(columns[1], "0")) {
		return
	}
	var sum byte
	for _, b := range body {
		sum += b
	}
	wired = append(wired, sum, 0x16)
	p.data = wired
	p.found = append(p.found, Telegram{Receiver: "elvaco", Data: wired, Wired: true})
}
