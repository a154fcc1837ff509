package status

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const viewCards, viewTable = "cards", "table"

// sortKeys and columnTitles are the table's columns. The first groups by location.
var (
	sortKeys     = [...]string{"", "reading", "billing", "age", "state"}
	columnTitles = [...]string{"Meter", "Reading", "Billing value", "Read", "State"}
)

// table shows many meters at a glance.
type table struct {
	Columns []heading
	Groups  []group
}

type heading struct {
	Title, URL string
	// Order is what aria-sort takes, if the table is sorted by this column.
	Order string
}

type group struct {
	Location string
	Rows     []row
}

type row struct {
	nameplate
	Name, URL, Age, BilledOn string
	// Location is set where the rows are not grouped by it.
	Location        string
	Reading, Billed *figure
	State           state
}

func newTable(meters []*collector.MeterStatus, store Store, q query, now time.Time) *table {
	t := &table{}
	for i, key := range sortKeys {
		sorted := heading{Title: columnTitles[i], URL: query{Search: q.Search, OnlyProblems: q.OnlyProblems, View: q.View, Sort: key}.url()}
		if key == q.Sort {
			sorted.Order = "descending"
		}
		t.Columns = append(t.Columns, sorted)
	}
	if q.Sort == "" {
		t.Columns[0].Order = "ascending"
	}
	grouped := q.Sort == "" && len(meters) > 0 && meters[0].Location != ""
	for _, m := range meters {
		r, location := newRow(m, store.Readings(*m), now), ""
		if grouped {
			r.Location, location = "", cmp.Or(m.Location, "No location")
		}
		if len(t.Groups) == 0 || t.Groups[len(t.Groups)-1].Location != location {
			t.Groups = append(t.Groups, group{Location: location})
		}
		last := &t.Groups[len(t.Groups)-1]
		last.Rows = append(last.Rows, r)
	}
	return t
}

func newRow(m *collector.MeterStatus, readings collector.Readings, now time.Time) row {
	r := row{
		nameplate: newNameplate(m.Meter), Name: m.Name, Location: m.Location, State: meterState(m),
		URL: query{Search: cmp.Or(m.Meter.ID, m.Name), View: viewCards}.url(),
	}
	if !m.LastReading.IsZero() {
		r.Age = age(m.LastReading, now)
	}
	if main, found := words.MainValue(readings.Values); found {
		r.Reading = new(newFigure(m.Meter.Medium, main))
	}
	if b, found := latestBilled(readings); found {
		r.Billed, r.BilledOn = new(newFigure(m.Meter.Medium, words.Billed(b))), b.Date.String()
	}
	return r
}

// latestBilled prefers a heat meter's energy to its volume.
func latestBilled(readings collector.Readings) (meter.BillingValue, bool) {
	if len(readings.Billing) == 0 {
		return meter.BillingValue{}, false
	}
	return slices.MinFunc(readings.Billing, func(a, b meter.BillingValue) int { return cmp.Compare(a.Quantity, b.Quantity) }), true
}

// compareLocations puts meters without one last.
func compareLocations(a, b *collector.MeterStatus) int {
	if (a.Location == "") != (b.Location == "") {
		return -strings.Compare(a.Location, b.Location)
	}
	return cmp.Or(compareNames(a.Location, b.Location), strings.Compare(a.Location, b.Location), compareMeters(a, b))
}

// orderOf puts the largest number, the oldest reading or the worst state first.
func orderOf(sort string, meters []*collector.MeterStatus, store Store) func(a, b *collector.MeterStatus) int {
	if sort == "" {
		return compareLocations
	}
	weights := make(map[*collector.MeterStatus]float64, len(meters))
	for _, m := range meters {
		switch sort {
		case "age":
			weights[m] = -float64(m.LastReading.Unix() / 60) // Seconds would shuffle the rows at each refresh.
		case "state":
			weights[m] = float64(slices.Index([]tone{good, doubtful, bad}, meterState(m).Tone))
		case "reading":
			main, _ := words.MainValue(store.Readings(*m).Values)
			weights[m] = main.Number
		default:
			billed, _ := latestBilled(store.Readings(*m))
			weights[m] = billed.Number
		}
	}
	return func(a, b *collector.MeterStatus) int {
		// Numbers of different media cannot be compared.
		if isNumber := sort == "reading" || sort == "billing"; isNumber && a.Meter.Medium != b.Meter.Medium {
			return compareMeters(a, b)
		}
		return cmp.Or(cmp.Compare(weights[b], weights[a]), compareLocations(a, b))
	}
}
