package publish

import (
	"encoding/json"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// devices are the meters that have been announced, by their device's id. A device
// keeps a component whose value has gone stale, or it would lose its settings.
type devices map[string]map[string]component

func (all devices) publish(s *session, store Store) {
	meters := slices.DeleteFunc(store.Meters(), func(m collector.MeterStatus) bool { return !m.Own || m.LastReading.IsZero() })
	uses := map[meter.Identity]int{}
	for i := range meters {
		uses[meters[i].Meter]++
	}
	present := make(map[string]bool, len(meters))
	for i := 0; i < len(meters) && s.err == nil; i++ {
		id := deviceID(&meters[i], uses[meters[i].Meter] > 1)
		present[id] = true
		all.publishOne(s, id, &meters[i], store.Readings(meters[i]).Values)
	}
	for id := range all {
		if !present[id] && s.err == nil {
			all.withdraw(s, id)
		}
	}
}

func configTopic(s *session, id string) string {
	return s.target.Discovery + "/device/smartmeter_" + id + "/config"
}

func (all devices) publishOne(s *session, id string, m *collector.MeterStatus, values []meter.Value) {
	d := newDiscovery(id, s.target.Prefix, m)
	if all[id] != nil {
		d.Components = all[id]
	}
	state := d.describe(m, values)
	if len(d.Components) == 0 {
		return
	}
	all[id] = d.Components
	config, _ := json.Marshal(d) // Both hold only texts and sound numbers.
	payload, _ := json.Marshal(state)
	s.send(configTopic(s, id), config)
	s.send(d.StateTopic, payload)
	if m.Up {
		s.send(d.Availability[1].Topic, []byte(online))
	} else {
		s.send(d.Availability[1].Topic, []byte(offline))
	}
}

// withdraw is for a meter that was replaced or taken off the list. It stays in
// Home Assistant, with its history, until the user deletes it there.
func (all devices) withdraw(s *session, id string) {
	d := newDiscovery(id, s.target.Prefix, &collector.MeterStatus{})
	s.send(d.Availability[1].Topic, []byte(offline))
	if s.remove(d.StateTopic); s.err == nil {
		delete(s.sent, d.Availability[1].Topic)
		delete(s.sent, configTopic(s, id))
		delete(all, id)
	}
}
