package collector

import (
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// infoLabels are sorted, and the three that every series of a meter has stand together.
var infoLabels = [...]string{"manufacturer", "medium", "meter", "meter_id", "protocol", "security"}

// meterLabels are made once, and never changed while a scrape may hold them. They
// are one piece of memory, since an estate's scrape goes into fetching them.
type meterLabels struct {
	own, info []*labelPair
	pointers  [len(infoLabels)]*labelPair
	pairs     [len(infoLabels)]labelPair
	values    [len(infoLabels)]string
}

func (r *record) labelPairs() *meterLabels {
	if r.labels == nil {
		l := &meterLabels{values: [...]string{r.identity.Manufacturer, r.identity.Medium, r.name, r.identity.ID, r.protocol, r.security}}
		for i := range infoLabels {
			l.values[i] = strings.Clone(labelText(l.values[i])) // The copies lie in the order of the page.
			l.pairs[i].Name, l.pairs[i].Value, l.pointers[i] = &infoLabels[i], &l.values[i], &l.pairs[i]
		}
		l.own, l.info, r.labels = l.pointers[1:4:4], l.pointers[:], l
	}
	return r.labels
}

// batchSize is how many samples are written at a time, so that the room for
// them stays in the processor's cache however many meters there are.
const batchSize = 256

// page is every sample of one scrape.
type page struct {
	*catalog
	batches [][][]sample // by family
}

func (p *page) add(f *family, labels *[]*labelPair, qualifier *labelPair, value float64) {
	batches := p.batches[f.index]
	if len(batches) == 0 {
		batches = append(batches, nil) // It stays small for a household.
	} else if len(batches[len(batches)-1]) == batchSize {
		batches = append(batches, make([]sample, 0, batchSize))
	}
	last := &batches[len(batches)-1]
	*last = append(*last, sample{labels, qualifier, value})
	p.batches[f.index] = batches
}

func (c *Collector) scrape() *page {
	records, now := c.snapshot()
	p := &page{c.catalog, make([][][]sample, len(c.catalog.all))}
	c.mu.Lock()
	for _, s := range c.sources {
		p.addSource(s)
	}
	c.mu.Unlock()
	for _, r := range records {
		c.mu.Lock()
		if !r.removed {
			c.addReadings(p, r, now)
			c.addHealth(p, r, now)
		}
		c.mu.Unlock()
	}
	return p
}

func (p *page) addSource(s *Source) {
	labels := &[]*labelPair{pair("source", s.status.Name)}
	p.add(p.sourceUp, labels, nil, oneIf(s.status.Up))
	p.add(p.bytes, labels, nil, float64(s.status.Bytes))
	p.add(p.reconnects, labels, nil, float64(s.reconnects))
	p.add(p.crashes, labels, nil, float64(s.crashes))
	p.add(p.frames, labels, nil, float64(s.status.Frames))
	p.add(p.ignored, labels, nil, float64(s.status.Ignored))
	for i, reason := range frameReasons {
		p.add(p.frameErrors, labels, pair("reason", string(reason)), float64(s.frameErrors[i]))
	}
}

func (c *Collector) addReadings(p *page, r *record, now time.Duration) {
	own := &r.labelPairs().own
	for v := range c.currentValues(r, now) {
		reading := p.lookup(v)
		p.add(reading.family, own, reading.qualifier, inBaseUnit(v))
	}
	for _, b := range r.billing {
		p.add(p.billing[b.Quantity], own, pair("date", b.Date.String()), inBaseUnit(meter.Value{Unit: b.Unit, Number: b.Number * r.multiplier(b.Quantity)}))
	}
	if len(r.registers) == 0 || !c.isUp(r, now) {
		return
	}
	for name, register := range r.registers {
		if c.isFresh(r, &register.pace, now) {
			p.add(p.register, new(append(*own, pair("register", name), pair("unit", register.unit))), nil, register.number)
		}
	}
}

func (c *Collector) addHealth(p *page, r *record, now time.Duration) {
	labels := r.labelPairs()
	own := &labels.own
	p.add(p.up, own, nil, oneIf(c.isUp(r, now)))
	p.add(p.telegrams, own, nil, float64(r.telegrams))
	p.add(p.held, own, nil, float64(r.held))
	if r.protocol != "" {
		p.add(p.info, &labels.info, nil, 1)
	}
	if r.hasReading() {
		p.add(p.lastReading, own, nil, float64(r.lastReading.UnixMilli())/1000)
	}
	if signal := c.freshSignal(r, now); signal != 0 {
		p.add(p.signal, own, nil, signal)
	}
	if r.hasStatus {
		for bit, alarm := range p.alarmLabels {
			p.add(p.alarm, own, alarm, oneIf(r.alarms&(1<<bit) != 0))
		}
	}
	for bit, hazard := range p.hazardLabels {
		if r.knownHazards&(1<<bit) != 0 {
			p.add(p.alarm, own, hazard, oneIf(r.hazards&(1<<bit) != 0))
		}
	}
	if location := r.location(); location != "" {
		p.add(p.location, own, pair("location", location), 1)
	}
	// A counter that starts at 0 lets increase() see the first failure.
	expected := meter.MissingKey
	if r.hasKey || c.config.GeneralKey {
		expected = meter.WrongKey
	}
	for i, count := range r.failures {
		if count > 0 || keyReasons[i] == expected {
			p.add(p.failures, own, p.keyReasonLabels[i], float64(count))
		}
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
