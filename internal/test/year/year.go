// Package year plays a year in the life of a house or a building, with its
// faults, restarts and power cuts, through the real decoders and collector.
package year

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The simulation's times.
const (
	// Step is the time between two scrapes, and between the quickest meter's telegrams.
	Step = 10 * time.Minute
	Day  = 24 * time.Hour
	Days = 365

	saveInterval = 2 * Step
)

// Start is the midnight at which the year begins.
func Start() time.Time { return time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC) }

// Alert is one that may fire in a span of time, or must.
type Alert struct {
	// Meter is empty for any.
	Name, Meter string
	From, To    time.Duration
	Must        bool
}

// Year is one site's year.
type Year struct {
	Meters []*Meter
	Alerts []Alert

	random *rand.Rand
	now    time.Duration
	agenda map[time.Duration][]func()
	// slots are the free spans for faults, which so never meet each other.
	slots    []time.Duration
	sources  []string
	exporter exporter
	// paused says that Prometheus does not scrape.
	paused bool
}

// exporter is the process, and its state file.
type exporter struct {
	// store is nil while the process is not running.
	store    *collector.Collector
	decoders map[string]*decoders.Decoder
	state    bytes.Buffer
	// clockError is how far the wall clock is behind, and stops how many reasons
	// there are for it not to run.
	clockError time.Duration
	stops      int
}

func newYear(seed uint64, sources ...string) *Year {
	y := &Year{random: rand.New(rand.NewPCG(seed, 11)), agenda: map[time.Duration][]func(){}, sources: sources}
	// No fault straddles the end of a month. One month is kept for a long outage.
	outage := 1 + y.random.IntN(10)
	for month := range 12 {
		first := Start().AddDate(0, month, 0).Sub(Start())
		if month == outage {
			y.stop(first+2*Day+y.within(Day), 21*Day, false)
			continue
		}
		for day := 3; day < 24; day += 5 {
			y.slots = append(y.slots, first+time.Duration(day)*Day)
		}
		for range 2 {
			y.stop(first+2*Day+y.within(23*Day), y.within(time.Hour), y.random.IntN(2) == 0)
		}
	}
	y.random.Shuffle(len(y.slots), func(i, j int) { y.slots[i], y.slots[j] = y.slots[j], y.slots[i] })
	y.stop(y.slot(), 3*Day, true)
	y.pause(y.slot())
	return y
}

// pause keeps Prometheus from scraping for an hour.
func (y *Year) pause(from time.Duration) {
	y.during(from, time.Hour, &y.paused)
	y.Alerts = append(y.Alerts, Alert{"SmartmeterExporterDown", "", from, from + time.Hour, false})
}

func (y *Year) within(span time.Duration) time.Duration {
	return time.Duration(y.random.Int64N(int64(span/Step))) * Step
}

// slot returns the start of four days in which no other fault happens.
func (y *Year) slot() time.Duration {
	at := y.slots[0] + y.within(Day)
	y.slots = y.slots[1:]
	return at
}

func (y *Year) at(when time.Duration, do func()) { y.agenda[when] = append(y.agenda[when], do) }

func (y *Year) during(from, length time.Duration, flag *bool) {
	y.at(from, func() { *flag = true })
	y.at(from+length, func() { *flag = false })
}

// duringRestart lets a fault begin just before a clean restart.
func (y *Year) duringRestart(length time.Duration, flag *bool) {
	at := y.slot()
	y.during(at, length, flag)
	y.stop(at+Step, 0, false)
}

// stop takes the exporter away. After a power cut, its clock is wrong for a while.
func (y *Year) stop(from, length time.Duration, powerCut bool) {
	e := &y.exporter
	y.at(from, func() {
		if e.stops++; !powerCut {
			y.save(true)
		}
		e.store = nil
	})
	y.at(from+length, func() {
		if e.stops--; powerCut {
			e.clockError = length + saveInterval
		}
	})
	y.at(from+length+2*Step, func() { e.clockError = 0 })
	y.Alerts = append(y.Alerts, Alert{"SmartmeterExporterDown", "", from, from + length + Step, length > Day})
}

func (y *Year) save(last bool) {
	if e := &y.exporter; e.store != nil {
		e.state.Reset()
		must(e.store.Save(&e.state, last))
	}
}

func must(err error) {
	if err != nil {
		panic(fmt.Errorf("the simulation is broken: %w", err))
	}
}

func (y *Year) config() collector.Config {
	config := collector.Config{Clock: func() (time.Time, time.Duration) { return Start().Add(y.now - y.exporter.clockError), y.now }}
	for _, name := range y.sources {
		config.Sources = append(config.Sources, collector.SourceConfig{Name: name})
	}
	for _, m := range y.Meters {
		if m.listing.ID+m.listing.Source != "" {
			config.Meters = append(config.Meters, m.listing)
		}
	}
	return config
}

func (y *Year) reload() {
	if y.exporter.store != nil {
		y.exporter.store.Configure(y.config())
	}
}

func (y *Year) start() {
	e := &y.exporter
	e.store, e.decoders = collector.New(y.config(), nil), map[string]*decoders.Decoder{}
	if e.state.Len() > 0 {
		must(e.store.Restore(bytes.NewReader(e.state.Bytes())))
	}
	for _, name := range y.sources {
		sink := e.store.Source(name)
		sink.Up("")
		decoder, err := decoders.New(decoders.Options{Keys: keyring{y}}, func(t *meter.Telegram) { sink.Telegram("", t) })
		must(err)
		e.decoders[name] = decoder
	}
}

// send passes a frame to the exporter, if that is running.
func (y *Year) send(source string, frame []byte) {
	if y.exporter.store != nil {
		_, _ = y.exporter.decoders[source].Write(frame)
		y.exporter.decoders[source].EndMessage()
	}
}

// Run plays the year. It calls scrape at each step, with nil while the exporter is away.
func (y *Year) Run(scrape func(at time.Duration, store *collector.Collector)) {
	for at := time.Duration(0); at <= Days*Day; at += Step {
		y.now = max(y.now, at)
		for _, do := range y.agenda[at] {
			do()
		}
		if y.exporter.store == nil && y.exporter.stops == 0 {
			y.start()
		}
		for _, m := range y.Meters {
			m.advance(at)
		}
		if at%saveInterval == 0 {
			y.save(false)
		}
		if !y.paused {
			scrape(at, y.exporter.store)
		}
	}
}

// HasJustChanged reports whether something on the agenda is at most a step away.
func (y *Year) HasJustChanged() bool {
	at := y.now.Truncate(Step)
	return len(y.agenda[at-Step])+len(y.agenda[at])+len(y.agenda[at+Step]) > 0
}

// keyring has the keys of the list as it is now.
type keyring struct{ *Year }

func (k keyring) For(id string) []meter.Credentials {
	for _, m := range k.Meters {
		if m.listing.ID == id {
			return []meter.Credentials{m.listing.Credentials}
		}
	}
	return nil
}

func (keyring) Listed() []meter.Credentials { return nil }
