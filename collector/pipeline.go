package collector

import (
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/trust"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// arrival is a telegram on its way into the store.
type arrival struct {
	roster.Sighting
	moment
	pending
	source *Source
	// began is earlier than now for the later frames of an answer.
	began time.Duration
	// captured is when a relay got these values, by its own clock; zero if unknown.
	captured time.Time
}

// take passes a telegram through the guards, each once.
func (c *Collector) take(a *arrival) {
	if a.Err != nil && !slices.Contains(keyReasons[:], a.Err.Reason) {
		c.takeBadFrame(a)
		return
	}
	if a.source.status.Frames++; a.Kind != meter.Data {
		return
	}
	m := c.roster.Find(&a.Sighting) // Whose is it?
	if c.heed(m, a); m != nil && c.update(c.records.of(m), a) {
		c.takeRelayed(m, a)
	}
}

// update applies a telegram to its meter, and reports whether it was taken.
func (c *Collector) update(r *record, a *arrival) bool {
	if a.Err != nil {
		r.refuse(a, c.inLightOfList(r.meter, a))
		return false
	}
	if r.meter.IsKeyed() && !a.Security.Decrypted && len(a.Values)+len(a.SubMeters)+len(a.Billing) == 0 {
		r.noteAnnouncement(a)
		return false
	}
	situation := r.situation(a)
	if !c.rules.capture && r.trust.IsCopy(a.Telegram, &situation) { // Is it a copy?
		r.noteCopy(a)
		return false
	}
	if err := c.vet(r, a, &situation); err != nil { // Is it forged?
		r.refuse(a, err)
		return false
	}
	if !a.Waiting || len(a.Values) > 0 { // Another receiver may be able to read its copy.
		r.trust.Remember(a.Telegram, &situation)
	}
	r.accept(a) // Can its totals be believed, and how long is it fresh?
	return true
}

func (c *Collector) vet(r *record, a *arrival, situation *trust.Situation) *meter.Error {
	if c.rules.capture {
		return trust.VetProtection(a.Telegram, situation.Keyed)
	}
	return r.trust.Vet(a.Telegram, situation)
}

// heed acts on what the roster has found, and on its remark.
func (c *Collector) heed(m *roster.Meter, a *arrival) {
	if m == nil {
		a.source.status.Ignored++
	}
	if m == nil || a.Remark == roster.StandIn {
		c.neighbours.note(a)
	}
	switch said := &a.source.logged; {
	case a.Remark == roster.Renumbered:
		c.records.of(m).failures = nil
	case a.Remark == roster.Crowded && a.isDue(said, topicCrowded):
		a.warn("", "More than 1,000 meters are heard, and the rest are not exported. List yours in the configuration or a key file.", nil)
	case a.Remark == roster.Clash && a.isDue(said, topicClash):
		a.warn(a.Meter.ID, "Another manufacturer's meter has the same id and medium. Only the one heard first is exported.", nil)
	case a.Remark == roster.Twin && a.isDue(said, topicTwin):
		a.warn(m.Name, "Another meter has the same id, so this one is named after its source. Give each a name in the configuration.", nil)
	}
}

// takeRelayed stores the readings that a meter relays, each under its own id.
func (c *Collector) takeRelayed(relay *roster.Meter, a *arrival) {
	for _, sub := range a.SubMeters {
		relayed := *a
		relayed.captured, relayed.Remark = sub.Captured, 0
		relayed.Telegram = &meter.Telegram{
			Protocol: a.Protocol, Link: a.Link, Meter: sub.Meter, Values: sub.Values, Clock: a.Clock,
			Security: meter.Security{Scheme: a.Security.Scheme, Decrypted: a.Security.Decrypted},
		}
		if m := c.roster.FindRelayed(&relayed.Sighting, relay, sub.Channel, a.SubMeters); m != nil {
			c.update(c.records.of(m), &relayed)
		}
		a.entries = relayed.entries
	}
}

// inLightOfList corrects a failure of a DLMS meter, whose id is encrypted. The
// decoder has tried the listed keys, but cannot know that one was meant for it.
func (c *Collector) inLightOfList(m *roster.Meter, a *arrival) *meter.Error {
	switch {
	case a.Err.Reason != meter.MissingKey || a.Address == "":
	case m.Listing.HasKey():
		return &meter.Error{Reason: meter.WrongKey, Detail: "ciphering: the message from system title " + a.Address + " makes no sense under the key"}
	case m.Listing == nil && c.roster.ListsIDs():
		return &meter.Error{Reason: meter.MissingKey, Detail: a.Err.Detail + "; if this is a listed meter, check its key, and give it its source in the configuration"}
	}
	return a.Err
}

func (c *Collector) takeBadFrame(a *arrival) {
	s, unknownFormat := a.source, a.Err.Reason == meter.Unsupported
	// That a neighbour's format is unknown is nothing for the user to mend.
	if unknownFormat && a.Link == meter.Radio && a.Meter.ID != "" && c.roster.IsNeighbour(a.Meter) {
		s.status.Frames++
		c.heed(nil, a)
		return
	}
	reason := s.countFrameError(a.Err.Reason)
	s.noteFailure(a.Err)
	// A listed meter that cannot be read must not pass for one that is not heard.
	if m := c.roster.Awaited(&a.Sighting); unknownFormat && m != nil && !m.HasReading {
		c.records.of(m).failure = meter.Unsupported
	}
	if a.isDue(&s.logged, topicFrameError+topic(reason)) {
		a.warn("", frameReasons[reason].Cure(), a.Err)
	}
}

// concludeRecording lets the totals of a file reach their last values.
func (c *Collector) concludeRecording(source string) {
	for _, m := range c.roster.Meters() {
		if m != nil && m.Source == source {
			c.records.of(m).values.conclude(m.Listing)
		}
	}
}
