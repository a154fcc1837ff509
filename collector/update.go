package collector

import (
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// update applies a telegram to its meter, and reports whether it was taken.
func (c *Collector) update(r *record, a *arrival) bool {
	if a.Err != nil {
		c.refuse(r, a, c.inLightOfList(r, a))
		return false
	}
	if r.isKeyed() && !a.Security.Decrypted && len(a.Values) == 0 && len(a.SubMeters) == 0 {
		// Meters announce themselves in the clear. That is no attack, and no news.
		if r.protocol == "" {
			r.describe(a, false)
		}
		return false
	}
	if c.isCopy(r, a) {
		if a.Signal != 0 && (r.signal == 0 || a.Signal > r.signal) {
			r.signal = a.Signal
		}
		return false
	}
	if err := c.vet(r, a); err != nil {
		c.refuse(r, a, err)
		return false
	}
	c.accept(r, a)
	return true
}

// inLightOfList corrects a failure of a DLMS meter, whose id is encrypted. The
// decoder has tried the listed keys, but cannot know that one was meant for it.
func (c *Collector) inLightOfList(r *record, a *arrival) *meter.Error {
	switch {
	case a.Err.Reason != meter.MissingKey || a.Address == "":
	case r.hasKey:
		return &meter.Error{Reason: meter.WrongKey, Detail: "ciphering: the message from system title " + a.Address + " makes no sense under the key"}
	case r.listing == nil && c.listed.Len() > 0:
		return &meter.Error{Reason: meter.MissingKey, Detail: a.Err.Detail + "; if this is a listed meter, check its key, and give it its source in the configuration"}
	}
	return a.Err
}

func (c *Collector) refuse(r *record, a *arrival, err *meter.Error) {
	reason := slices.Index(keyReasons[:], err.Reason)
	r.failures[reason]++
	r.failure, r.lastHeard = err.Reason, a.now
	if len(r.series) == 0 && !r.opened {
		r.lastReading, r.readings = time.Time{}, pace{}
		if standsIn := r.identity.ID == "" && a.Link != meter.Port; !standsIn {
			r.describe(a, false)
		}
	}
	if a.Signal != 0 {
		r.signal = a.Signal
	}
	a.source.noteFailure(err)
	if a.isDue(&r.logged, topicKeyFailure+topic(reason)) {
		a.warn(r, err.Reason.Cure(), err)
		r.logged.complained, r.logged.complainedAt = true, a.now
	}
}

func (c *Collector) accept(r *record, a *arrival) {
	status := &a.source.status
	if a.Security.Decrypted && r.unprotected && !c.config.Capture {
		// Plain values from before may be forged, and would hold back the true ones.
		r.series, r.registers, r.power = nil, nil, powerHistory{}
	}
	if a.began = a.now; a.Link == meter.Bus {
		a.began = a.source.answer.join(r, a)
	}
	r.unprotected = !a.Security.Decrypted
	r.remember(a)
	r.describe(a, len(a.Values) > 0)
	if r.identity.Manufacturer == "" && a.Meter.Manufacturer != "" {
		r.identity.Manufacturer, r.labels = a.Meter.Manufacturer, nil
	}
	r.lastHeard, r.signal = a.now, a.Signal
	r.telegrams++
	status.Opened++
	if a.HasStatus {
		r.hasStatus, r.alarms = true, a.Alarms
	}
	r.hazards, r.knownHazards = r.hazards&^a.KnownHazards|a.Hazards&a.KnownHazards, r.knownHazards|a.KnownHazards
	held := r.held
	c.storeValues(r, a)
	if r.held == held && len(a.Values) > 0 {
		r.heldSince = time.Time{}
	} else if r.held > held && r.heldSince.IsZero() {
		r.heldSince = a.wall
	}
	c.storeBilling(r, a)
	if c.config.Registers {
		c.storeRegisters(r, a)
	}
	if len(a.Values) > 0 {
		status.Readings++
		status.Failure = nil
	}
	// A smoke detector has no values to give, so for it any telegram is a reading.
	if len(a.Values) > 0 || len(r.series) == 0 && (r.failure == "" || a.Security.Decrypted) {
		c.noteReading(r, a)
	}
}

func (c *Collector) noteReading(r *record, a *arrival) {
	if !r.hasReading() {
		a.inform(r, "The meter is being read.")
	} else if r.logged.complained {
		a.inform(r, "The meter is being read again.")
	}
	if a.now-r.logged.complainedAt > quietAfterComplaint {
		r.logged.topics &= 1<<topicKeyFailure - 1
	}
	r.readings.note(a)
	r.lastReading, r.failure, r.notice, r.logged.complained = a.wall, "", a.Notice, false
	if a.Notice != "" && a.isDue(&r.logged, topicNotice) {
		a.warn(r, a.Notice, nil)
	}
}
