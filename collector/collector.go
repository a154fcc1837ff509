// Package collector keeps the latest values of every meter, guards them against
// readings that would mislead, and exports them to Prometheus.
//
// Each package under internal answers one question, and knows none of the others.
// The function take in pipeline.go shows the order in which a telegram meets them.
package collector

import (
	"log/slog"
	"sync"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/page"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Config says which meters and sources there are.
type Config struct {
	Sources []SourceConfig
	// Meters are the listed meters. With none, all that is heard is exported.
	Meters []MeterConfig
	// StaleAfter replaces the learnt age at which values vanish, if it is not 0.
	StaleAfter time.Duration
	// Registers exports the numbers that are no main value.
	Registers bool
	// GeneralKey says that some key is tried on any meter.
	GeneralKey bool
	// Capture says that the telegrams are a recording in no certain order. Nothing
	// then goes stale, or is refused because of earlier totals or counters.
	Capture bool
	// Clock replaces the system's clocks, for a simulation. It returns the time of
	// day, which may be wrong or jump, and a time that only runs on, from any
	// origin. Only New reads this field.
	Clock func() (wall time.Time, steady time.Duration)
}

// SourceConfig names a source. Names are unique.
type SourceConfig struct {
	Name string
	// URL is shown to people, so it must hold no password.
	URL string
}

// MeterConfig lists a meter by its id, or as the one meter on a source. Names
// and ids are unique.
type MeterConfig struct {
	Name, ID, Source string
	// Credentials are only compared: a meter with a key takes no plain data, and
	// a new key starts a new counter.
	Credentials meter.Credentials
	StaleAfter  time.Duration
	Multipliers map[meter.Quantity]float64
	// Location is the flat or building that the meter belongs to, or empty.
	Location string
}

// Collector is the store of latest values, and a prometheus.Collector. It is
// safe for concurrent use.
type Collector struct {
	journal *journal
	catalog *page.Catalog

	// mu guards all below and every record. A scrape holds it for one meter at a
	// time, and nobody holds it during I/O.
	mu         sync.Mutex
	clock      clock
	rules      rules
	sources    []*Source
	roster     roster.Roster
	records    records
	neighbours neighbours
}

// rules are the settings that hold for every meter.
type rules struct {
	staleAfter                     time.Duration
	registers, generalKey, capture bool
	catalog                        *page.Catalog
}

// New returns an empty store that logs what is wrong with meters, each thing
// once. The logger may be nil.
func New(config Config, logger *slog.Logger) *Collector {
	c := &Collector{clock: newClock(config.Clock), journal: newJournal(logger), catalog: page.NewCatalog(), neighbours: neighbours{}}
	c.records.rules = &c.rules
	c.Configure(config)
	return c
}

// Source returns the sink for a configured source, or nil. It stays valid for
// as long as a source of that name is configured.
func (c *Collector) Source(name string) *Source {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.sourceNamed(name)
}

func (c *Collector) sourceNamed(name string) *Source {
	for _, s := range c.sources {
		if s.status.Name == name {
			return s
		}
	}
	return nil
}

// locked runs work under the lock, which a panic does not leave held.
func (c *Collector) locked(work func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	work()
}

// snapshot returns the meters as they are now, to be visited one by one.
func (c *Collector) snapshot() (meters []*roster.Meter, at moment) {
	c.locked(func() { meters, at = c.roster.Meters(), c.clock.read() })
	return meters, at
}

// visit locks the store for one meter of a snapshot, unless that has gone.
func (c *Collector) visit(m *roster.Meter, work func(*record)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if m != nil && !m.Removed {
		work(c.records.of(m))
	}
}
