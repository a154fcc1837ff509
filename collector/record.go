package collector

import (
	"cmp"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// record is all that is known about one exported meter. What every telegram
// touches stands together, at the top.
type record struct {
	identity meter.Identity
	// protocol is empty for a placeholder.
	protocol, security, source string
	series                     []series
	power                      powerHistory
	settings
	readings    pace
	lastReading time.Time
	lastHeard   time.Duration
	telegrams   uint64
	signal      float64
	notice      string
	failure     meter.Reason
	logged      logged
	link        meter.Link
	hasStatus   bool
	alarms      meter.Alarms
	// unprotected says that the values came without a key.
	unprotected bool
	// sentID says that the id is from the meter, and not just from the list.
	sentID bool
	trust

	index                 int // in Collector.records
	removed               bool
	listing               *listing // nil if it is not listed
	name                  string
	labels                *meterLabels // nil until it is scraped
	address, profile      string
	registers             map[string]*register
	held                  uint64
	heldSince             time.Time
	billing               []meter.BillingValue
	hazards, knownHazards meter.Hazards
	failures              [len(keyReasons)]uint64
}

// settings are copied from the listing, to spare every telegram a look there.
type settings struct {
	hasKey      bool
	staleAfter  time.Duration
	multipliers map[meter.Quantity]float64
}

func (r *record) location() string {
	if r.listing == nil {
		return ""
	}
	return r.listing.Location
}

func (r *record) hasReading() bool { return !r.lastReading.IsZero() }

func (r *record) multiplier(q meter.Quantity) float64 {
	return cmp.Or(r.multipliers[q], 1)
}

// describe notes how the meter is heard. A telegram that only names its meter
// is often plain, and says nothing about how the readings are protected.
func (r *record) describe(a *arrival, hasValues bool) {
	security := cmp.Or(a.Security.Scheme, "none")
	if r.protocol != "" && !hasValues && (a.Security.Scheme == "" || r.hasReading()) {
		security = r.security
	}
	if r.protocol != a.Protocol || r.security != security {
		r.protocol, r.security, r.labels = a.Protocol, security, nil
	}
	r.link, r.source, r.sentID = a.Link, a.source.status.Name, r.sentID || a.Meter.ID != ""
	if a.Address != "" {
		r.address = a.Address
	}
	if a.Profile != "" {
		r.profile = a.Profile
	}
}
