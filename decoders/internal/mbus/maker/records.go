package maker

import (
	"encoding/binary"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
)

// Records is standard records, as a meter would send them.
type Records []byte

// The VIFs and storage numbers that the formats need.
const (
	millilitres = 0x10
	litres      = 0x13
	allocation  = 0x6E

	present = 0
	due     = 1
)

// StorageOf is the storage number of a present value, or of the last billing period's.
func StorageOf(past bool) uint8 {
	if past {
		return due
	}
	return present
}

func (r Records) dif(coding byte, storage uint8) Records {
	if storage <= 1 {
		return append(r, coding|storage<<6)
	}
	return append(r, 0x80|coding|storage&1<<6, storage>>1)
}

// Number appends a record of 64 bits with a VIF of the primary table.
func (r Records) Number(vif byte, storage uint8, n int64) Records {
	return binary.LittleEndian.AppendUint64(append(r.dif(0x07, storage), vif), uint64(n))
}

// date appends a day. One that is not real says that there is no value yet.
func (r Records) date(storage uint8, d day) Records {
	r = append(r.dif(0x02, storage), 0x6C)
	if !d.isReal() {
		return append(r, 0xFF, 0xFF)
	}
	return append(r, byte(d.day|d.year<<5), byte(d.month|d.year>>3<<4))
}

// word appends a record of 16 bits with a VIF of the table FD.
func (r Records) word(vife byte, n int) Records {
	return append(r, 0x02, 0xFD, vife, byte(n), byte(n>>8))
}

func (r Records) flags(bits int) Records           { return r.word(0x17, bits) }
func (r Records) batteryDays(days int) Records     { return r.word(0x74, days) }
func (r Records) batteryMillivolts(mV int) Records { return r.word(0x46, mV) }

// day counts its year from 2000.
type day struct{ year, month, day int }

// dayG reads the standard's date.
func dayG(field []byte) day {
	return day{int(field[0]>>5 | field[1]>>4<<3), int(field[1] & 0x0F), int(field[0] & 0x1F)}
}

// dayT reads the date of Techem and Apator.
func dayT(field []byte) day {
	n := int(binary.LittleEndian.Uint16(field))
	return day{n >> 9 & 0x3F, n >> 5 & 0x0F, n & 0x1F}
}

func (d day) isReal() bool {
	return d.year >= 0 && d.year <= 80 && int(time.Date(2000+d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC).Month()) == d.month
}

func little(field []byte) int64 { return int64(wire.Little(field)) }
