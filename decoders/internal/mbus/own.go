package mbus

import (
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/maker"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/model"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/transport"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// ownFormatOfPayload returns the model by which the whole payload is no records, or nil.
func (d *Decoder) ownFormatOfPayload() *model.Model {
	for _, m := range d.models {
		if m.Layout != nil && m.Layout.InRecord == "" || maker.ReplacesRecords(m.Format, d.m.Scrambled) {
			return m
		}
	}
	return nil
}

func (d *Decoder) ownInput(data []byte) maker.Input {
	return maker.Input{Telegram: d.link.Telegram, CI: d.m.Header.CI, Data: data, Open: d.m.OpenOwn}
}

func (d *Decoder) readOwnFormat(m *model.Model, p transport.Payload) (err *meter.Error) {
	data := p.Data[:p.Guarded]
	d.m.T.Profile = m.Profile.Name
	d.rebuilt = d.rebuilt[:0]
	switch {
	case m.Layout == nil:
		d.rebuilt, err = maker.Read(m.Format, d.ownInput(data), d.rebuilt)
	case d.m.Scrambled:
	// Fixed places would read anything, so 2F 2F at the start is not proof enough of a key.
	case d.m.Doubt == transport.NoDoubt || transport.EndsInFiller(data):
		d.rebuilt = maker.ReadLayout(m.Layout, data, d.rebuilt)
	}
	if len(d.rebuilt) == 0 {
		if d.identifyOpaque(data); err != nil {
			return err
		}
		return d.notUnderstood(data)
	}
	d.m.Identify(d.rebuilt...)
	d.m.Identify(data[:min(len(data), transport.TellingBytes)]...)
	d.explainOwn(m, data)
	return d.reportRebuilt()
}

// addOwnRecords adds the numbers inside a maker's record, or after DIF 0F, as records of their own.
func (d *Decoder) addOwnRecords(p transport.Payload) *meter.Error {
	t := d.m.T
	for _, m := range d.models {
		data, found := d.ownPart(m, p)
		if !found {
			continue
		}
		wasDecrypted := t.Security.Decrypted
		var err *meter.Error
		if m.Layout != nil {
			t.Profile, t.Notice = m.Profile.Name, ownFormatNotice
			d.rebuilt, err = maker.ReadBlock(m.Format, m.Layout, d.ownInput(data), d.rebuilt[:0])
		} else {
			d.rebuilt, err = maker.Read(m.Format, d.ownInput(data), d.rebuilt[:0])
		}
		if err != nil {
			t.Notice = ""
			return err
		}
		var added record.List
		if _, _ = added.Parse(d.rebuilt); len(added.Records) == 0 { // They were made to parse.
			continue
		}
		if t.Security.Decrypted && !wasDecrypted { // The key vouches for nothing around the block.
			d.trusted = 0
		}
		d.explainOwn(m, data)
		d.list.Records = slices.Insert(d.list.Records, d.trusted, added.Records...)
		d.trusted += len(added.Records)
		t.Notice = ""
		return nil
	}
	return nil
}

// ownPart returns the bytes among the records that a model has a format for.
func (d *Decoder) ownPart(m *model.Model, p transport.Payload) ([]byte, bool) {
	var header string
	switch {
	case m.Layout != nil:
		header = string(m.Layout.InRecord)
	case m.Format == profile.Ei6500:
		header = maker.Ei6500Record
	case m.Format == profile.Hydrodigit:
		return d.list.Manufacturer, p.Guarded == len(p.Data) || !d.m.T.Security.Decrypted
	default:
		return nil, false
	}
	for i := range d.trusted {
		if r := &d.list.Records[i]; string(r.Header) == header {
			return r.Data, true
		}
	}
	return nil, false
}

func (d *Decoder) explainOwn(m *model.Model, data []byte) {
	if d.env.Explain {
		frame.Layer(d.m.T, "Manufacturer's own format")
		frame.Field(d.m.T, "data", "% X", data)
		frame.Field(d.m.T, "profile", "%s, which turns it into standard records", m.Profile.Name)
	}
}
