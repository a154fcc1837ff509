// Package roster answers one question: whose telegram is this? It knows which
// meters are exported, and under which names.
package roster

import (
	"cmp"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Roster is empty at first, and needs Configure.
type Roster struct {
	list
	meters    slots
	directory directory
	unlisted  map[*Meter]struct{}
}

// list is what the configuration says.
type list struct {
	listings []Listing
	byID     meterid.Map[*Listing]
	sources  map[string]*source
	// generalKey says that some key is tried on any meter.
	generalKey bool
	// capture says that the telegrams are a recording, in which no meter replaces another.
	capture bool
	// hasResident says that some meter is listed by its source alone.
	hasResident bool
}

// source is what is known about the meters on one source.
type source struct {
	name string
	// resident is the meter that is listed for this source without an id. Listed
	// are those with one, and keyed those that an encrypted message may be from.
	resident      *Listing
	listed, keyed []*Listing
	ports         map[string]*port // by channel
}

// Sighting is a telegram, with where and when it was heard.
type Sighting struct {
	*meter.Telegram
	Source, Channel string
	Now             time.Duration
	// Remark is set by the roster.
	Remark Remark
}

// Remark is something about a sighting that the user should learn.
type Remark uint8

// The remarks.
const (
	// Crowded means that there is no room for another unlisted meter.
	Crowded Remark = iota + 1
	// Clash means that another maker's meter with this id is exported.
	Clash
	// Twin means that a meter on another wire has this id too.
	Twin
	// StandIn means that the failure of an unknown sender is booked to a listed meter.
	StandIn
	// Renumbered means that the meter has just been given its real id.
	Renumbered
)

func (s *Sighting) isProven() bool { return s.Err == nil && s.Security.Decrypted }

// Find returns the meter that a telegram is from, or nil if it is not exported.
func (r *Roster) Find(s *Sighting) *Meter {
	switch {
	case r.sources[s.Source] == nil:
		return nil
	case s.Link == meter.Port:
		return r.onPort(s)
	}
	return r.onSharedLink(s)
}

// Meters returns every meter by its slot. Free slots are nil.
func (r *Roster) Meters() []*Meter { return slices.Clone(r.meters.all) }

// HasList reports whether any meter is listed.
func (l *list) HasList() bool { return l.byID.Len() > 0 || l.hasResident }

// Lists reports whether a meter is listed under this id.
func (l *list) Lists(id string) bool { return l.listingOf(id, "") != nil }

// ListsIDs reports whether any meter is listed by its id.
func (l *list) ListsIDs() bool { return l.byID.Len() > 0 }

// IsNeighbour reports whether the list leaves a radio meter out.
func (r *Roster) IsNeighbour(identity meter.Identity) bool {
	return r.HasList() && !r.Lists(identity.ID) && r.directory.find(identity, "") == nil
}

// Awaited returns the listed meter that an unreadable frame is from, or nil.
func (r *Roster) Awaited(s *Sighting) *Meter {
	l := r.listingOf(s.Meter.ID, s.Address)
	if on := r.sources[s.Source]; l == nil && on != nil && s.Link == meter.Port && s.Protocol != "" {
		l = on.resident
	}
	if l == nil {
		return nil
	}
	return l.meters[0]
}

// listingOf finds a meter in the list by its id, or else by its address.
func (l *list) listingOf(id, address string) *Listing {
	for _, name := range [...]string{id, address} {
		if name == "" {
			continue
		}
		if found := l.byID.Get(name); found != nil {
			return found
		}
	}
	return nil
}

// add gives a new meter its place. Its name is used where neither listing nor id gives one.
func (r *Roster) add(m *Meter, l *Listing) *Meter {
	r.meters.add(m)
	r.identify(m, m.Identity, l)
	return m
}

// identify gives a meter its labels. No other meter may have them.
func (r *Roster) identify(m *Meter, identity meter.Identity, l *Listing) {
	r.unindex(m)
	identity.Medium = cmp.Or(identity.Medium, unknownMedium)
	m.Identity, m.Listing, m.Name = identity, l, cmp.Or(l.name(), identity.ID, m.Name)
	if m.twinAt != "" && l.name() == "" {
		m.Name += " " + m.twinAt
	}
	r.directory.add(m)
	if l == nil {
		r.unlisted[m] = struct{}{}
	} else {
		l.meters = append(l.meters, m)
	}
}

func (r *Roster) unindex(m *Meter) {
	r.directory.remove(m)
	delete(r.unlisted, m)
	if m.Listing != nil {
		m.Listing.meters = slices.DeleteFunc(m.Listing.meters, func(other *Meter) bool { return other == m })
	}
}

func (r *Roster) remove(m *Meter) {
	r.unindex(m)
	r.meters.remove(m)
	m.Removed = true
}

// slots numbers the meters without gaps that grow.
type slots struct {
	all  []*Meter
	free []int32
}

func (s *slots) add(m *Meter) {
	if last := len(s.free) - 1; last >= 0 {
		m.Slot, s.free = s.free[last], s.free[:last]
		s.all[m.Slot] = m
		return
	}
	m.Slot, s.all = int32(len(s.all)), append(s.all, m)
}

func (s *slots) remove(m *Meter) { s.all[m.Slot], s.free = nil, append(s.free, m.Slot) }
