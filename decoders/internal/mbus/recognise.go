package mbus

import (
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/model"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/transport"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// senderOf returns the sender of a radio telegram.
func (d *Decoder) senderOf(f *link.Frame) link.Address {
	if transport.InOwnFormat(f.Body) && slices.ContainsFunc(d.catalog.For(f.Address.WithIDLast()), func(m *model.Model) bool { return m.IDLast }) {
		return f.Address.WithIDLast()
	}
	return f.Address
}

// Recognise finds the models of the message, and lets them correct its header.
func (d *Decoder) Recognise() {
	d.models = d.models[:0]
	if !d.m.IsNamed {
		return
	}
	for _, m := range slices.Backward(d.catalog.For(d.m.Meter)) { // The first has the last word.
		if !m.Covers(&d.link, d.m.Header.CI) {
			continue
		}
		d.models = append(d.models, m)
		d.m.HasOwnModes = d.m.HasOwnModes || m.OwnModes
		if m.FactoryKeys != nil {
			d.m.FactoryKeys = m.FactoryKeys
		}
		if m.Medium != "" {
			d.m.T.Meter.Medium, d.m.T.Profile = m.Medium, m.Profile.Name
		}
		if m.PushesTo != nil {
			d.m.T.Kind, d.m.T.Link, d.m.T.Profile = meter.Data, meter.Port, m.Profile.Name
			d.m.ToMeter, d.m.Header.Content = false, ci.Records
		}
	}
	slices.Reverse(d.models)
}

// recogniseCall names the profile of a meter that looks for its reader with a link reset.
func (d *Decoder) recogniseCall() {
	for _, m := range d.catalog.All {
		if m.PushesTo == nil || *m.PushesTo != d.link.Primary {
			continue
		}
		d.m.T.Link, d.m.T.Profile = meter.Port, m.Profile.Name
		if d.env.Pinned == nil && m.Profile.Acknowledge {
			d.m.T.Notice = "A meter seems to be looking for a reader that answers it. Add profile=" + m.Profile.Name + " to the source's URL."
		}
		return
	}
}
