// Package mbus decodes wired and wireless M-Bus, EN 13757 and OMS.
//
// It is the application layer, and the only package that knows all the others.
// A frame passes through link and transport, which hands its payload up to Read.
// A maker's own format is turned into records by maker, and values turns records
// into readings.
package mbus

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/learnt"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/maker"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/model"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/transport"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/values"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/sml"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Decoder holds what one source's frames leave for later ones.
type Decoder struct {
	env     *frame.Env
	catalog model.Catalog
	link    link.Frame
	// m is the transport layer, with what it knows of the message at hand.
	m      *transport.Decoder
	values *values.Reader
	sml    *sml.Decoder
	// continued says that the last answer has announced more records.
	continued bool

	// The rest is memory that each frame uses afresh.
	models []*model.Model // those that match the message
	list   record.List
	// The first trusted records may become values. The first inBlocks came before any clear tail.
	trusted, inBlocks int
	rebuilt           maker.Records // made from a compact frame or a maker's format
	turned            []byte        // a payload whose numbers are put low byte first
	format            []byte
	formats           []learnt.Format
}

// NewDecoder returns a decoder that has seen nothing.
func NewDecoder(env *frame.Env) *Decoder {
	profiles := env.Profiles.All()
	if env.Pinned != nil {
		profiles = []*profile.Profile{env.Pinned}
	}
	d := &Decoder{env: env, catalog: model.NewCatalog(profiles), values: values.NewReader(env), sml: sml.NewDecoder(env)}
	d.m = transport.NewDecoder(env, d)
	return d
}

// Wired decodes a frame that link.ScanWired found whole.
func (d *Decoder) Wired(data []byte, t *meter.Telegram) {
	t.Protocol, t.Link = "mbus", meter.Bus
	d.m.Begin(&d.link, t)
	if t.Err = d.link.Wired(data); t.Err != nil {
		return
	}
	if t.Primary = d.link.Primary; d.link.IsReset() {
		d.recogniseCall()
	}
	t.Err = d.aboveLink()
}

// Wireless decodes one radio telegram from its L field on.
func (d *Decoder) Wireless(data []byte, t *meter.Telegram) {
	t.Protocol, t.Link = "wmbus", meter.Radio
	d.m.Begin(&d.link, t)
	if t.Err = d.link.Wireless(data); t.Err == nil {
		d.link.Address = d.senderOf(&d.link)
		d.m.Name(d.link.Address)
		d.m.Identify(d.link.Telegram[1:link.HeaderSize]...)
		t.Err = d.aboveLink()
	}
	// Only a cipher or the payload's own CRC proves that no more than link CRCs are missing.
	// If a key fails, that is still likelier to be the key's fault than a cut at just this place.
	if d.link.Short && (t.Security.Scheme == "" || t.Err != nil && t.Err.Reason != meter.MissingKey && t.Err.Reason != meter.WrongKey) {
		*t = meter.Telegram{
			Protocol: t.Protocol, Link: t.Link, Signal: t.Signal, Layers: t.Layers,
			Err: frame.Errorf(meter.Truncated, "link layer: the L field announces %d bytes, but there are %d", int(data[0])+1, len(data)),
		}
	}
	t.Fingerprint = d.m.Fingerprint(data)
}

func (d *Decoder) aboveLink() *meter.Error {
	if d.env.Explain {
		d.link.Explain(d.m.T)
	}
	if err := d.link.CheckControl(); err != nil {
		return err
	}
	return d.m.Decode()
}

// Flush abandons every message that is still incomplete.
func (d *Decoder) Flush() { d.m.Flush() }
