package mbusframe

import (
	"math"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// Coding is the data field of a DIF: how a record's value is written.
type Coding byte

// The codings.
const (
	Int8     Coding = 0x1
	Int16    Coding = 0x2
	Int24    Coding = 0x3
	Int32    Coding = 0x4
	Float32  Coding = 0x5
	Int48    Coding = 0x6
	Int64    Coding = 0x7
	BCD2     Coding = 0x9
	BCD4     Coding = 0xA
	BCD6     Coding = 0xB
	BCD8     Coding = 0xC
	Variable Coding = 0xD
	BCD12    Coding = 0xE
)

// Function says whether a record is a present value, an extreme or doubtful.
type Function byte

// The functions.
const (
	Instantaneous Function = iota
	Maximum
	Minimum
	DuringError
)

// The markers that end the records. What follows them is the manufacturer's.
const (
	ManufacturerData = 0x0F
	MoreRecords      = 0x1F
)

const (
	filler    = 0x2F
	extension = 0x80
)

// Record is one data record of EN 13757-3.
type Record struct {
	Coding   Coding
	Function Function
	Storage  uint64
	Tariff   uint32
	Subunit  uint32
	// VIF is the VIF and its VIFEs. Bytes sets their extension bits.
	VIF  []byte
	Data []byte
}

// Records joins records into a payload.
func Records(records ...Record) []byte {
	var payload []byte
	for _, r := range records {
		payload = slices.Concat(payload, r.Header(), r.Data)
	}
	return payload
}

// Header returns the record's DIF, DIFEs, VIF and VIFEs.
func (r Record) Header() []byte {
	dib := []byte{byte(r.Coding) | byte(r.Function)<<4 | byte(r.Storage&1)<<6}
	storage, tariff, subunit := r.Storage>>1, r.Tariff, r.Subunit
	for storage != 0 || tariff != 0 || subunit != 0 {
		dib = append(dib, byte(storage&15)|byte(tariff&3)<<4|byte(subunit&1)<<6)
		storage, tariff, subunit = storage>>4, tariff>>2, subunit>>1
	}
	return slices.Concat(chain(dib), chain(slices.Clone(r.VIF)))
}

// chain sets the extension bit of every byte but the last.
func chain(field []byte) []byte {
	for i := range len(field) - 1 {
		field[i] |= extension
	}
	return field
}

// Number is a record of n counts of the VIF's unit, in a coding of fixed size.
func Number(coding Coding, n int64, vif ...byte) Record {
	r := Record{Coding: coding, VIF: vif}
	size := [...]int{0, 1, 2, 3, 4, 4, 6, 8, 0, 1, 2, 3, 4, 0, 6}[coding]
	switch {
	case coding == Float32:
		r.Data = little(uint64(math.Float32bits(float32(n))), size)
	case coding >= BCD2:
		r.Data = bcd(n, size)
	default:
		r.Data = little(uint64(n), size)
	}
	return r
}

// Text is a record of variable length that holds a string.
func Text(text string, vif ...byte) Record {
	data := append([]byte(text), byte(len(text)))
	slices.Reverse(data)
	return Record{Coding: Variable, VIF: vif, Data: data}
}

// Energy is a total in steps of 1 Wh.
func Energy(wattHours float64) Record { return rounded(Int48, wattHours, 0x03) }

// ReactiveEnergy is a total in steps of 1 varh.
func ReactiveEnergy(varHours float64) Record { return rounded(Int48, varHours, 0x7B, 0x02, 0x73) }

// Power is in steps of 1 W.
func Power(watts float64) Record { return rounded(Int32, watts, 0x2B) }

// ReactivePower is in steps of 1 var.
func ReactivePower(vars float64) Record { return rounded(Int32, vars, 0x7B, 0x14) }

// Voltage is in steps of 0.1 V.
func Voltage(volts float64) Record { return rounded(Int16, volts*10, 0x7D, 0x48) }

// Current is in steps of 1 mA.
func Current(amperes float64) Record { return rounded(Int24, amperes*1000, 0x7D, 0x59) }

// Volume is a total in steps of 1 litre.
func Volume(cubicMeters float64) Record { return rounded(Int32, cubicMeters*1000, 0x13) }

// Flow is in steps of 1 litre an hour.
func Flow(cubicMetersPerHour float64) Record { return rounded(Int24, cubicMetersPerHour*1000, 0x3B) }

// FlowTemperature is in steps of 0.01 °C.
func FlowTemperature(celsius float64) Record { return rounded(Int16, celsius*100, 0x59) }

// ReturnTemperature is in steps of 0.01 °C.
func ReturnTemperature(celsius float64) Record { return rounded(Int16, celsius*100, 0x5D) }

// ExternalTemperature is in steps of 0.01 °C.
func ExternalTemperature(celsius float64) Record { return rounded(Int16, celsius*100, 0x65) }

// Humidity is in steps of 0.1 %.
func Humidity(percent float64) Record { return rounded(Int16, percent*10, 0x7B, 0x1A) }

// AllocatorUnits is the reading of a heat cost allocator.
func AllocatorUnits(units float64) Record { return rounded(BCD6, units, 0x6E) }

// Date is the day of t, as meters give their due date.
func Date(t time.Time) Record {
	year := t.Year() % 100
	return Number(Int16, int64(t.Day()|year&7<<5|int(t.Month())<<8|year>>3<<12), 0x6C)
}

// DateTime is t to the minute.
func DateTime(t time.Time) Record {
	clock := []byte{byte(t.Minute()), byte(t.Hour() | (t.Year()-1900)/100<<5)}
	return Record{Coding: Int32, VIF: []byte{0x6D}, Data: append(clock, Date(t).Data...)}
}

// With returns the record with further VIFEs.
func (r Record) With(vife ...byte) Record {
	r.VIF = slices.Concat(r.VIF, vife)
	return r
}

// Export returns the record for the backward direction.
func (r Record) Export() Record { return r.With(0x3C) }

// OnPhase returns the record for phase 1, 2 or 3.
func (r Record) OnPhase(phase byte) Record { return r.With(0x7C, phase) }

// InTariff returns the record for a tariff, counted from 1.
func (r Record) InTariff(tariff uint32) Record {
	r.Tariff = tariff
	return r
}

// Stored returns the record as a past value. Storage 1 is the due date's.
func (r Record) Stored(storage uint64) Record {
	r.Storage = storage
	return r
}

// OfSubunit returns the record for a further input of the meter.
func (r Record) OfSubunit(subunit uint32) Record {
	r.Subunit = subunit
	return r
}

// As returns the record with another function.
func (r Record) As(function Function) Record {
	r.Function = function
	return r
}

func rounded(coding Coding, n float64, vif ...byte) Record {
	return Number(coding, int64(math.Round(n)), vif...)
}

func little(n uint64, size int) []byte {
	field := make([]byte, size)
	for i := range field {
		field[i] = byte(n >> (8 * i))
	}
	return field
}

// bcd writes a minus sign as F in place of the top digit.
func bcd(n int64, size int) []byte {
	field, rest := make([]byte, size), max(n, -n)
	for i := range field {
		field[i] = byte(rest%10 | rest/10%10<<4)
		rest /= 100
	}
	if n < 0 {
		field[size-1] |= 0xF0
	}
	return field
}

// Compact returns the payload of the compact frame (CI 79) for these records.
func Compact(records ...Record) []byte {
	var headers, values []byte
	for _, r := range records {
		headers, values = append(headers, r.Header()...), append(values, r.Data...)
	}
	signature, full := crc.EN13757(headers), crc.EN13757(Records(records...))
	return slices.Concat(little(uint64(signature), 2), little(uint64(full), 2), values)
}
