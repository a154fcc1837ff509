package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// meterList holds each meter once, however many places name it.
type meterList struct {
	meters []Meter
	places []meterPlaces
	byID   map[string]int
	// rooms are by id, and tell apart meters of one name.
	rooms map[string]string
}

// meterPlaces says where a meter and its parts were first given.
type meterPlaces struct{ entry, name, key, authKey place }

// reserve spares the copies that a long list would leave behind as it grows.
func (list *meterList) reserve(more int) {
	list.meters, list.places = slices.Grow(list.meters, more), slices.Grow(list.places, more)
}

// add lists a meter that must be new.
func (list *meterList) add(at place, m Meter) error {
	if m.ID != "" {
		id := meterid.Fold(m.ID)
		if i, found := list.byID[id]; found {
			return at.errorf("meter %s is already listed at %s: join the two entries", m.ID, list.places[i].entry)
		}
		if list.byID == nil {
			list.byID = map[string]int{}
		}
		list.byID[id] = len(list.meters)
	}
	list.meters = append(list.meters, m)
	list.places = append(list.places, meterPlaces{at, at, at, at})
	return nil
}

// merge lists a meter by id, or gives a listed one the name and keys it lacks.
func (list *meterList) merge(at place, m Meter) error {
	i, found := list.byID[meterid.Fold(m.ID)]
	if !found {
		return list.add(at, m)
	}
	listed, places := &list.meters[i], &list.places[i]
	if listed.Name == "" {
		listed.Name, places.name = m.Name, at
	}
	listed.Location, listed.InKeyList = cmp.Or(listed.Location, m.Location), listed.InKeyList || m.InKeyList
	mergeKey := func(kind string, have *meter.Key, haveAt *place, key meter.Key) error {
		if have.IsZero() {
			*have, *haveAt = key, at
		} else if !key.IsZero() && !sameKey(*have, key) {
			return at.errorf("meter %s has a different %s at %s: remove the one that is out of date", m.ID, kind, *haveAt)
		}
		return nil
	}
	return cmp.Or(
		mergeKey("key", &listed.Credentials.Key, &places.key, m.Credentials.Key),
		mergeKey("auth_key", &listed.Credentials.AuthKey, &places.authKey, m.Credentials.AuthKey),
	)
}

func (list *meterList) noteRoom(id, room string) {
	if list.rooms == nil {
		list.rooms = map[string]string{}
	}
	list.rooms[id] = room
}

// tellApart is for a key list that names a tenant in place of each meter. From the
// meter at an index on, it adds the room to a name that comes twice, or else the id.
func (list *meterList) tellApart(first int) {
	meters := list.meters[first:]
	for _, suffix := range []func(id string) string{func(id string) string { return list.rooms[id] }, func(id string) string { return id }} {
		uses := make(map[string]int, len(meters))
		for i := range meters {
			uses[meters[i].Name]++
		}
		for i := range meters {
			if m := &meters[i]; m.Name != "" && uses[m.Name] > 1 {
				m.Location, m.Name = cmp.Or(m.Location, m.Name), strings.TrimSpace(m.Name+" "+suffix(m.ID))
			}
		}
	}
}

// check holds the meters against each other and the sources, and returns them.
func (list *meterList) check(sources []Source) ([]Meter, error) {
	exists := make(map[string]bool, len(sources))
	for _, source := range sources {
		exists[source.Name] = true
	}
	byName, withoutID := make(map[string]int, len(list.meters)), map[string]place{}
	for i := range list.meters {
		m, places := &list.meters[i], list.places[i]
		if m.ID == "" && m.Source == "" && len(sources) == 1 {
			m.Source = sources[0].Name
		}
		if m.Source != "" && !exists[m.Source] {
			return nil, places.entry.errorf("the meter's source does not exist: %s", sourceNames(sources))
		}
		if err := checkComplete(*m); err != nil {
			return nil, places.entry.wrap(err)
		}
		if m.ID == "" {
			if other, taken := withoutID[m.Source]; taken {
				return nil, places.entry.errorf("source %s already has a meter without id at %s: give each meter on a shared source its id", shown(m.Source), other)
			}
			withoutID[m.Source] = places.entry
		}
		if other, taken := byName[m.Name]; taken && m.Name != "" {
			return nil, places.name.errorf("the name %q is already used at %s: give each meter its own", m.Name, list.places[other].name)
		}
		byName[m.Name] = i
	}
	return list.meters, nil
}

func checkComplete(m Meter) error {
	switch {
	case m.ID == "" && m.Source == "":
		return errors.New("the meter needs an id, or the name of the source on which it is the only meter")
	case !hasKey(m) && !m.Credentials.AuthKey.IsZero():
		return errors.New("the meter has an auth_key but no key: add its encryption key")
	}
	return nil
}

func sourceNames(sources []Source) string {
	const most = 10
	if len(sources) == 0 {
		return "add it under sources"
	}
	var names []string
	for _, source := range sources[:min(len(sources), most)] {
		names = append(names, shown(source.Name))
	}
	if len(sources) > most {
		names = append(names, fmt.Sprintf("or %d more", len(sources)-most))
	}
	return "use one of the names " + strings.Join(names, ", ")
}
