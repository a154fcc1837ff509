package roster

import (
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Meter is one exported meter. No two have the same name, id and medium.
type Meter struct {
	Identity meter.Identity
	// Name is the listed name, or else the id, or else where it was heard.
	Name string
	// Listing is nil if it is not listed.
	Listing *Listing
	// Source is where it was last heard, or where it is listed.
	Source string
	Standing
	// Slot is a small number that no other meter on the roster has.
	Slot int32
	Link meter.Link
	// Heard is false for a placeholder, which stands in for a listed meter.
	Heard bool
	// Removed says that it is no longer on the roster.
	Removed bool

	primary uint8
	// sentID says that the id is from the meter, and not just from the list.
	sentID bool
	// address is a DLMS system title.
	address string
	// twinAt is where it is wired, if a meter elsewhere had its id first.
	twinAt string
}

// Standing is how far a meter has proved itself. The roster's user keeps it up to date.
type Standing struct {
	LastHeard time.Duration
	// UpUntil is when its last reading goes stale.
	UpUntil time.Duration
	// Opened says that a key has fitted.
	Opened, HasReading, HasValues bool
}

// IsUp reports whether the meter's readings are current.
func (s Standing) IsUp(now time.Duration) bool { return s.HasReading && now <= s.UpUntil }

// IsKeyed reports whether the meter takes no plain data.
func (m *Meter) IsKeyed() bool { return m.Opened || m.Listing.HasKey() }

// Note records that a telegram counts as this meter's.
func (m *Meter) Note(s *Sighting) {
	m.Heard, m.Link, m.Source, m.primary = true, s.Link, s.Source, s.Primary
	m.sentID = m.sentID || s.Meter.ID != ""
	if s.Address != "" {
		m.address = s.Address
	}
}

func (m *Meter) hasAddress(address string) bool {
	return address == "" || m.address == "" || address == m.address
}

// isProvisional reports whether the meter's number is still unknown.
func (m *Meter) isProvisional() bool { return m.Identity.ID == "" || m.Identity.ID == m.address }

// isBlank reports whether an id is the one that meters have before they are given one.
func isBlank(id string) bool { return id != "" && id[len(id)-1] == '0' && meterid.Fold(id) == "0" }

// Listing lists a meter by its id, or as the one meter on a source.
type Listing struct {
	Name, ID, Source, Location string
	StaleAfter                 time.Duration
	Multipliers                map[meter.Quantity]float64
	// KeyMark changes with the keys, and is 0 without any.
	KeyMark uint32

	// meters is never empty: a placeholder stands in until the meter is heard.
	// There are several where one id is used for several media.
	meters []*Meter
}

// HasKey may be asked of a meter that has no listing.
func (l *Listing) HasKey() bool { return l != nil && l.KeyMark != 0 }

// followsSource reports whether this is whichever meter is on a source.
func (l *Listing) followsSource() bool { return l != nil && l.ID == "" }

func (l *Listing) name() string {
	if l == nil {
		return ""
	}
	return l.Name
}
