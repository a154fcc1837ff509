package roster

import (
	"cmp"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Config says which meters and sources there are.
type Config struct {
	Sources []string
	// Listings belong to the roster from now on.
	Listings            []Listing
	GeneralKey, Capture bool
}

// Configure replaces the configuration. Meters that it still covers stay.
func (r *Roster) Configure(config Config, now time.Duration) {
	next := list{listings: config.Listings, sources: map[string]*source{}, generalKey: config.GeneralKey, capture: config.Capture}
	for _, name := range config.Sources {
		next.sources[name] = &source{name: name, ports: map[string]*port{}}
		if old := r.sources[name]; old != nil {
			next.sources[name].ports = old.ports
		}
	}
	next.index()
	r.list = next
	r.Settle(now)
}

func (l *list) index() {
	var anyKeyed []*Listing
	for i := range l.listings {
		listing := &l.listings[i]
		anyKeyed = addIfKeyed(anyKeyed, listing)
		if listing.ID != "" {
			l.byID.Set(listing.ID, listing)
		}
		switch s := l.sources[listing.Source]; {
		case s == nil:
		case listing.followsSource():
			s.resident, l.hasResident = listing, true
		default:
			s.listed, s.keyed = append(s.listed, listing), addIfKeyed(s.keyed, listing)
		}
	}
	for _, s := range l.sources {
		if len(s.keyed) == 0 && s.resident == nil && len(l.sources) == 1 {
			s.keyed = anyKeyed
		}
	}
}

// addIfKeyed stops at two, which is already too many to tell which is meant.
func addIfKeyed(keyed []*Listing, l *Listing) []*Listing {
	if l.HasKey() && len(keyed) < 2 {
		return append(keyed, l)
	}
	return keyed
}

// Settle finds each meter's listing anew, and removes those that the list leaves out.
func (r *Roster) Settle(now time.Duration) {
	r.directory, r.unlisted = directory{}, map[*Meter]struct{}{}
	for i := range r.listings {
		r.listings[i].meters = nil
	}
	for _, m := range r.Meters() {
		if m != nil {
			r.reassign(m, now)
		}
	}
	for i := range r.listings {
		if l := &r.listings[i]; len(l.meters) == 0 {
			r.addPlaceholder(l)
		}
	}
}

func (r *Roster) addPlaceholder(l *Listing) {
	identity := meter.Identity{ID: l.ID}
	if squatter := r.directory.find(identity, cmp.Or(l.Name, l.Source)); squatter != nil {
		r.remove(squatter)
	}
	r.add(&Meter{Identity: identity, Name: l.Source, Source: l.Source}, l)
}

func (r *Roster) reassign(m *Meter, now time.Duration) {
	s, l := r.sources[m.Source], r.listingOf(m.Identity.ID, m.address)
	if m.twinAt != "" {
		l = nil
	}
	if l == nil && s != nil && s.resident != nil && len(s.resident.meters) == 0 && (m.Listing.followsSource() || s.isOnlyMeter(m) || r.isOnlyOnBus(m)) {
		l = s.resident
	}
	lostItsID := !m.sentID && !m.isProvisional() && !r.Lists(m.Identity.ID)
	if !m.Heard || lostItsID || l == nil && !r.staysUnlisted(m, s, now) {
		r.remove(m)
		return
	}
	name := m.Name
	if m.Identity.ID == "" && m.Listing != nil {
		name = m.Source
	}
	if r.directory.holder(m, cmp.Or(l.name(), name)) != nil {
		r.remove(m) // It has no id, and its name is now another meter's.
		return
	}
	m.Name = name
	r.identify(m, m.Identity, l)
}

func (r *Roster) isOnlyOnBus(m *Meter) bool {
	for _, other := range r.meters.all {
		if m.Link != meter.Bus || other != nil && other != m && other.Heard && other.Source == m.Source {
			return false
		}
	}
	return true
}

// staysUnlisted reports whether a meter that the list lacks is still exported.
func (r *Roster) staysUnlisted(m *Meter, s *source, now time.Duration) bool {
	switch {
	case s == nil, m.Link == meter.Radio && r.HasList(), len(r.unlisted) >= maxUnlisted:
		return false
	case m.Listing != nil:
		// One that is silent was taken off the list because it was replaced.
		return m.IsUp(now)
	}
	// One that has only ever failed may turn out to be the meter now listed.
	return m.HasReading || !m.isProvisional() || len(s.keyed) != 1
}
