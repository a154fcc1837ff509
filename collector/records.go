package collector

import "github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"

// chunkSize records lie side by side, which spares an estate a pointer to each.
const chunkSize = 64

// records holds a record for each of the roster's slots.
type records struct {
	rules  *rules
	chunks []*[chunkSize]record
}

// of returns a meter's record, which is empty at first.
func (rs *records) of(m *roster.Meter) *record {
	r := rs.at(int(m.Slot))
	if r.meter != m {
		*r = record{meter: m, rules: rs.rules, keyMark: markOf(m.Listing)}
	}
	return r
}

func (rs *records) at(slot int) *record {
	for slot/chunkSize >= len(rs.chunks) {
		rs.chunks = append(rs.chunks, new([chunkSize]record))
	}
	return &rs.chunks[slot/chunkSize][slot%chunkSize]
}

// reconfigure brings every record in line with a new list and new rules.
func (rs *records) reconfigure(bySlot []*roster.Meter) {
	for slot, m := range bySlot {
		if m == nil {
			*rs.at(slot) = record{}
		} else {
			rs.of(m).reconfigure()
		}
	}
}

func markOf(l *roster.Listing) uint32 {
	if l == nil {
		return 0
	}
	return l.KeyMark
}
