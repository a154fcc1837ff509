package mbus

import (
	"encoding/binary"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/maker"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/transport"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	fixedBinary = 0x80
	fixedStored = 0x40
	// fixedSameButPast is the unit of a second counter that is a past value of the first.
	fixedSameButPast = 0x3E
)

// fixedUnits maps runs of unit codes, in rising powers of ten, to the VIF of the first.
var fixedUnits = [...]struct{ first, last, vif byte }{
	{0x02, 0x0A, 0x03}, // Wh
	{0x0B, 0x13, 0x0B}, // kJ
	{0x14, 0x1C, 0x2B}, // W
	{0x1D, 0x25, 0x33}, // kJ/h
	{0x26, 0x2E, 0x10}, // ml
	{0x2F, 0x37, 0x38}, // ml/h
	{0x39, 0x39, 0x6E}, // units of a heat cost allocator
}

func (d *Decoder) readFixed(data []byte) *meter.Error {
	if len(data) != transport.FixedSize {
		return frame.Errorf(meter.Malformed, "fixed data structure: it has %d bytes in place of %d", len(data), transport.FixedSize)
	}
	if d.m.Header.HighFirst {
		data = slices.Clone(data)
		for _, field := range [][]byte{data[:4], data[6:8], data[8:12], data[12:]} {
			slices.Reverse(field)
		}
	}
	status, units := data[5], [2]byte{data[6] & 0x3F, data[7] & 0x3F}
	medium := data[6]>>6 | data[7]>>6<<2
	if medium > 0x08 { // The codes above are not the device types.
		medium = 0x0F
	}
	d.m.Name(link.Address(binary.LittleEndian.Uint32(data))<<16 | link.Address(medium)<<56)
	d.m.T.HasStatus, d.m.T.Alarms = true, transport.AlarmsOf(status&^3)
	if d.env.Explain {
		frame.Layer(d.m.T, "Fixed data structure")
		d.m.Meter.Explain(d.m.T, "meter")
		frame.Field(d.m.T, "access number", "%d", data[4])
		frame.Field(d.m.T, "status", "%02X", status)
		frame.Field(d.m.T, "counters", "% X in unit %02X, % X in unit %02X", data[8:12], units[0], data[12:], units[1])
	}
	d.rebuilt = d.rebuilt[:0]
	for i, unit := range units {
		past := status&fixedStored != 0
		if unit == fixedSameButPast {
			unit, past = units[0], true
		}
		field := data[8+4*i:][:4]
		n, valid := int64(int32(binary.LittleEndian.Uint32(field))), true
		if status&fixedBinary == 0 {
			n, valid = record.BCD(field)
		}
		if valid {
			d.rebuilt = appendCounter(d.rebuilt, unit, past, n)
		}
	}
	return d.reportRebuilt()
}

func appendCounter(records maker.Records, unit byte, past bool, n int64) maker.Records {
	for _, run := range fixedUnits {
		if unit >= run.first && unit <= run.last {
			for range unit - run.first {
				n *= 10
			}
			return records.Number(run.vif, maker.StorageOf(past), n)
		}
	}
	return records
}
