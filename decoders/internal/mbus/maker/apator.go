package maker

import (
	"crypto/aes"
	"encoding/binary"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// apator162 reads registers that have a tag but no length.
func apator162(data []byte, to Records) (Records, *meter.Error) {
	const start, clockAndFaults, totalTag = "\x2F\x2F\x0F", 7, 0x10
	end := len(data) - link.CRCSize
	if end < len(start)+clockAndFaults || string(data[:len(start)]) != start {
		return to, nil
	}
	if crc.EN13757(data[2:end]) != binary.BigEndian.Uint16(data[end:]) {
		return to, frame.Fail(meter.Checksum, "manufacturer's own format: Apator's registers fail their CRC")
	}
	for c := wire.NewCursor(data[len(start)+clockAndFaults : end]); c.Len() > 0; {
		tag := c.Byte()
		value := c.Bytes(registerSize(tag))
		if len(value) == 0 || c.Short() {
			break
		}
		if tag == totalTag {
			return to.Number(litres, present, little(value)), nil
		}
	}
	return to, nil
}

// registerSize is 0 for a tag that is not known, which ends the walk.
func registerSize(tag byte) int {
	switch {
	case tag >= 0x71 && tag <= 0x7C:
		return 1 + 4*int(tag&0x0F+1)
	case tag >= 0xB6 && tag <= 0xC7:
		return 3
	}
	for size, tags := range [...]string{
		1: "\xA2\xA5\xA9\xAF", 2: "\x11\x41\x43\xA7\xA8\xAA\xAB\xAC\xAD\xB4", 3: "\x01\x44\xA6\xD0\xD3", 4: "\x00\x10\x42\xA0\xA1\xA4\xF0",
		5: "\xB0", 6: "\x40\x8B\x8C", 7: "\x8E\xA3", 8: "\xB1\xB3", 9: "\x8A", 10: "\x80\x81\x82\x83\x84\x86\x87", 11: "\x85\x88\x8F", 16: "\xB2\xB5",
	} {
		if strings.IndexByte(tags, tag) >= 0 {
			return size
		}
	}
	return 0
}

// apator08 counts thirds of a litre, and has no check.
func apator08(data []byte, to Records) Records {
	const shortest, largest = 18, 300_000_000
	if len(data) < shortest || little(data[:4]) >= largest {
		return to
	}
	return to.Number(millilitres, present, (little(data[:4])*1000+1)/3)
}

// na1 is the decrypted block of an NA-1.
type na1 []byte

func (q na1) litresACount() int64 { return [...]int64{1, 10, 100, 1000}[q[1]>>4&3] }
func (q na1) total() int64        { return little(q[2:5])*16 + int64(q[1]&0x0F) }
func (q na1) sinceDue() int64     { return little(q[11:14])*4 + int64(q[10]&3) }
func (q na1) hoursSinceDue() int  { return int(q[9]) + 256*int(q[10]>>2) }
func (q na1) clock() time.Time {
	return time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(little(q[5:9])) * time.Second)
}

// isSound has only one byte to go by, so the numbers must make sense too.
func (q na1) isSound() bool {
	const largest, aYear, wrap = 100_000_000, 367 * 24, 256
	return q[0] == record.Filler && q.total()*q.litresACount() < largest && q.sinceDue() <= q.total()+wrap &&
		q.sinceDue() < 1<<22 && q.hoursSinceDue() <= aYear && q.clock().Year() < 2060
}

func apatorNA1(in Input, to Records) (Records, *meter.Error) {
	if len(in.Data) != 2+aes.BlockSize {
		return to, nil
	}
	plain, err := in.Open(in.Data[2:], in.Data[0], func(plain []byte) bool { return na1(plain).isSound() })
	if err != nil {
		return to, err
	}
	q := na1(plain)
	to = to.Number(litres, present, q.total()*q.litresACount()).flags(int(q[14]))
	// The total is 256 counts low for a moment as its low byte wraps, and the billing value would be too.
	if isWrapping := q.total()&0xFF == 0; isWrapping || q.sinceDue() > q.total() {
		return to, nil
	}
	year, month, date := q.clock().Add(-time.Duration(q.hoursSinceDue()) * time.Hour).Date()
	return to.Number(litres, due, (q.total()-q.sinceDue())*q.litresACount()).date(due, day{year - 2000, int(month), date}), nil
}

// apatorEITN reads a heat cost allocator. Its last period has no year.
func apatorEITN(in Input, to Records) Records {
	const wrapped, inner, size = 0xB6, 0xA0, 15
	c := wire.NewCursor(in.Data)
	if in.CI == wrapped {
		if c.Bytes(int(c.Byte())); c.Byte() != inner {
			return to
		}
	}
	p := c.Rest()
	if len(p) != size || !dayT(p[9:]).isReal() {
		return to
	}
	sealBroken := int(min(little(p[5:7]), 1))
	return to.Number(allocation, present, little(p[7:9])).Number(allocation, due, little(p[3:5])).flags(sealBroken)
}
