package collector

import (
	"cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const unknownMedium = "unknown"

// directory finds a record by its labels, so that no two can have the same: by
// medium and id, or for a meter without an id by medium and name.
type directory map[string]*directoryOfMedium

type directoryOfMedium struct {
	byID   meterid.Map[*record]
	byName map[string]*record
}

func (d directory) find(identity meter.Identity, name string) *record {
	switch m := d[cmp.Or(identity.Medium, unknownMedium)]; {
	case m == nil:
		return nil
	case identity.ID == "":
		return m.byName[name]
	default:
		return m.byID.Get(identity.ID)
	}
}

func (d directory) add(r *record) {
	m := d[r.identity.Medium]
	if m == nil {
		m = &directoryOfMedium{byName: map[string]*record{}}
		d[r.identity.Medium] = m
	}
	if r.identity.ID == "" {
		m.byName[r.name] = r
	} else {
		m.byID.Set(r.identity.ID, r)
	}
}

func (d directory) remove(r *record) {
	switch {
	case d.find(r.identity, r.name) != r:
	case r.identity.ID == "":
		delete(d[r.identity.Medium].byName, r.name)
	default:
		d[r.identity.Medium].byID.Delete(r.identity.ID)
	}
}
