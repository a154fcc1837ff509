package roster

import (
	"cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const unknownMedium = "unknown"

// directory finds a meter by its labels, so that no two can have the same: by
// medium and id, or for a meter without an id by medium and name.
type directory map[string]*directoryOfMedium

type directoryOfMedium struct {
	byID   meterid.Map[*Meter]
	byName map[string]*Meter
	twins  map[twin]*Meter
}

// twin is a meter that only its wire tells from another.
type twin struct{ id, at string }

func (d directory) find(identity meter.Identity, name string) *Meter {
	switch of := d[cmp.Or(identity.Medium, unknownMedium)]; {
	case of == nil:
		return nil
	case identity.ID == "":
		return of.byName[name]
	default:
		return of.byID.Get(identity.ID)
	}
}

func (d directory) hasTwins(medium string) bool {
	of := d[cmp.Or(medium, unknownMedium)]
	return of != nil && len(of.twins) > 0
}

func (d directory) findTwin(identity meter.Identity, at string) *Meter {
	if of := d[cmp.Or(identity.Medium, unknownMedium)]; of != nil {
		return of.twins[twin{meterid.Fold(identity.ID), at}]
	}
	return nil
}

// holder returns the meter that has the place which m would have under a name.
func (d directory) holder(m *Meter, name string) *Meter {
	if m.twinAt != "" {
		return d.findTwin(m.Identity, m.twinAt)
	}
	return d.find(m.Identity, name)
}

func (d directory) add(m *Meter) {
	of := d[m.Identity.Medium]
	if of == nil {
		of = &directoryOfMedium{byName: map[string]*Meter{}, twins: map[twin]*Meter{}}
		d[m.Identity.Medium] = of
	}
	switch {
	case m.twinAt != "":
		of.twins[twin{meterid.Fold(m.Identity.ID), m.twinAt}] = m
	case m.Identity.ID == "":
		of.byName[m.Name] = m
	default:
		of.byID.Set(m.Identity.ID, m)
	}
}

func (d directory) remove(m *Meter) {
	switch of := d[m.Identity.Medium]; {
	case d.holder(m, m.Name) != m:
	case m.twinAt != "":
		delete(of.twins, twin{meterid.Fold(m.Identity.ID), m.twinAt})
	case m.Identity.ID == "":
		delete(of.byName, m.Name)
	default:
		of.byID.Delete(m.Identity.ID)
	}
}
