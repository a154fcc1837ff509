// Package hextext reads a line of bytes that is written in hex, in the forms
// that documents, programs and dump tools print.
package hextext

import (
	"bytes"
	"encoding/hex"
)

// Fault says why a line is not hex. The zero Fault is none.
type Fault struct {
	// Odd says that a byte lacks a digit; otherwise a character is out of place.
	Odd bool
	// Column is where, counted in bytes from 1.
	Column int
}

// Append appends the bytes of a line. It takes either case, 0x or \x, groups of
// any even length, the usual separators and brackets, a closing comment, and
// the rows of xxd, hexdump -C and od. After a fault it returns what it could
// read, which is good only for telling what the line was meant to be.
func Append(dst, line []byte) ([]byte, Fault) {
	if len(line) > 2 && isDigit(line[1]) && isDigit(line[2]) {
		if plain, err := hex.AppendDecode(dst, line); err == nil {
			return plain, Fault{}
		}
	}
	at, end := dumpColumns(line)
	var groups groupShapes
	for at < end && !startsComment(line[at:end]) {
		if IsSeparator(line[at]) {
			at++
			continue
		}
		start := at + prefixLength(line[at:end])
		for at = start; at < end && isDigit(line[at]) && prefixLength(line[at:end]) == 0; {
			at++
		}
		if at == start {
			return dst, Fault{Column: min(at+1, end)}
		}
		dst = appendGroup(dst, line[start:at])
		groups.note(line[start:at], start+1)
	}
	if groups.firstOdd != 0 && !groups.unpadded() {
		return dst, Fault{Odd: true, Column: groups.firstOdd}
	}
	return dst, Fault{}
}

func appendGroup(dst, digits []byte) []byte {
	if len(digits) == 1 {
		return append(dst, nibbles[digits[0]])
	}
	for ; len(digits) >= 2; digits = digits[2:] {
		dst = append(dst, nibbles[digits[0]]<<4|nibbles[digits[1]])
	}
	return dst
}

// groupShapes tells a lost digit from a program that prints 05 as 5.
type groupShapes struct {
	firstOdd, singles int
	padded            bool
}

func (g *groupShapes) note(digits []byte, column int) {
	if len(digits)%2 == 1 && g.firstOdd == 0 {
		g.firstOdd = column
	}
	if len(digits) == 1 {
		g.singles++
	} else if len(digits) > 2 || digits[0] == '0' {
		g.padded = true
	}
}

func (g *groupShapes) unpadded() bool { return g.singles > 1 && !g.padded }

// dumpColumns returns the part of a line that holds the bytes: all of it, or
// what a dump tool prints between its offset and its characters.
func dumpColumns(line []byte) (start, end int) {
	for start < len(line) && isDigit(line[start]) {
		start++
	}
	rest := line[start:]
	switch {
	case start < 7 || start > 8 || line[0] != '0':
	case start == 7 && (len(rest) == 0 || line[6] == '0' && rest[0] == ' '): // od, whose last row is an offset alone
		return start, len(line)
	case start == 8 && bytes.HasPrefix(rest, []byte(": ")): // xxd
		columns, _, _ := bytes.Cut(rest, []byte("  "))
		return start, start + len(columns)
	case start == 8 && bytes.HasPrefix(rest, []byte("  ")) && bytes.HasSuffix(rest, []byte("|")): // hexdump -C
		return start, start + bytes.IndexByte(rest, '|')
	}
	return 0, len(line)
}

func startsComment(text []byte) bool {
	return text[0] == '#' || len(text) > 1 && text[0] == '/' && text[1] == '/'
}

func prefixLength(text []byte) int {
	if len(text) > 1 && text[1]|0x20 == 'x' && (text[0] == '0' || text[0] == '\\') {
		return 2
	}
	return 0
}

// IsSeparator reports whether c may stand between two bytes.
func IsSeparator(c byte) bool { return nibbles[c] == separator }

func isDigit(c byte) bool { return nibbles[c] < separator }

const (
	separator = 0x10 + iota
	stray
)

var nibbles = func() (table [256]byte) {
	for c := range table {
		table[c] = stray
	}
	for value := range byte(16) {
		table["0123456789abcdef"[value]] = value
		table["0123456789ABCDEF"[value]] = value
	}
	for _, c := range []byte(" \t,:;.-_|[]{}\"'") {
		table[c] = separator
	}
	return table
}()
