package roster

import (
	"cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Saved is a meter as the state file has it.
type Saved struct {
	ID           string     `json:"id"`
	Name         string     `json:"name"`
	Manufacturer string     `json:"manufacturer,omitempty"`
	Medium       string     `json:"medium"`
	Source       string     `json:"source"`
	Link         meter.Link `json:"link"`
	Address      string     `json:"address,omitempty"`
	Primary      uint8      `json:"primary,omitempty"`
	TwinAt       string     `json:"twin_at,omitempty"`
	IDFromList   bool       `json:"id_from_list,omitempty"`
	// ListedBy is "id", "source" or empty.
	ListedBy string `json:"listed_by,omitempty"`
	Seat     *Seat  `json:"port,omitempty"`
}

// Seat is a meter's place on a port.
type Seat struct {
	Channel string `json:"channel,omitempty"`
	// SubMeter is 0 for the port's own meter.
	SubMeter uint8 `json:"sub_meter,omitempty"`
}

// Seats returns the place of each meter that is on a port.
func (r *Roster) Seats() map[*Meter]*Seat {
	seats := map[*Meter]*Seat{}
	for _, s := range r.sources {
		for channel, p := range s.ports {
			seats[p.meter] = &Seat{Channel: channel}
			for number, m := range p.subMeters {
				seats[m] = &Seat{channel, number}
			}
		}
	}
	return seats
}

// Save returns what Restore takes.
func (m *Meter) Save(seat *Seat) Saved {
	saved := Saved{
		ID: m.Identity.ID, Name: m.Name, Manufacturer: m.Identity.Manufacturer, Medium: m.Identity.Medium, Source: m.Source,
		Link: m.Link, Address: m.address, Primary: m.primary, TwinAt: m.twinAt, IDFromList: !m.sentID, Seat: seat,
	}
	if m.Listing.followsSource() {
		saved.ListedBy = "source"
	} else if m.Listing != nil {
		saved.ListedBy = "id"
	}
	return saved
}

// Restore adds a meter. Settle must follow, and decides whether it stays.
func (r *Roster) Restore(saved Saved) *Meter {
	m := &Meter{
		Identity: meter.Identity{ID: saved.ID, Manufacturer: saved.Manufacturer, Medium: saved.Medium},
		Name:     saved.Name, Source: saved.Source, Link: saved.Link, Heard: true,
		address: saved.Address, primary: saved.Primary, twinAt: saved.TwinAt, sentID: !saved.IDFromList,
	}
	switch listed := r.listingOf(saved.ID, saved.Address); {
	case saved.ListedBy == "source":
		m.Listing = &Listing{}
	case listed != nil && len(listed.meters) > 0 && !listed.meters[0].Heard:
		r.remove(listed.meters[0]) // Its slot serves the meter itself.
		m.Listing = listed
	case saved.ListedBy == "id":
		m.Listing = &Listing{ID: cmp.Or(saved.ID, saved.Address)}
	}
	r.meters.add(m)
	switch s := r.sources[m.Source]; {
	case s == nil || saved.Seat == nil:
	case saved.Seat.SubMeter == 0:
		s.port(saved.Seat.Channel).meter = m
	default:
		s.port(saved.Seat.Channel).subMeters[saved.Seat.SubMeter] = m
	}
	return m
}
