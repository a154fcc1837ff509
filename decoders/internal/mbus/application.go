package mbus

import (
	"cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/transport"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/values"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const noReadingNotice = "The telegram was understood, but it holds no present reading. Some meters send theirs in another " +
	"telegram. If none comes, the meter sends only stored values, and its operator may be able to change that."

const ownFormatNotice = "The meter sends its readings in the manufacturer's own format, which is not known. " +
	"A profile can describe it, or the meter's operator may be able to switch it to OMS."

// Read takes a message's plain payload.
func (d *Decoder) Read(p transport.Payload) *meter.Error {
	if d.m.T.Kind == meter.Control {
		d.explainControl(p.Data)
		return nil
	}
	if m := d.ownFormatOfPayload(); m != nil {
		return d.readOwnFormat(m, p)
	}
	if d.m.Scrambled {
		return d.notUnderstood(p.Data)
	}
	if d.m.Header.Content == ci.Records {
		return d.readRecords(p)
	}
	d.identifyOpaque(p.Data)
	switch d.m.Header.Content {
	case ci.Compact:
		return d.readCompact(p)
	case ci.Format:
		return d.readFormat(p.Data)
	case ci.SML:
		return d.sml.Payload(p.Data, d.m.T)
	case ci.Fixed:
		return d.readFixed(p.Data)
	case ci.Own:
		return d.notUnderstood(p.Data)
	default:
		return frame.Errorf(meter.Unsupported, "application layer: %s (CI field %02X) is not supported", d.m.Header.Name, d.m.Header.CI)
	}
}

// identifyOpaque adds a payload to the fingerprint, unless its ciphertext is in it.
func (d *Decoder) identifyOpaque(data []byte) {
	switch {
	case d.m.T.Security.Scheme != "":
	case d.m.Header.HeaderSize != ci.NoHeader: // The access number tells the rest.
		d.m.Identify(data[:min(len(data), transport.TellingBytes)]...)
	default:
		d.m.Identify(data...)
	}
}

func (d *Decoder) notUnderstood(data []byte) *meter.Error {
	d.m.T.Notice = ownFormatNotice
	if d.env.Explain {
		frame.Layer(d.m.T, "Manufacturer's own format")
		frame.Field(d.m.T, "data", "% X", data)
	}
	return nil
}

func (d *Decoder) readRecords(p transport.Payload) *meter.Error {
	if !d.m.Judged {
		if err := d.parseRecords(p); err != nil {
			return d.refuseRecords(p, err)
		}
	}
	if d.m.T.Security.Scheme == "" {
		d.identifyRecords()
		if !d.link.IsWired && d.list.Evidence().Total < leastPlainEvidence {
			return d.notUnderstood(p.Data)
		}
	}
	d.learnFormat()
	d.nameFromRecord()
	if err := d.addOwnRecords(p); err != nil {
		return err
	}
	d.m.T.More = d.list.More
	if len(d.list.Records) == 0 && len(d.list.Manufacturer) > 0 {
		d.m.T.Notice = ownFormatNotice
	}
	d.report()
	return nil
}

func (d *Decoder) refuseRecords(p transport.Payload, err *meter.Error) *meter.Error {
	d.identifyOpaque(p.Data)
	if d.env.Explain {
		d.values.Explain(d.forValues(), "Data records before the fault")
		frame.Field(d.m.T, "all data", "% X", p.Data)
	}
	return err
}

// identifyRecords adds plain records to the fingerprint, but no stray tail.
func (d *Decoder) identifyRecords() {
	for i := range d.list.Records {
		d.m.Identify(d.list.Records[i].Header...)
		d.m.Identify(d.list.Records[i].Data...)
	}
	if d.m.Header.HeaderSize == ci.NoHeader {
		d.m.Identify(d.list.Manufacturer...)
	}
}

// nameFromRecord finds the meter behind a radio adapter that sends no long
// header, but the same eight bytes as its first record. A key vouches only for
// the address that it was looked up by.
func (d *Decoder) nameFromRecord() {
	const identification = "\x07\x79"
	if d.m.Header.HeaderSize == ci.LongHeader || !d.m.IsNamed || d.m.Meter.DeviceType() != link.RadioConverter ||
		d.m.T.Security.Decrypted || len(d.list.Records) == 0 || string(d.list.Records[0].Header) != identification {
		return
	}
	d.m.Name(link.LongAddress(d.list.Records[0].Data))
	d.Recognise()
}

func (d *Decoder) forValues() values.Message {
	return values.Message{T: d.m.T, List: &d.list, Trusted: d.trusted, Models: d.models, DeviceType: d.m.Meter.DeviceType(), Status: d.m.Header.Status}
}

func (d *Decoder) report() {
	t := d.m.T
	d.values.Report(d.forValues())
	isPart := t.More || d.continued && d.link.IsWired
	if d.continued = t.More; len(t.Values) == 0 && t.KnownHazards == 0 && !isPart {
		t.Notice = cmp.Or(t.Notice, noReadingNotice)
	}
}

// reportRebuilt reports records that were made here from another form.
func (d *Decoder) reportRebuilt() *meter.Error {
	d.list.Reset()
	if _, err := d.list.Parse(d.rebuilt); err != nil {
		return frame.Errorf(meter.Malformed, "application layer: %v", err)
	}
	d.trusted = len(d.list.Records)
	d.report()
	return nil
}
