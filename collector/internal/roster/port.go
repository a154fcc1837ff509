package roster

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	maxPortsPerSource = 1000
	// After maxReplacements, a line is taken to be shared by many meters.
	maxReplacements = 16
)

// port is a line to one meter, whose messages need not say whose they are.
type port struct {
	meter *Meter
	// replaced are the ids of the meters before this one. If one returns, it was
	// not replaced: the stream is shared by several meters.
	replaced  []string
	shared    bool
	subMeters map[uint8]*Meter
}

func (s *source) port(channel string) *port {
	p := s.ports[channel]
	if p == nil {
		for other := range s.ports {
			if len(s.ports) < maxPortsPerSource {
				break
			}
			delete(s.ports, other)
		}
		p = &port{shared: channel != "", subMeters: map[uint8]*Meter{}}
		s.ports[channel] = p
	}
	if p.meter != nil && p.meter.Removed {
		p.meter = nil
	}
	return p
}

func (s *source) isOnlyMeter(m *Meter) bool {
	for _, p := range s.ports {
		if p.meter == m {
			return len(s.ports) == 1
		}
	}
	return false
}

// onPort finds the sender of a message on a point-to-point line.
func (r *Roster) onPort(s *Sighting) *Meter {
	p := r.sources[s.Source].port(s.Channel)
	old := p.meter
	if old != nil && p.keepsItsMeter(s, r.capture) {
		return old
	}
	identity, l, name := r.portIdentity(s)
	if old != nil && old.isProvisional() && old.hasAddress(s.Address) && r.complete(old, identity, l) {
		s.Remark = Renumbered
		return old
	}
	if old != nil && old.Listing == nil && !r.capture && p.replaces(identity.ID) {
		r.remove(old)
	}
	m := r.admit(s, identity, l, name)
	if m != nil && identity.ID == "" && m.Source != "" && m.Source != s.Source {
		return nil // Another source's meter has been given this source's name.
	}
	p.meter = cmp.Or(m, p.meter)
	return m
}

// replaces reports whether the meter with this id has taken the present one's place.
func (p *port) replaces(id string) bool {
	if p.meter.Identity.ID == "" {
		return true
	}
	p.shared = p.shared || slices.Contains(p.replaced, id) || len(p.replaced) == maxReplacements
	if !p.shared {
		p.replaced = append(p.replaced, p.meter.Identity.ID)
	}
	return !p.shared
}

// keepsItsMeter reports whether a message counts as the present meter's. Only one
// that is as well protected as that meter's own can replace it.
func (p *port) keepsItsMeter(s *Sighting, capture bool) bool {
	m := p.meter
	if (s.Meter.ID == "" || s.Meter.ID == m.Identity.ID) && m.hasAddress(s.Address) {
		return true
	}
	if (p.shared || capture) && !m.Listing.followsSource() {
		return false
	}
	return s.Err != nil || m.IsKeyed() && !s.Security.Decrypted
}

// portIdentity names the sender as well as this message and the list allow.
func (r *Roster) portIdentity(s *Sighting) (identity meter.Identity, l *Listing, name string) {
	on := r.sources[s.Source]
	identity, l = s.Meter, r.listingOf(s.Meter.ID, s.Address)
	switch {
	case l != nil:
	case on.resident != nil && on.isVacant(on.resident, s):
		l = on.resident
	case identity.ID == "":
		if l = on.presumedSender(s, r.generalKey); l != nil {
			identity.ID = l.ID
		}
	}
	identity.ID = cmp.Or(identity.ID, s.Address)
	name = on.name
	if s.Channel != "" {
		name += " " + strings.ToValidUTF8(s.Channel, "?")
	}
	return identity, l, name
}

// presumedSender returns the only meter listed by id that a message without one
// can be from. Among several gateways, only a key can single it out.
func (s *source) presumedSender(of *Sighting, generalKey bool) *Listing {
	var candidates []*Listing
	switch {
	case of.Security.Scheme != "" && len(s.keyed) > 0 && !generalKey:
		candidates = s.keyed
	case of.Channel == "":
		candidates = s.listed
	}
	if len(candidates) != 1 || !s.isVacant(candidates[0], of) {
		return nil
	}
	return candidates[0]
}

// isVacant keeps a second gateway's meter from taking a living meter's name.
func (s *source) isVacant(l *Listing, sender *Sighting) bool {
	holder := l.meters[0]
	return holder == s.port(sender.Channel).meter || sender.Address != "" && sender.Address == holder.address || !holder.IsUp(sender.Now)
}

// complete moves a provisional meter to its number.
func (r *Roster) complete(m *Meter, identity meter.Identity, l *Listing) bool {
	if other := r.directory.find(identity, ""); identity.ID == "" || other != nil && other.Heard {
		return false
	}
	if m.Listing != nil && m.Listing != l {
		return false
	}
	if l != nil && !l.meters[0].Heard {
		r.remove(l.meters[0])
	}
	identity.Manufacturer = cmp.Or(identity.Manufacturer, m.Identity.Manufacturer)
	r.identify(m, identity, l)
	return true
}

// FindRelayed returns the meter whose reading a relay passes on, or nil. The
// sighting is of that reading alone, and all are the relay's sub-meters.
func (r *Roster) FindRelayed(s *Sighting, relay *Meter, channel uint8, all []meter.SubMeter) *Meter {
	if s.Meter.ID == "" {
		s.Meter.ID = fmt.Sprintf("%s-%d", cmp.Or(relay.Identity.ID, relay.Name), channel)
	}
	m := r.admit(s, s.Meter, r.listingOf(s.Meter.ID, ""), "")
	if m == nil || m == relay {
		return nil
	}
	p := r.sources[s.Source].port(s.Channel)
	old := p.subMeters[channel]
	p.subMeters[channel] = m
	if old == nil || old == m || old.Removed || old.Listing != nil || p.shared || r.capture {
		return m
	}
	// It was replaced, unless it has moved to another channel.
	if !slices.ContainsFunc(all, func(sub meter.SubMeter) bool { return sub.Meter.ID == old.Identity.ID }) {
		r.remove(old)
	}
	return m
}
