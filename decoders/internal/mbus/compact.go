package mbus

import (
	"cmp"
	"encoding/binary"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/learnt"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/transport"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const unknownFormatNotice = "The meter sent a compact frame, which leaves out what its numbers mean. " +
	"The format is the manufacturer's own choice, and is learnt when the meter next sends a full frame."

// shelf is where the formats of the meter's model are kept. Those learnt under a
// key are apart from those that anyone could have sent, or added a clear tail to.
func (d *Decoder) shelf(hasTail bool) learnt.Shelf {
	return learnt.Shelf{Model: uint64(d.m.Meter.WithoutID()), Protected: d.m.T.Security.Decrypted, HasTail: hasTail}
}

// learnFormat remembers the records of a full frame. Nothing says beforehand
// whether a meter also sends compact ones.
func (d *Decoder) learnFormat() {
	if !d.m.IsNamed {
		return
	}
	d.env.Memory.Formats.Remember(d.shelf(false), d.headersOf(d.trusted), 0)
	if all := len(d.list.Records); d.inBlocks < all {
		tailAt := len(d.headersOf(d.inBlocks))
		d.env.Memory.Formats.Remember(d.shelf(true), d.headersOf(all), tailAt)
	}
}

func (d *Decoder) headersOf(count int) []byte {
	first := record.List{Records: d.list.Records[:count]}
	d.format = first.AppendHeaders(d.format[:0])
	return d.format
}

// readFormat reads a format frame: a length, the signature and the headers.
func (d *Decoder) readFormat(data []byte) *meter.Error {
	c := wire.NewCursor(d.m.WithoutMark(data))
	c = wire.NewCursor(c.Bytes(int(c.Byte())))
	signature := uint16(c.Little(2))
	if c.Short() || crc.EN13757(c.Rest()) != signature {
		return frame.Fail(meter.Checksum, "format frame: the record headers do not fit their signature")
	}
	if d.m.IsNamed {
		d.env.Memory.Formats.Remember(d.shelf(false), c.Rest(), 0)
	}
	if d.env.Explain {
		frame.Layer(d.m.T, "Format frame")
		frame.Field(d.m.T, "signature", "%04X", signature)
		frame.Field(d.m.T, "record headers", "% X", c.Rest())
	}
	return nil
}

func (d *Decoder) readCompact(p transport.Payload) *meter.Error {
	const signatures = 4
	data, tail := d.m.WithoutMark(p.Data[:p.Guarded]), p.Data[p.Guarded:]
	if len(data) < signatures {
		return frame.Fail(meter.Truncated, "compact frame: it ends before its values")
	}
	known := d.formatsFor(data)
	// Some meters keep the 2F 2F when their encryption is off.
	if len(known) == 0 && transport.Marked(data) && len(data) >= 2+signatures {
		data = transport.SkipMark(data)
		known = d.formatsFor(data)
	}
	check := binary.LittleEndian.Uint16(data[2:])
	if d.env.Explain {
		frame.Layer(d.m.T, "Compact frame")
		frame.Field(d.m.T, "format signature", "%04X", binary.LittleEndian.Uint16(data))
		frame.Field(d.m.T, "CRC of the full frame", "%04X", check)
	}
	for _, format := range known {
		inBlocks, fits := d.expand(format, data[signatures:], tail)
		if !fits || crc.EN13757(d.rebuilt) != check {
			continue
		}
		if d.m.T.Security.Decrypted {
			d.rebuilt = d.rebuilt[:inBlocks]
		}
		return d.reportRebuilt()
	}
	if len(known) > 0 {
		return frame.Fail(meter.Checksum, "compact frame: the records that it stands for fail their CRC")
	}
	d.m.T.Notice, d.m.T.Waiting = unknownFormatNotice, true
	return nil
}

// formatsFor returns the formats, learnt or built in, that have the signature at the start of data.
func (d *Decoder) formatsFor(data []byte) []learnt.Format {
	if !d.m.IsNamed {
		return nil
	}
	signature, memory := binary.LittleEndian.Uint16(data), &d.env.Memory.Formats
	d.formats = memory.Find(memory.Find(d.formats[:0], d.shelf(false), signature), d.shelf(true), signature)
	for _, m := range d.models {
		for _, headers := range m.CompactFormats {
			if d.format = append(d.format[:0], headers...); crc.EN13757(d.format) == signature {
				d.formats = append(d.formats, learnt.Format{Headers: string(headers)})
			}
		}
	}
	return d.formats
}

// expand rebuilds the records, and says how many of their bytes are not from the clear tail.
func (d *Decoder) expand(format learnt.Format, numbers, tail []byte) (inBlocks int, fits bool) {
	d.format = append(d.format[:0], format.Headers...)
	tailAt := cmp.Or(format.TailAt, len(d.format))
	var err error
	if d.rebuilt, err = record.Expand(d.rebuilt[:0], d.format[:tailAt], numbers); err != nil {
		return 0, false
	}
	inBlocks = len(d.rebuilt)
	d.rebuilt, err = record.Expand(d.rebuilt, d.format[tailAt:], tail)
	return inBlocks, err == nil
}
