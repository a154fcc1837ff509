// Package tic decodes the customer port of French electricity meters, such as
// the Linky, in its historic and its standard mode.
package tic

import (
	"bytes"
	"iter"
	"math/bits"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
)

const (
	stx, etx, eot = 0x02, 0x03, 0x04
	// parityBit is where a port set to 8N1 leaves the parity of 7E1. STX has it set.
	parityBit = 0x80
	// maxFrame is twice a three-phase producer's frame.
	maxFrame = 3000
)

// Scan is the frame.Scanner for a frame from STX to ETX. Each starts with the
// meter's number, or in an overload with ADIR.
func Scan(buf []byte) (frame.Verdict, int) {
	const start = "\x02\nAD"
	parity := buf[0] & parityBit
	for i := range min(len(buf), len(start)) {
		if buf[i]&^parity != start[i] {
			return frame.None, 0
		}
	}
	for at := len(start); at < min(len(buf), maxFrame); at++ {
		switch buf[at] &^ parityBit {
		case stx, eot:
			return frame.Damaged, at
		case etx:
			if holds(buf[:at+1]) {
				return frame.Whole, at + 1
			}
			return frame.Damaged, at + 1
		}
	}
	if len(buf) >= maxFrame {
		return frame.Damaged, maxFrame
	}
	return frame.NeedMore, 0
}

// holds checks the parity, if that is there, and every group.
func holds(whole []byte) bool {
	if whole[0]&parityBit != 0 && slices.ContainsFunc(whole, func(b byte) bool { return bits.OnesCount8(b)%2 != 0 }) {
		return false
	}
	for _, sound := range groups(withoutParity(whole)) {
		if !sound {
			return false
		}
	}
	return true
}

func withoutParity(whole []byte) []byte {
	if whole[0]&parityBit == 0 {
		return whole
	}
	text := slices.Clone(whole)
	for i := range text {
		text[i] &^= parityBit
	}
	return text
}

// group is one line of a frame.
type group struct{ label, time, value []byte }

// groups yields each group of a frame, and whether it is sound.
func groups(whole []byte) iter.Seq2[group, bool] {
	return func(yield func(group, bool) bool) {
		for rest := whole[1 : len(whole)-1]; len(rest) > 0; {
			var line []byte
			var closed bool
			line, rest, closed = bytes.Cut(rest, []byte("\r"))
			if g, sound := readGroup(line); !yield(g, sound && closed) {
				return
			}
		}
	}
}

// readGroup splits from the end, since a value may hold spaces and the checksum be one.
func readGroup(line []byte) (g group, sound bool) {
	if len(line) < len("\nA  C") || line[0] != '\n' {
		return g, false
	}
	end := len(line) - 2
	separator, covered := line[end], line[1:end]
	var sum byte
	for _, b := range covered {
		if sum += b; b > '~' || b < ' ' && b != separator {
			return g, false
		}
	}
	g.label, g.value, sound = bytes.Cut(covered, line[end:end+1])
	g.label = bytes.TrimLeft(g.label, " ") // Some meters let the padding of a message run into the next label.
	if separator == '\t' {
		sum += separator
		if time, value, dated := bytes.Cut(g.value, []byte("\t")); dated {
			g.time, g.value = time, value
		}
	}
	return g, sound && (separator == ' ' || separator == '\t') && sum&0x3F+' ' == line[end+1] && isLabel(g.label)
}

func isLabel(label []byte) bool {
	return len(label) > 0 && !slices.ContainsFunc(label, func(b byte) bool {
		return (b < 'A' || b > 'Z') && (b < '0' || b > '9') && b != '-' && b != '+'
	})
}
