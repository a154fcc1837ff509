package collector

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// listing is a listed meter.
type listing struct {
	MeterConfig
	// records is never empty: a placeholder stands in until the meter is heard.
	// There are several where one id is used for several media.
	records []*record
}

func (l *listing) hasKey() bool { return l != nil && !l.Credentials.Key.IsZero() }

// followsSource reports whether this is whichever meter is on a source.
func (l *listing) followsSource() bool { return l != nil && l.ID == "" }

// Configure replaces the configuration. Meters and sources that it still covers
// keep their values.
func (c *Collector) Configure(config Config) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.configureSources(config.Sources)
	listings := c.configureListings(config.Meters)
	c.config = config
	c.config.Sources, c.config.Meters = nil, nil

	clear(c.directory)
	for _, r := range slices.Clone(c.records) {
		c.reassign(r)
	}
	for _, l := range listings {
		if len(l.records) == 0 {
			c.addPlaceholder(l)
		}
	}
	for identity := range c.neighbours {
		if !c.hasList() || c.listed.Get(identity.ID) != nil {
			delete(c.neighbours, identity)
		}
	}
}

func (c *Collector) configureSources(configs []SourceConfig) {
	sources := make([]*Source, len(configs))
	for i, config := range configs {
		s := c.sourceNamed(config.Name)
		if s == nil {
			s = newSource(c, config.Name)
		}
		if s.config != config {
			s.config, s.status.URL = config, config.URL
		}
		s.resident, s.listed, s.keyed = nil, nil, nil
		sources[i] = s
	}
	c.sources = sources
}

func (c *Collector) configureListings(configs []MeterConfig) []*listing {
	listings := make([]*listing, len(configs))
	c.listed = meterid.Map[*listing]{}
	for i, config := range configs {
		l := &listing{MeterConfig: config}
		listings[i] = l
		if l.ID != "" {
			c.listed.Set(l.ID, l)
		}
		switch s := c.sourceNamed(l.Source); {
		case s == nil:
		case l.followsSource():
			s.resident = l
		default:
			s.listed = append(s.listed, l)
		}
	}
	for _, s := range c.sources {
		if s.keyed = firstWithKeys(s.listed); len(s.keyed) == 0 && s.resident == nil && len(c.sources) == 1 {
			s.keyed = firstWithKeys(listings)
		}
	}
	return listings
}

// firstWithKeys stops at two, which is already too many to tell which is meant.
func firstWithKeys(listings []*listing) (keyed []*listing) {
	for _, l := range listings {
		if l.hasKey() && len(keyed) < 2 {
			keyed = append(keyed, l)
		}
	}
	return keyed
}

func (c *Collector) hasList() bool {
	return c.listed.Len() > 0 || slices.ContainsFunc(c.sources, func(s *Source) bool { return s.resident != nil })
}

// reassign finds a record's listing in a new configuration, or removes it.
func (c *Collector) reassign(r *record) {
	s, old := c.sourceNamed(r.source), r.listing
	l := c.listingOf(r.identity.ID, r.address)
	if l == nil && s != nil && s.resident != nil && len(s.resident.records) == 0 && (old.followsSource() || s.isOnlyMeter(r)) {
		l = s.resident
	}
	lostItsID := !r.sentID && !r.isProvisional() && c.listed.Get(r.identity.ID) == nil
	if r.protocol == "" || lostItsID || l == nil && !c.staysUnlisted(r, s) {
		c.remove(r)
		return
	}
	if !sameCredentials(old, l) {
		r.trust, r.logged.topics = trust{}, 0
	}
	if !c.config.Registers {
		r.registers = nil
	}
	if r.identity.ID == "" && old != nil {
		r.name = r.source
	}
	if c.directory.find(r.identity, cmp.Or(nameOf(l), r.name)) != nil {
		c.remove(r) // It has no id, and its name is now another meter's.
		return
	}
	c.identify(r, r.identity, l)
}

// staysUnlisted reports whether a meter that the new list lacks is still exported.
func (c *Collector) staysUnlisted(r *record, s *Source) bool {
	switch {
	case s == nil, r.link == meter.Radio && c.hasList():
		return false
	case r.listing != nil:
		// One that is silent was taken off the list because it was replaced.
		return c.isUp(r, c.instant())
	}
	// One that has only ever failed may turn out to be the meter now listed.
	return r.hasReading() || !r.isProvisional() || len(s.keyed) != 1
}

func nameOf(l *listing) string {
	if l == nil {
		return ""
	}
	return l.Name
}

func sameCredentials(a, b *listing) bool {
	var first, second meter.Credentials
	if a != nil {
		first = a.Credentials
	}
	if b != nil {
		second = b.Credentials
	}
	return bytes.Equal(first.Key.Bytes(), second.Key.Bytes()) && bytes.Equal(first.AuthKey.Bytes(), second.AuthKey.Bytes())
}

// listingOf finds a meter in the list by its id, or else by its address.
func (c *Collector) listingOf(id, address string) *listing {
	for _, name := range [...]string{id, address} {
		if name == "" {
			continue
		}
		if l := c.listed.Get(name); l != nil {
			return l
		}
	}
	return nil
}
