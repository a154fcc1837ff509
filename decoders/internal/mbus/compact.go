package mbus

import (
	"unique"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Limits on the formats that are learnt from full frames.
const (
	// maxFormats is for each meter: so many plain ones, and so many protected.
	maxFormats    = 4
	maxFormatSize = 255
)

const unknownFormatNotice = "The meter sent a compact frame, which leaves out what its numbers mean. " +
	"The format is the manufacturer's own choice, and is learnt when the meter next sends a full frame."

// formats are the record headers of a meter's full frames, the latest first.
// Meters of one model share the bytes.
type formats [maxFormats]unique.Handle[string]

func (f *formats) at(i int) string {
	if f[i] == (unique.Handle[string]{}) {
		return ""
	}
	return f[i].Value()
}

func (d *Decoder) formats() *formats {
	if d.t.Security.Decrypted {
		return &d.sender.protectedFormats
	}
	return &d.sender.plainFormats
}

func (f *formats) remember(format []byte) {
	if f.at(0) == string(format) || len(format) == 0 || len(format) > maxFormatSize {
		return
	}
	at := 1
	for at < maxFormats-1 && f.at(at) != string(format) {
		at++
	}
	latest := f[at]
	if f.at(at) != string(format) {
		latest = unique.Make(string(format))
	}
	copy(f[1:at+1], f[:at])
	f[0] = latest
}

// learnFormat remembers the records of a full frame. Nothing says beforehand
// whether a meter also sends compact ones.
func (d *Decoder) learnFormat() {
	if d.sender == nil {
		return
	}
	// A clear tail can be changed by anyone, so it is no part of a protected format.
	trusted := record.List{Records: d.list.Records[:d.trusted]}
	d.format = trusted.AppendHeaders(d.format[:0])
	d.formats().remember(d.format)
}

// readFormat reads a format frame: a length, the signature and the headers.
func (d *Decoder) readFormat(data []byte) *meter.Error {
	c := wire.NewCursor(d.withoutMark(data))
	c = wire.NewCursor(c.Bytes(int(c.Byte())))
	signature := uint16(c.Little(2))
	if c.Short() || crc.EN13757(c.Rest()) != signature {
		return fail(meter.Checksum, "format frame: the record headers do not fit their signature")
	}
	if d.sender != nil {
		d.formats().remember(c.Rest())
	}
	if d.env.Explain {
		frame.Layer(d.t, "Format frame")
		frame.Field(d.t, "signature", "%04X", signature)
		frame.Field(d.t, "record headers", "% X", c.Rest())
	}
	return nil
}

// withoutMark drops the 2F 2F of modes 5 and 7. Elsewhere these bytes are data.
func (d *Decoder) withoutMark(data []byte) []byte {
	if mode := d.header.mode(); mode == mode5 || mode == mode7 {
		return skipMark(data)
	}
	return data
}

func (d *Decoder) readCompact(p payload) *meter.Error {
	c := wire.NewCursor(d.withoutMark(p.data[:p.guarded]))
	signature, check := uint16(c.Little(2)), uint16(c.Little(2))
	if c.Short() {
		return fail(meter.Truncated, "compact frame: it ends before its values")
	}
	if d.env.Explain {
		frame.Layer(d.t, "Compact frame")
		frame.Field(d.t, "format signature", "%04X", signature)
		frame.Field(d.t, "CRC of the full frame", "%04X", check)
	}
	var known formats
	if d.sender != nil {
		known = *d.formats()
	}
	var refusal *meter.Error
	for i := range known {
		d.format = append(d.format[:0], known.at(i)...)
		if len(d.format) == 0 || crc.EN13757(d.format) != signature {
			continue
		}
		var err error
		if d.rebuilt, err = record.Expand(d.rebuilt[:0], d.format, c.Rest()); err == nil && crc.EN13757(d.rebuilt) == check {
			d.formats().remember(d.format)
			return d.reportRebuilt()
		}
		refusal = fail(meter.Checksum, "compact frame: the records that it stands for fail their CRC")
	}
	if refusal == nil {
		d.t.Notice = unknownFormatNotice
	}
	return refusal
}
