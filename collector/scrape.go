package collector

import (
	"io"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/page"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Describe implements prometheus.Collector.
func (c *Collector) Describe(descs chan<- *prometheus.Desc) { c.catalog.Describe(descs) }

// Collect implements prometheus.Collector.
func (c *Collector) Collect(metrics chan<- prometheus.Metric) { c.scrape().Collect(metrics) }

// WriteText writes what Collect sends in Prometheus's text format, unsorted. For
// thousands of meters, that takes a fraction of the time and memory that a
// registry needs to check and sort the whole page.
func (c *Collector) WriteText(w io.Writer) error { return c.scrape().WriteText(w) }

func (c *Collector) scrape() (p *page.Page) {
	meters, at := c.snapshot()
	c.locked(func() {
		p = c.catalog.NewPage(len(meters) + len(c.sources))
		for _, s := range c.sources {
			s.addTo(p)
		}
	})
	for _, m := range meters {
		c.visit(m, func(r *record) { r.addTo(p, at) })
	}
	return p
}

func (s *Source) addTo(p *page.Page) {
	p.Begin(page.Subject{Name: s.status.Name})
	p.Source(page.Source{
		Up: s.status.Up, Bytes: s.status.Bytes, Reconnects: s.reconnects, Crashes: s.crashes, Frames: s.status.Frames, Ignored: s.status.Ignored,
	})
	for i, reason := range frameReasons {
		p.FrameErrors(reason, s.frameErrors[i])
	}
}

func (r *record) addTo(p *page.Page, at moment) {
	m := r.meter
	p.Begin(page.Subject{Name: m.Name, ID: m.Identity.ID, Medium: m.Identity.Medium, Manufacturer: m.Identity.Manufacturer, Protocol: r.protocol, Security: r.security})
	r.eachValue(at.now, p.Value)
	r.eachBilling(p.Billing)
	for i := range r.values.entries {
		e := &r.values.entries[i]
		if counted, known := e.guard.Counted(); known && r.shows(e, at.now) && !r.rules.capture {
			factor := multiplier(m.Listing, e.quantity)
			p.Counted(e.value(e.unit, counted*factor), factor)
		}
	}
	for name, register := range r.values.registers {
		if m.IsUp(at.now) && register.pace.IsFresh(r.rule(firstValueLifetime), at.now) {
			p.Register(name, register.unit, register.number)
		}
	}
	p.Health(&page.Health{
		Up: m.IsUp(at.now), Heard: m.Heard, HasStatus: r.hasStatus, Alarms: r.alarms, Hazards: r.hazards, KnownHazards: r.knownHazards,
		Telegrams: r.telegrams, HeldValues: r.values.held, HeldFor: r.values.heldFor(at.now),
		LastReading: r.lastReadingAt(at), Signal: r.freshSignal(at.now), Location: r.location(),
	})
	r.addFailures(p)
}

func (r *record) addFailures(p *page.Page) {
	// A counter that starts at 0 lets increase() see the first failure.
	expected := meter.MissingKey
	if r.meter.Listing.HasKey() || r.rules.generalKey {
		expected = meter.WrongKey
	}
	if r.failures == nil {
		p.KeyFailures(expected, 0)
		return
	}
	for i, count := range r.failures {
		if count > 0 || keyReasons[i] == expected {
			p.KeyFailures(keyReasons[i], count)
		}
	}
}

// eachValue passes on what is exported of a meter now, multiplied.
func (r *record) eachValue(now time.Duration, visit func(meter.Value)) {
	show := func(k kind, unit meter.Unit, number float64) {
		visit(k.value(unit, number*multiplier(r.meter.Listing, k.quantity)))
	}
	up, fresh, net := r.meter.IsUp(now), r.rule(firstValueLifetime), kind{quantity: meter.NetEnergy}
	for i := range r.values.gauges {
		if g := &r.values.gauges[i]; !g.hidden && (outlastsSilence(g.quantity) || up && g.pace.IsFresh(fresh, now)) {
			show(g.kind, g.unit, g.number)
		}
	}
	for i := range r.values.entries {
		e := &r.values.entries[i]
		if !r.shows(e, now) {
			continue
		}
		show(e.kind, e.unit, e.guard.Reading())
		if number, isNet := e.guard.Net(); isNet && r.values.gauge(net) == nil {
			show(net, e.unit, number)
		}
	}
}

// shows leaves out a total that may be lower than Prometheus has seen it, until
// the meter has been heard again or is plainly silent.
func (r *record) shows(e *totalEntry, now time.Duration) bool {
	isBehind := e.origin&behind != 0 && now < max(r.lifetime(), time.Hour)
	return !e.hidden && !isBehind && !e.guard.IsWithdrawn(now)
}

func (r *record) eachBilling(visit func(meter.BillingValue)) {
	for _, b := range r.values.billing {
		b.Number *= multiplier(r.meter.Listing, b.Quantity)
		visit(b)
	}
}
