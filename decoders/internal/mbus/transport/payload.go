package transport

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// FixedSize is the size of the fixed data structure: id, access number, status,
// two bytes of medium and units, and two counters.
const FixedSize = 16

// Payload is a message's application data.
type Payload struct {
	Data []byte
	// Guarded is how many of its first bytes were encrypted or authenticated.
	// The others follow in the clear, where anyone could have put them.
	Guarded int
}

// Whole is a payload that has no clear tail.
func Whole(data []byte) Payload { return Payload{data, len(data)} }

// Doubt is why bytes might be ciphertext or noise although they parse.
type Doubt uint8

// The doubts.
const (
	NoDoubt Doubt = iota
	// keyInDoubt: 16 bits came out right after decryption, as they do for one wrong key in 65,536.
	KeyInDoubt
	// cipherInDoubt: those 16 bits were right without decryption.
	CipherInDoubt
	// modeInDoubt: the header may name a cipher, and there are no such bits.
	ModeInDoubt
)

// plainAfterAll reports whether a payload is sound as it was sent.
func (d *Decoder) plainAfterAll(p Payload, why Doubt) bool {
	before := d.Doubt
	if d.judge(p, why) == nil {
		return true
	}
	d.Doubt, d.Judged = before, false
	return false
}

func (d *Decoder) judge(p Payload, why Doubt) *meter.Error {
	d.Doubt, d.Judged = why, false
	return d.application.Judge(p)
}

// SkipMark drops 2F 2F from the start of data.
func SkipMark(data []byte) []byte {
	if Marked(data) {
		return data[2:]
	}
	return data
}

// WithoutMark drops the 2F 2F of modes 5 and 7. Elsewhere these bytes are data.
func (m *Message) WithoutMark(data []byte) []byte {
	if mode := m.Header.Mode(); mode == mode5 || mode == mode7 {
		return SkipMark(data)
	}
	return data
}

// EndsInFiller reports whether data is padded as a cipher's last block is.
func EndsInFiller(data []byte) bool {
	return len(data) >= 4 && data[len(data)-1] == record.Filler && data[len(data)-2] == record.Filler
}
