package p1

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obislist"
)

const (
	// maxID is the longest equipment identifier that DSMR allows, in hex digits.
	maxID = 96
	// minEncodedID keeps a short number such as 33445566 from being read as text.
	minEncodedID = 7
)

// idCodes are groups C to E of the lines that name a meter, the best first.
var idCodes = [...][3]byte{{96, 1, 1}, {96, 1, 0}, {96, 1, 255}, {42, 0, 0}, {0, 0, 0}, {0, 0, 9}, {0, 0, 255}}

func isIDCode(code obis.Code) bool {
	return code != obis.Code{} && slices.Contains(idCodes[:], [3]byte(code[2:5]))
}

// id returns the number of the meter on a channel, where 0 is the port's own.
func (d *Decoder) id(channel byte) string {
	var best []byte
	bestRank := 2 * len(idCodes)
	for i := range d.lines {
		l := &d.lines[i]
		if channelOf(l.code) != channel || !isIDCode(l.code) || len(bytes.TrimSpace(l.last)) == 0 || len(l.last) > maxID {
			continue
		}
		rank := slices.Index(idCodes[:], [3]byte(l.code[2:5]))
		if isModelName(l.last) {
			rank += len(idCodes)
		}
		if rank < bestRank {
			best, bestRank = l.last, rank
		}
	}
	return d.ids[channel].of(best, nameplate)
}

// isModelName reports text in hex that starts with a letter, and has no run of
// digits that could be a serial number.
func isModelName(sent []byte) bool {
	const leastSerial = 5
	var buffer [maxID / 2]byte
	size, err := hex.Decode(buffer[:], sent)
	text, digits := buffer[:size], 0
	if err != nil || size <= 4 || !obislist.IsLetter(text[0]) || !obislist.IsID(text) || !slices.ContainsFunc(sent, obislist.IsLetter) && size < minEncodedID {
		return false
	}
	for _, b := range text {
		if digits++; !isDigit(b) {
			digits = 0
		} else if digits == leastSerial {
			return false
		}
	}
	return true
}

// nameplate returns an identifier as it is printed on the meter. DSMR sends
// the text in hex, other meters as it is.
func nameplate(sent []byte) string {
	compact := func(text []byte) []byte { return bytes.ReplaceAll(bytes.Trim(text, "\x00"), []byte(" "), nil) }
	if decoded, err := hex.AppendDecode(nil, sent); err == nil && len(decoded) >= minEncodedID && obislist.IsID(compact(decoded)) {
		sent = decoded
	}
	return obislist.Text(compact(sent))
}

// manufacturer returns the three letters that start an identification.
func manufacturer(identification []byte) string {
	if slices.ContainsFunc(identification[:3], isDigit) {
		return ""
	}
	return strings.ToUpper(string(identification[:3]))
}

// memo keeps the string made from bytes that are the same in every telegram.
type memo struct {
	from []byte
	text string
}

func (m *memo) of(from []byte, convert func([]byte) string) string {
	if !bytes.Equal(m.from, from) {
		m.from, m.text = append(m.from[:0], from...), convert(from)
	}
	return m.text
}
