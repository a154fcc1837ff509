package lines

import (
	"bytes"
	"encoding/binary"
	"strconv"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var (
	rtlWMBusPrefix = []byte(";0x")
	rtl433Model    = []byte("Wireless-MBus")
)

// rtlWMBus reads "mode;crc_ok;3of6_ok;time;packet_rssi;current_rssi;id;0xHEX".
// The columns are counted from the right, since options and logs add more.
func (p *Parser) rtlWMBus(line []byte) {
	head, rest, _ := bytes.Cut(line, rtlWMBusPrefix)
	var columns [7][]byte
	for i := len(columns) - 1; i >= 0; i-- {
		at := bytes.LastIndexByte(head, ';')
		columns[i], head = head[at+1:], head[:max(at, 0)]
	}
	mode, crcOK, codingOK, rssi, currentRSSI := columns[0], string(columns[1]), string(columns[2]), columns[4], columns[5]
	if len(mode) < 2 || crcOK != "0" && crcOK != "1" {
		return
	}
	letter := mode[len(mode)-2]
	for digits := range bytes.SplitSeq(rest, rtlWMBusPrefix) {
		t := p.telegram("rtl_wmbus", bytes.TrimSuffix(digits, []byte(";")))
		switch {
		case crcOK == "0" || letter == 'T' && codingOK == "0":
			t.refuse(meter.Checksum, "the receiver marks the telegram as damaged")
		case t.Err == nil && letter == 'C' && t.surplus() == formatBCRCs(t.Data[0]):
			t.setLength() // Old versions count the CRCs that they removed.
		}
		// Only ESPHome, which leaves the next column empty, gives real dBm.
		if len(currentRSSI) == 0 {
			t.Signal = parseDBm(rssi)
		}
		p.found = append(p.found, t)
	}
}

// formatBCRCs is how many bytes of a format B frame with this L field are CRCs.
func formatBCRCs(length byte) int {
	if length < 128 {
		return 2
	}
	return 4
}

func parseDBm(text []byte) float64 {
	const weakest = -200
	if signal, err := strconv.ParseFloat(string(text), 64); err == nil && signal < 0 && signal > weakest {
		return signal
	}
	return 0
}

// rtl433 reads a JSON object or CSV row of rtl_433, each of whose versions has
// its own mistake in the length.
func (p *Parser) rtl433(line []byte) {
	// Format B's first CRC block ends here. rtl_433 garbles any second one.
	const firstBlock = 126

	digits, ok := jsonData(line)
	if !ok {
		if digits, ok = csvData(line); !ok {
			return
		}
	}
	t := p.telegram("rtl_433", digits)
	switch {
	case t.Err != nil, t.surplus() == 0:
	case t.surplus() == -4:
		t.Data = t.Data[:len(t.Data)-2] // The last block's CRC.
		t.setLength()
	case t.surplus() == 2 && len(t.Data) <= firstBlock:
		t.setLength()
	case len(t.Data) > firstBlock && (t.surplus() == 2 || t.surplus() == 4):
		t.refuse(meter.Checksum, "rtl_433 garbles format B telegrams of more than 128 bytes; rtl_wmbus reads them")
	default:
		t.refuse(meter.Truncated, "the L field announces %d bytes, but there are %d; version 24.10 loses two of every format B telegram", t.Data[0], len(t.Data)-1)
	}
	p.found = append(p.found, t)
}

// jsonData returns the string under the key "data". A full JSON parser would
// take longer than all the rest of decoding.
func jsonData(line []byte) (digits []byte, ok bool) {
	_, rest, ok := bytes.Cut(line, []byte(`"data"`))
	if !ok {
		return nil, false
	}
	rest, ok = bytes.CutPrefix(bytes.TrimLeft(rest, " \t:"), []byte(`"`))
	digits, _ = column(rest, '"')
	return digits, ok
}

// csvData returns the one column that is long enough for a telegram and all
// hex. Its place depends on which decoders are switched on.
func csvData(row []byte) (digits []byte, ok bool) {
	for len(row) > 0 {
		digits, row = column(row, ',')
		if len(digits) >= 2*minTelegram && len(bytes.TrimLeft(digits, "0123456789abcdef")) == 0 {
			return digits, true
		}
	}
	return nil, false
}

// RepairBare undoes in place the mistake of rtl_433 20.11 to 23.11 in a telegram
// that comes without its JSON, as over MQTT: L is 2 too small, and the last
// block's CRC follows. Any other telegram is returned as it is.
func RepairBare(data []byte) []byte {
	const blockSize = 16
	end := len(data) - 2
	if end <= minTelegram || end != int(data[0])+3 || end > 256 {
		return data
	}
	lastBlock := data[end-1-(end-minTelegram-1)%blockSize : end]
	if crc.EN13757(lastBlock) != binary.BigEndian.Uint16(data[end:]) {
		return data
	}
	data[0] += 2
	return data[:end]
}
