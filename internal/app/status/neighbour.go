package status

import (
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/snippet"
)

// neighbour is the row of a meter that is heard but not exported.
type neighbour struct {
	nameplate
	Source, Age string
	Signal      signal
	Encrypted   bool
	// Snippet is the configuration that lists the meter.
	Snippet string
}

func newNeighbour(n collector.Neighbour, now time.Time) neighbour {
	return neighbour{
		nameplate: newNameplate(n.Meter), Source: n.Source, Age: age(n.LastHeard, now),
		Signal: signal(n.Signal), Encrypted: n.Encrypted,
		Snippet: snippet.Meters(snippet.Meter{Identity: n.Meter, NeedsKey: n.Encrypted}),
	}
}
