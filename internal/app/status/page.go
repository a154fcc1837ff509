package status

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
)

// searchableFrom is the number of meters from which a search field is worth
// its room on a phone.
const searchableFrom = 5

// page is all that the templates show.
type page struct {
	Version, MetricsURL string
	Query               query
	Searchable          bool
	// OwnProblems are those of the exporter itself.
	OwnProblems []string

	// MeterCount and Problems count all meters; Found and FoundProblems those
	// that the search finds.
	MeterCount, Problems, Found, FoundProblems int
	AllURL, ProblemsURL                        string
	Meters                                     []card
	// Table takes the place of Meters, and OtherView leads from the one to the other.
	Table      *table
	OtherView  link
	MeterPager pager

	Sources        []pipeline
	SourceProblems int

	NeighbourCount int
	Neighbours     []neighbour
	NeighbourPager pager

	Dashboards, Rules []link
}

func newPage(store Store, options Options, q query, now time.Time) *page {
	meters, neighbours := store.Meters(), store.Neighbours()
	p := &page{
		Version:    options.Version,
		MetricsURL: (&url.URL{Path: "./" + strings.TrimPrefix(options.MetricsPath, "/")}).String(),
		Query:      q,
		Searchable: len(meters)+len(neighbours) >= searchableFrom || q.Search != "" || q.OnlyProblems,
		MeterCount: len(meters), NeighbourCount: len(neighbours),
		AllURL: query{Search: q.Search, View: q.View, Sort: q.Sort}.url(), ProblemsURL: query{Search: q.Search, View: q.View, Sort: q.Sort, OnlyProblems: true}.url(),
		Dashboards: downloads("grafana/*.json"), Rules: downloads("rules/*.yml"),
	}
	if options.Problems != nil {
		p.OwnProblems = options.Problems()
	}
	p.addSources(store.Sources(), meters)
	p.addMeters(p.selectMeters(meters), store, now)
	for _, n := range p.selectNeighbours(neighbours) {
		p.Neighbours = append(p.Neighbours, newNeighbour(n, now))
	}
	return p
}

func (p *page) addSources(sources []collector.SourceStatus, meters []collector.MeterStatus) {
	tallies := map[string]tally{}
	for i := range meters {
		tallies[meters[i].Source] = tallies[meters[i].Source].with(&meters[i])
	}
	for _, source := range sources {
		line := newPipeline(source, tallies[source.Name])
		if line.State.Tone != good {
			p.SourceProblems++
		}
		p.Sources = append(p.Sources, line)
	}
}

// selectMeters counts the meters, and returns those that are asked for.
func (p *page) selectMeters(meters []collector.MeterStatus) []*collector.MeterStatus {
	search := newSearch(p.Query.Search)
	selected := make([]*collector.MeterStatus, 0, len(meters))
	for i := range meters {
		m := &meters[i]
		state := meterState(m)
		if state.Tone != good {
			p.Problems++
		}
		if !search.finds(m) {
			continue
		}
		p.Found++
		if state.Tone != good {
			p.FoundProblems++
		}
		if state.Tone != good || !p.Query.OnlyProblems {
			selected = append(selected, m)
		}
	}
	return selected
}

// addMeters shows one page of them: as a table if cards would need several.
func (p *page) addMeters(selected []*collector.MeterStatus, store Store, now time.Time) {
	q := p.Query
	address := func(page int) string {
		q := p.Query
		q.page = page
		return q.url()
	}
	other := query{Search: q.Search, OnlyProblems: q.OnlyProblems, View: viewTable}
	if q.View == viewTable || q.View == "" && p.MeterCount > metersPerPage {
		other.View = viewCards
		if selected, p.MeterPager = paginate(selected, orderOf(q.Sort, selected, store), q.page, rowsPerPage, address); len(selected) > 0 {
			p.Table = newTable(selected, store, q, now)
		}
	} else {
		selected, p.MeterPager = paginate(selected, compareMeters, q.page, metersPerPage, address)
		for _, m := range selected {
			p.Meters = append(p.Meters, newCard(m, store.Readings(*m), now))
		}
	}
	p.OtherView = link{Text: "Show as " + other.View, URL: other.url()}
}

// compareMeters ignores their state, so that no card moves while it is read.
func compareMeters(a, b *collector.MeterStatus) int {
	if a.Meter.Medium != b.Meter.Medium {
		const unknownLast = "~"
		return strings.Compare(cmp.Or(knownMedium(a.Meter.Medium), unknownLast), cmp.Or(knownMedium(b.Meter.Medium), unknownLast))
	}
	if order := compareNames(a.Name, b.Name); order != 0 {
		return order
	}
	return cmp.Or(strings.Compare(a.Name, b.Name), strings.Compare(a.Meter.ID, b.Meter.ID))
}

// compareNeighbours puts the strongest first, as one's own meter tends to be.
// It compares bars, because dBm would shuffle the list with every telegram.
func compareNeighbours(a, b collector.Neighbour) int {
	return cmp.Or(cmp.Compare(signal(b.Signal).Bars(), signal(a.Signal).Bars()),
		strings.Compare(a.Meter.ID, b.Meter.ID), strings.Compare(a.Meter.Manufacturer, b.Meter.Manufacturer))
}

func (p *page) selectNeighbours(neighbours []collector.Neighbour) []collector.Neighbour {
	search := newSearch(p.Query.Search)
	neighbours = slices.DeleteFunc(neighbours, func(n collector.Neighbour) bool {
		return !search.matches(n.Meter.ID, words.Plain(n.Meter.Medium), n.Meter.Manufacturer, words.Maker(n.Meter.Manufacturer), n.Source)
	})
	neighbours, p.NeighbourPager = paginate(neighbours, compareNeighbours, p.Query.nearbyPage, neighboursPerPage, func(page int) string {
		q := p.Query
		q.nearbyPage = page
		return q.url() + "#nearby"
	})
	return neighbours
}
