// Package page answers one question: how is this written on the metrics page?
// The name of every metric about meters and sources stands here, once.
package page

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// batchSize is how many samples are written at a time, so that the room for
// them stays in the processor's cache however many meters there are.
const batchSize = 256

// Page is every sample of one scrape.
type Page struct {
	*Catalog
	batches [][][]sample // by family
	// subjects are the labels of each meter and source.
	subjects   []Subject
	qualifiers []qualifier
	known      map[qualifier]uint32
}

// Subject is the labels of a meter, or in Name that of a source.
type Subject struct {
	Name, ID, Medium, Manufacturer, Protocol, Security string
}

// qualifier is the values of up to two further labels.
type qualifier [2]string

// sample is small, since an estate's page has millions.
type sample struct {
	subject, qualifier uint32
	value              float64
}

// NewPage returns an empty page with room for so many meters and sources.
func (c *Catalog) NewPage(subjects int) *Page {
	return &Page{
		Catalog: c, batches: make([][][]sample, len(c.all)), subjects: make([]Subject, 0, subjects),
		qualifiers: slices.Clone(c.qualifiers), known: map[qualifier]uint32{},
	}
}

// Begin names the meter or source that the next samples are about.
func (p *Page) Begin(s Subject) {
	for _, text := range [...]*string{&s.Name, &s.ID, &s.Medium, &s.Manufacturer, &s.Protocol, &s.Security} {
		if !utf8.ValidString(*text) {
			*text = LabelText(*text)
		}
	}
	p.subjects = append(p.subjects, s)
}

// LabelText is the last guard against text that would fail a whole scrape.
func LabelText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

func (p *Page) add(f *family, qualifier uint32, value float64) {
	batches := p.batches[f.index]
	if len(batches) == 0 {
		batches = append(batches, nil) // It stays small for a household.
	} else if len(batches[len(batches)-1]) == batchSize {
		batches = append(batches, make([]sample, 0, batchSize))
	}
	last := &batches[len(batches)-1]
	*last = append(*last, sample{uint32(len(p.subjects) - 1), qualifier, value})
	p.batches[f.index] = batches
}

func (p *Page) qualify(first, second string) uint32 {
	q := qualifier{first, second}
	index, found := p.known[q]
	if !found {
		index = uint32(len(p.qualifiers))
		p.known[q], p.qualifiers = index, append(p.qualifiers, qualifier{LabelText(first), LabelText(second)})
	}
	return index
}

// Value adds a reading.
func (p *Page) Value(v meter.Value) {
	reading := p.lookup(v)
	p.add(reading.family, reading.qualifier, inBaseUnit(v))
}

// Counted adds the consumption that belongs to a total. Another multiplier gives
// another series, so that no query takes the change for consumption.
func (p *Page) Counted(v meter.Value, multiplier float64) {
	total := p.lookup(v)
	f, qualifier := p.counted[total.family], total.qualifier
	if f == nil {
		return
	}
	if multiplier != 1 {
		if text := strconv.FormatFloat(multiplier, 'g', -1, 64); v.Tariff > 0 {
			qualifier = p.qualify(p.qualifiers[qualifier][0], text)
		} else {
			qualifier = p.qualify(text, "")
		}
	}
	p.add(f, qualifier, inBaseUnit(v))
}

// Billing adds a value on a due date.
func (p *Page) Billing(b meter.BillingValue) {
	p.add(p.billing[b.Quantity], p.qualify(b.Date.String(), ""), inBaseUnit(meter.Value{Unit: b.Unit, Number: b.Number}))
}

// Register adds a number that is no main value.
func (p *Page) Register(name, unit string, number float64) {
	p.add(p.register, p.qualify(name, unit), number)
}

// Health is how a meter is doing. Its zero parts are left out.
type Health struct {
	Up, Heard, HasStatus  bool
	Alarms                meter.Alarms
	Hazards, KnownHazards meter.Hazards
	Telegrams, HeldValues uint64
	HeldFor               time.Duration
	LastReading           time.Time
	Signal                float64
	Location              string
}

// Health adds a meter's state.
func (p *Page) Health(h *Health) {
	p.add(p.up, 0, oneIf(h.Up))
	p.add(p.telegrams, 0, float64(h.Telegrams))
	p.add(p.held, 0, float64(h.HeldValues))
	if h.Heard {
		p.add(p.info, 0, 1)
	}
	if !h.LastReading.IsZero() {
		p.add(p.lastReading, 0, float64(h.LastReading.UnixMilli())/1000)
	}
	if h.HeldFor > 0 {
		p.add(p.heldFor, 0, h.HeldFor.Round(time.Second).Seconds())
	}
	if h.Signal != 0 {
		p.add(p.signal, 0, h.Signal)
	}
	if h.Location != "" {
		p.add(p.location, p.qualify(h.Location, ""), 1)
	}
	if h.HasStatus {
		for bit, alarm := range p.alarmLabels {
			p.add(p.alarm, alarm, oneIf(h.Alarms&(1<<bit) != 0))
		}
	}
	for bit, hazard := range p.hazardLabels {
		if h.KnownHazards&(1<<bit) != 0 {
			p.add(p.alarm, hazard, oneIf(h.Hazards&(1<<bit) != 0))
		}
	}
}

// KeyFailures adds how many of a meter's telegrams were refused for one reason.
func (p *Page) KeyFailures(reason meter.Reason, count uint64) {
	p.add(p.failures, p.qualify(string(reason), ""), float64(count))
}

// Source is how a source is doing.
type Source struct {
	Up                                          bool
	Bytes, Reconnects, Crashes, Frames, Ignored uint64
}

// Source adds a source's state.
func (p *Page) Source(s Source) {
	p.add(p.sourceUp, 0, oneIf(s.Up))
	p.add(p.bytes, 0, float64(s.Bytes))
	p.add(p.reconnects, 0, float64(s.Reconnects))
	p.add(p.crashes, 0, float64(s.Crashes))
	p.add(p.frames, 0, float64(s.Frames))
	p.add(p.ignored, 0, float64(s.Ignored))
}

// FrameErrors adds how many of a source's frames were refused for one reason.
func (p *Page) FrameErrors(reason meter.Reason, count uint64) {
	p.add(p.frameErrors, p.qualify(string(reason), ""), float64(count))
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
