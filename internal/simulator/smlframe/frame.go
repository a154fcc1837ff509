package smlframe

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// The codes of common units.
const (
	Watt     = 27
	WattHour = 30
	Ampere   = 33
	Volt     = 35
	Hertz    = 44
)

// The tags of the messages that a meter pushes.
const (
	OpenResponse    = 0x0101
	CloseResponse   = 0x0201
	GetListResponse = 0x0701
)

// Entry is one line of a meter's list.
type Entry struct {
	Code         [6]byte
	Status, Time Element
	// Unit and Scaler are left out if both are 0.
	Unit   uint8
	Scaler int8
	Value  Element
}

// Code returns the OBIS code 1-0:c.d.e*255.
func Code(c, d, e byte) [6]byte { return [6]byte{1, 0, c, d, e, 255} }

// Element encodes the entry.
func (e Entry) Element() Element {
	var unit, scaler Element
	if e.Unit != 0 || e.Scaler != 0 {
		unit, scaler = Unsigned(uint64(e.Unit), 1), Signed(int64(e.Scaler), 1)
	}
	return List(Bytes(e.Code[:]), e.Status, e.Time, unit, scaler, e.Value, nil)
}

// ServerID returns the id of an electricity meter whose nameplate reads 1, the
// manufacturer's three letters, 00 and the number in eight digits.
func ServerID(manufacturer string, number uint32) []byte {
	return binary.BigEndian.AppendUint32(slices.Concat([]byte{0x0A, 1}, []byte(manufacturer), []byte{0}), number)
}

// Checksum computes a CRC, with the byte that is sent first in the high half.
type Checksum func([]byte) uint16

// X25 is the standard's checksum.
func X25(data []byte) uint16 { return bits.ReverseBytes16(crc.X25(data)) }

// Kermit is the checksum of some Holley meters.
func Kermit(data []byte) uint16 { return crc.Kermit(data) }

// Frame returns what a meter pushes on its optical port: an open, a list and a
// close message in a transport frame.
func Frame(serverID []byte, entries ...Entry) []byte {
	return Transport(X25, Messages(X25, serverID, entries...))
}

// Messages returns the three messages of a Frame without the transport layer.
func Messages(sum Checksum, serverID []byte, entries ...Entry) []byte {
	open := List(nil, nil, Bytes([]byte{0, 0x51, 0x7A, 0x10, 0xC4, 0x2E}), Bytes(serverID), nil, nil)
	return slices.Concat(
		Message(sum, []byte{0, 0x51, 0x7A, 1}, OpenResponse, open),
		Message(sum, []byte{0, 0x51, 0x7A, 2}, GetListResponse, ListBody(serverID, entries...)),
		Message(sum, []byte{0, 0x51, 0x7A, 3}, CloseResponse, List(nil)),
	)
}

// Payload returns what an EMH meter sends after CI 7F, before 2F 2F, filler and
// encryption are added: one bare list message. Its server id is 01 and the
// eight bytes of the meter's wireless M-Bus address.
func Payload(serverID []byte, accessNumber byte, entries ...Entry) []byte {
	return Message(X25, []byte{accessNumber}, GetListResponse, ListBody(serverID, entries...))
}

// ListBody returns the body of a GetListResponse.
func ListBody(serverID []byte, entries ...Entry) Element {
	elements := make([]Element, len(entries))
	for i, entry := range entries {
		elements[i] = entry.Element()
	}
	return List(nil, Bytes(serverID), nil, nil, List(elements...), nil, nil)
}

// Message wraps a body and closes it with its checksum.
func Message(sum Checksum, transaction []byte, tag uint16, body Element) []byte {
	message := slices.Concat(typeLength(typeList, 6), Bytes(transaction), Unsigned(0, 1), Unsigned(0, 1),
		List(Unsigned(uint64(tag), 2), body))
	return slices.Concat(message, Unsigned(uint64(sum(message)), 2), Element{0})
}

// Transport pads messages, escapes them and frames them.
func Transport(sum Checksum, messages []byte) []byte {
	escape := []byte{0x1B, 0x1B, 0x1B, 0x1B}
	padding := -len(messages) & 3
	frame := slices.Concat(escape, []byte{1, 1, 1, 1})
	for word := range slices.Chunk(slices.Concat(messages, make([]byte, padding)), 4) {
		frame = append(frame, word...)
		if bytes.Equal(word, escape) {
			frame = append(frame, escape...)
		}
	}
	frame = slices.Concat(frame, escape, []byte{0x1A, byte(padding)})
	return binary.BigEndian.AppendUint16(frame, sum(frame))
}
