package roster

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	maxUnlisted = 1000
	// givesWayAfter is the silence after which an unlisted meter gives way to any other.
	givesWayAfter = 48 * time.Hour
	// evictionSample bounds the search for a place, so that invented ids stay cheap.
	evictionSample = 8
)

// lookUp returns the meter with these labels, if any. If a meter on another wire
// has them, it returns the sender's own wire too, and the twin that is on it.
func (r *Roster) lookUp(s *Sighting, identity meter.Identity, name string) (m *Meter, twinAt string) {
	m = r.directory.find(identity, name)
	if s.Link == meter.Radio || identity.ID == "" {
		return m, ""
	}
	if r.directory.hasTwins(identity.Medium) {
		if twin := r.directory.findTwin(identity, s.wire()); twin != nil {
			return twin, twin.twinAt
		}
	}
	if m != nil && r.isOnOtherWire(m, s) {
		return nil, s.wire()
	}
	return m, ""
}

func (s *Sighting) wire() string {
	if s.Primary == 0 {
		return s.Source
	}
	return s.Source + " " + strconv.Itoa(int(s.Primary))
}

// isOnOtherWire tells two meters with one id from one that was plugged in elsewhere.
func (r *Roster) isOnOtherWire(m *Meter, s *Sighting) bool {
	if !m.Heard || m.Source == s.Source && m.primary == s.Primary || r.sources[m.Source] == nil {
		return false
	}
	resident := r.sources[s.Source].resident
	return isBlank(m.Identity.ID) || m.Listing.followsSource() && resident != nil && resident != m.Listing
}

// admit returns the meter with these labels, and makes it if there is room.
func (r *Roster) admit(s *Sighting, identity meter.Identity, l *Listing, name string) *Meter {
	name = cmp.Or(l.name(), name)
	m, twinAt := r.lookUp(s, identity, name)
	if twinAt != "" && !l.followsSource() {
		l = nil // A listed id stays with the first meter.
	}
	switch {
	case m != nil && m.Heard:
		if m.Listing == nil && l.followsSource() {
			r.remove(l.meters[0])
			r.identify(m, m.Identity, l)
		}
		return m
	case m != nil && m.Listing != l:
		return nil
	case l == nil && !r.makeRoom(s), l != nil && !r.vacate(l, s):
		return nil
	case twinAt != "" && l == nil:
		s.Remark = Twin
	}
	return r.add(&Meter{Identity: identity, Name: name, twinAt: twinAt}, l)
}

// vacate removes the meters of a listing that the sender takes the place of. It
// reports false for a stranger with the same id.
func (r *Roster) vacate(l *Listing, s *Sighting) bool {
	refused := s.Err != nil || l.HasKey() && !s.Security.Decrypted
	if refused && slices.ContainsFunc(l.meters, func(m *Meter) bool { return m.Opened }) {
		return false
	}
	for _, other := range slices.Clone(l.meters) {
		if !other.Heard || l.followsSource() || !refused && !other.HasReading {
			r.remove(other)
		}
	}
	return true
}

// worth ranks unlisted meters for when there are too many. It is ordered by how
// hard they are to invent.
func worth(link meter.Link, decrypted, readable bool) int {
	switch {
	case decrypted:
		return 3
	case link != meter.Radio:
		return 2
	case readable:
		return 1
	}
	return 0
}

// makeRoom reports whether there is a place for one more unlisted meter, and
// frees one if the newcomer is worth more.
func (r *Roster) makeRoom(s *Sighting) bool {
	if len(r.unlisted) < maxUnlisted {
		return true
	}
	newcomer, tried := worth(s.Link, s.isProven(), len(s.Values) > 0), 0
	for m := range r.unlisted {
		if worth(m.Link, m.Opened, m.HasValues) < newcomer || s.Now-m.LastHeard > givesWayAfter {
			r.remove(m)
			return true
		}
		if tried++; tried == evictionSample {
			break
		}
	}
	s.Remark = Crowded
	return false
}
