package collector

import (
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Configure replaces the configuration. Meters and sources that it still covers
// keep their values.
func (c *Collector) Configure(config Config) {
	list := roster.Config{Listings: make([]roster.Listing, len(config.Meters)), GeneralKey: config.GeneralKey, Capture: config.Capture}
	for i, m := range config.Meters {
		list.Listings[i] = roster.Listing{
			Name: m.Name, ID: m.ID, Source: m.Source, Location: m.Location,
			StaleAfter: m.StaleAfter, Multipliers: m.Multipliers, KeyMark: keyMark(m.Credentials),
		}
	}
	for _, s := range config.Sources {
		list.Sources = append(list.Sources, s.Name)
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	c.rules = rules{config.StaleAfter, config.Registers, config.GeneralKey, config.Capture, c.catalog}
	c.configureSources(config.Sources)
	c.roster.Configure(list, c.clock.read().now)
	c.records.reconfigure(c.roster.Meters())
	maps.DeleteFunc(c.neighbours, func(identity meter.Identity, _ Neighbour) bool {
		return !c.roster.HasList() || c.roster.Lists(identity.ID)
	})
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
		sources[i] = s
	}
	c.sources = sources
}

// keyMark shows that a key was changed. Its 32 bits tell nothing useful about
// the key, so the state file may have them.
func keyMark(credentials meter.Credentials) uint32 {
	if credentials.Key.IsZero() {
		return 0
	}
	sum := sha256.Sum256(slices.Concat([]byte("smartmeter_exporter key mark"), credentials.Key.Bytes(), credentials.AuthKey.Bytes()))
	return max(binary.BigEndian.Uint32(sum[:]), 1)
}
