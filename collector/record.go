package collector

import (
	"cmp"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/pace"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/trust"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Lifetimes while there is no interval to go by. A radio meter may send only
// twice a day, but its temperature is not current for that long.
const (
	firstLifetimeOnPort = 20 * time.Minute
	firstValueLifetime  = time.Hour
	firstMeterLifetime  = 36 * time.Hour
)

// record joins what the guards know about one meter with what it has said.
type record struct {
	meter    *roster.Meter
	rules    *rules
	trust    trust.Guard
	readings pace.Pace
	values   values
	condition
	// keyMark is that of the key under which trust was built.
	keyMark uint32
	// asked is the seconds between two requests for a readout, or 0.
	asked uint32
	// unprotected says that the values came without a key.
	unprotected bool
	logged      logged
	// captured is when the relay last said that it had got this meter's values, in Unix time.
	captured int64
}

// condition is what the pages say about a meter besides its values.
type condition struct {
	protocol, security, profile, notice string
	failure                             meter.Reason
	failures                            *[len(keyReasons)]uint64
	telegrams                           uint64
	// lastReading is in Unix milliseconds, by the wall clock as it was then.
	lastReading           int64
	signal                float64
	hazards, knownHazards meter.Hazards
	alarms                meter.Alarms
	hasStatus             bool
	// readHere says that the last reading was taken since the exporter started.
	readHere bool
}

func (r *record) reconfigure() {
	if mark := markOf(r.meter.Listing); mark != r.keyMark {
		r.keyMark, r.trust, r.meter.Opened, r.logged.topics = mark, trust.Guard{}, false, 0
	}
	if !r.rules.registers {
		r.values.registers = nil
	}
	r.updateStanding()
}

// rule says how long the meter, or one of its values, is current.
func (r *record) rule(unlearnt time.Duration) pace.Rule {
	const forever = 1 << 62
	rule := pace.Rule{Fixed: r.rules.staleAfter, Unlearnt: unlearnt, Bursts: r.meter.Link == meter.Radio}
	if r.meter.Listing != nil {
		rule.Fixed = cmp.Or(r.meter.Listing.StaleAfter, rule.Fixed)
	}
	if r.asked > 0 { // One readout may fail.
		rule.Fixed = cmp.Or(rule.Fixed, time.Duration(r.asked)*time.Second*5/2+firstLifetimeOnPort)
	}
	if r.meter.Link == meter.Port && r.captured == 0 {
		rule.Unlearnt = firstLifetimeOnPort
	}
	if r.rules.capture {
		rule.Fixed = forever
	}
	return rule
}

func (r *record) lifetime() time.Duration { return r.readings.Lifetime(r.rule(firstMeterLifetime)) }

func (r *record) updateStanding() {
	r.meter.UpUntil, r.meter.HasValues = r.readings.Last()+r.lifetime(), !r.values.isEmpty()
}

func (r *record) situation(a *arrival) trust.Situation {
	lower, higher := r.values.compareTotals(a.Values)
	return trust.Situation{
		Now: a.now, Gateway: gatewayNumber(a.Source, a.Channel), Shared: a.Link == meter.Radio || a.Channel != "",
		Keyed: r.meter.IsKeyed(), Up: r.meter.IsUp(a.now), Lifetime: r.meter.UpUntil - r.readings.Last(), Lower: lower, Higher: higher,
	}
}

// gatewayNumber is a hash, which a record can keep in four bytes.
func gatewayNumber(source, channel string) (number uint32) {
	for _, name := range [...]string{source, "\x00", channel} {
		for i := range len(name) {
			number = number*16777619 + uint32(name[i])
		}
	}
	return number
}

// describe notes how the meter is heard. A telegram that only names its meter
// is often plain, and says nothing about how the readings are protected.
func (r *record) describe(a *arrival, hasValues bool) {
	if !r.meter.Heard || hasValues || a.Security.Scheme != "" && !r.meter.HasReading {
		r.security = cmp.Or(a.Security.Scheme, "none")
	}
	r.protocol, r.profile = a.Protocol, cmp.Or(a.Profile, r.profile)
	r.meter.Note(&a.Sighting)
}

// noteAnnouncement takes a plain telegram without values from a meter that has a
// key. That is no attack, and no news.
func (r *record) noteAnnouncement(a *arrival) {
	if !r.meter.Heard {
		r.describe(a, false)
	}
}

func (r *record) noteCopy(a *arrival) {
	if a.Signal != 0 && (r.signal == 0 || a.Signal > r.signal) {
		r.signal = a.Signal
	}
}

func (r *record) refuse(a *arrival, err *meter.Error) {
	reason := slices.Index(keyReasons[:], err.Reason)
	if r.failures == nil {
		r.failures = new([len(keyReasons)]uint64)
	}
	r.failures[reason]++
	r.failure, r.meter.LastHeard, r.signal = err.Reason, a.now, cmp.Or(a.Signal, r.signal)
	if r.values.isEmpty() && !r.meter.Opened {
		r.meter.HasReading, r.readings = false, pace.Pace{}
		if a.Remark != roster.StandIn {
			r.describe(a, false)
		}
	}
	a.source.noteFailure(err)
	if a.isDue(&r.logged, topicKeyFailure+topic(reason)) {
		a.warn(r.meter.Name, err.Reason.Cure(), err)
		r.logged.complained, r.logged.complainedAt = true, a.now
	}
}

func (r *record) accept(a *arrival) {
	m, status, hasValues := r.meter, &a.source.status, len(a.Values) > 0
	if a.Security.Decrypted && r.unprotected && !r.rules.capture {
		r.values = values{} // Plain values from before may be forged, and would hold back the true ones.
	}
	r.describe(a, hasValues)
	m.Identity.Manufacturer = cmp.Or(m.Identity.Manufacturer, a.Meter.Manufacturer)
	m.Opened, m.LastHeard, r.unprotected = m.Opened || a.Security.Decrypted, a.now, !a.Security.Decrypted
	r.telegrams, r.signal, r.asked = r.telegrams+1, a.Signal, uint32(a.Interval/time.Second)
	if a.HasStatus {
		r.hasStatus, r.alarms = true, a.Alarms
	}
	r.hazards, r.knownHazards = r.hazards&^a.KnownHazards|a.Hazards&a.KnownHazards, r.knownHazards|a.KnownHazards
	if status.Opened++; hasValues {
		status.Readings, status.Failure = status.Readings+1, nil
	}
	a.began = a.source.answer.join(m, a)
	age, isNew := r.capturedAgo(a)
	if isNew {
		r.values.store(a, m, r.rules, r.rule(firstValueLifetime))
	}
	switch {
	case !isNew:
	case hasValues:
		r.noteReading(a, age)
	case a.Waiting:
		r.failure = ""
		r.noteNotice(a)
	case r.values.isEmpty() && (r.failure == "" || a.Security.Decrypted):
		r.noteReading(a, age) // A smoke detector has no values to give.
	}
	r.updateStanding()
}

// capturedAgo tells a relay's new reading from one that it only repeats. The age
// is known for the first alone: later, a change of the time is the surer sign.
func (r *record) capturedAgo(a *arrival) (age time.Duration, isNew bool) {
	if a.captured.IsZero() || r.rules.capture {
		return 0, true
	}
	before := r.captured
	r.captured = a.captured.Unix()
	if before == 0 && !a.Clock.IsZero() {
		const oldest = 10 * 365 * 24 * time.Hour
		age = min(max(a.Clock.Sub(a.captured), 0), oldest)
	}
	lower, higher := r.values.compareTotals(a.Values)
	return age, r.captured != before || lower || higher
}

func (r *record) noteReading(a *arrival, age time.Duration) {
	if !r.readHere {
		a.inform(r.meter.Name, "The meter is being read.")
	} else if r.logged.complained {
		a.inform(r.meter.Name, "The meter is being read again.")
	}
	if a.now-r.logged.complainedAt > quietAfterComplaint {
		r.logged.topics &= 1<<topicKeyFailure - 1
	}
	r.readings.Note(a.began-age, a.now-age)
	r.lastReading, r.readHere, r.meter.HasReading = a.wall.Add(-age).UnixMilli(), true, true
	r.failure, r.logged.complained = "", false
	r.noteNotice(a)
	if r.values.heldFor(a.now) == 0 {
		r.logged.topics &^= 1 << topicHeld
	} else if r.values.heldFor(a.now) > time.Minute && a.isDue(&r.logged, topicHeld) {
		a.warn(r.meter.Name, "A total of the meter has leapt or fallen, and is held at its last believable value. If the meter stays with the new value for a day, it is taken, but not as consumption.", nil)
	}
}

func (r *record) noteNotice(a *arrival) {
	if r.notice = a.Notice; a.Notice != "" && a.isDue(&r.logged, topicNotice) {
		a.warn(r.meter.Name, a.Notice, nil)
	}
}

// lastReadingAt is zero if there has been none. It follows a wall clock that has
// been set since.
func (r *record) lastReadingAt(at moment) time.Time {
	if !r.meter.HasReading {
		return time.Time{}
	}
	noted, reckoned := time.UnixMilli(r.lastReading), at.wall.Add(r.readings.Last()-at.now)
	if r.readHere && reckoned.Sub(noted).Abs() > time.Minute {
		return reckoned.Round(time.Second)
	}
	return noted
}

// freshSignal is 0 once the meter is no longer heard, even undecrypted.
func (r *record) freshSignal(now time.Duration) float64 {
	if now-r.meter.LastHeard <= r.lifetime() {
		return r.signal
	}
	return 0
}

func (r *record) location() string {
	if r.meter.Listing == nil {
		return ""
	}
	return r.meter.Listing.Location
}
