package p1

import (
	"bytes"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// maxLines limits the data lines of a telegram. Pushed ones have up to 70, and a readout 400.
const maxLines = 1024

// line is an address and its values. Its slices point into the telegram.
type line struct {
	address []byte
	// code is all zeros if the address is no OBIS code.
	code obis.Code
	// brackets is the values as sent, with line breaks between some of them.
	brackets []byte
	count    int
	// last is what the last bracket holds.
	last []byte
}

// value returns what a bracket holds, counting from 0.
func (l *line) value(index int) []byte {
	var value []byte
	for rest := l.brackets; index >= 0; index-- {
		_, rest, _ = bytes.Cut(rest, []byte("("))
		value, rest, _ = bytes.Cut(rest, []byte(")"))
	}
	return value
}

// readLines splits data into lines. Under a CRC, one that it cannot read is
// the meter's own oddity and is skipped; if strict, it means damage.
func (d *Decoder) readLines(data []byte, strict bool) *meter.Error {
	d.lines = d.lines[:0]
	for data = skipLineBreaks(data); len(data) > 0; data = skipLineBreaks(data) {
		if len(d.lines) == maxLines {
			return frame.Errorf(meter.Malformed, "p1: more than %d lines", maxLines)
		}
		next, rest, ok := readLine(data, strict)
		switch {
		case ok:
			d.lines, data = append(d.lines, next), rest
		case strict:
			return frame.Errorf(meter.Malformed, "p1: data line %d is not a code followed by values in brackets", len(d.lines)+1)
		default:
			data = skipOddLine(data)
		}
	}
	return nil
}

// skipOddLine passes over one line. If that ends in an opening bracket, the lines
// up to the closing one are past values under the codes of present ones.
func skipOddLine(data []byte) []byte {
	row, data, _ := bytes.Cut(data, []byte("\n"))
	if !bytes.HasSuffix(bytes.TrimSpace(row), []byte("(")) {
		return data
	}
	for depth, rest := 1, data; len(rest) > 0; {
		row, rest, _ = bytes.Cut(rest, []byte("\n"))
		if depth += bytes.Count(row, []byte("(")) - bytes.Count(row, []byte(")")); depth <= 0 {
			return rest
		}
	}
	return data
}

func readLine(data []byte, strict bool) (l line, rest []byte, ok bool) {
	at := 0
	for at < len(data) && inAddress(data[at]) {
		at++
	}
	l.address, l.code = data[:at], parseCode(data[:at])
	// Only the gas reading of DSMR 2.2 and 3 goes on in the next line.
	continues := l.code[2] == 24 && l.code[3] == 3
	rest = data[at:]
	for next := rest; len(next) > 0 && next[0] == '('; l.count++ {
		end := 1
		for ; end < len(next) && next[end] != ')'; end++ {
			if b := next[end]; b == '(' || b == '\n' || strict && !isPrintable(b) {
				return line{}, nil, false
			}
		}
		if end == len(next) {
			return line{}, nil, false
		}
		l.last, rest = next[1:end], next[end+1:]
		if next = rest; continues {
			next = skipLineBreaks(next)
		}
	}
	l.brackets = data[at : len(data)-len(rest)]
	return l, rest, at > 0 && l.count > 0
}

func skipLineBreaks(data []byte) []byte {
	for len(data) > 0 && isLineBreak(data[0]) {
		data = data[1:]
	}
	return data
}

// groupLetters stand for the group values 96 to 99.
var groupLetters = []byte("CFLP")

// separators holds what may follow each group. An ampersand marks a billing
// period that was closed by hand.
var separators = [len(obis.Code{})]string{"-", ":", ".", ".", "*&.", ""}

// parseCode reads A-B:C.D.E*F, of which IEC 62056-21 requires only C.D. It
// returns zeros for anything else.
func parseCode(address []byte) obis.Code {
	code := obis.Code{1, 0, 0, 0, 255, 255}
	group := 2
	if bytes.IndexByte(address, ':') >= 0 {
		group = 0
	}
	for ; group < len(code); group++ {
		number, digits := 0, 0
		for ; digits < min(len(address), 3) && isDigit(address[digits]); digits++ {
			number = number*10 + int(address[digits]-'0')
		}
		if digits == 0 && len(address) > 0 && slices.Contains(groupLetters, address[0]) {
			number, digits = 96+slices.Index(groupLetters, address[0]), 1
		}
		if digits == 0 || number > 255 {
			break
		}
		code[group], address = byte(number), address[digits:]
		if len(address) == 0 && group >= 3 {
			return code
		}
		if len(address) == 0 || !strings.Contains(separators[group], string(address[:1])) {
			break
		}
		address = address[1:]
	}
	return obis.Code{}
}
