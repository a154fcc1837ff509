package collector

import (
	"encoding/json"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// forgottenAfter is the silence after which an unlisted meter is not restored.
const forgottenAfter = 60 * 24 * time.Hour

// savedHeading is the first line that Save writes.
type savedHeading struct {
	SavedAt time.Time `json:"saved_at"`
	Sources []string  `json:"sources"`
}

// Save writes what is worth remembering as JSON Lines, one a meter, and no key.
// Last says that no telegram will follow. Like a scrape, it locks the store for
// one meter at a time.
func (c *Collector) Save(w io.Writer, last bool) error {
	meters, at := c.snapshot()
	heading := savedHeading{SavedAt: at.wall.UTC().Truncate(time.Millisecond)}
	var seats map[*roster.Meter]*roster.Seat
	c.locked(func() {
		seats, heading.Sources = c.roster.Seats(), c.sourceNames()
		// While the wall clock is behind, the time away is not known yet.
		if c.clock.savedAt.After(at.wall) && at.now-c.clock.restoredAt < time.Hour {
			heading.SavedAt = c.clock.savedAt
		}
	})
	lines := json.NewEncoder(w)
	err := lines.Encode(heading)
	var line savedMeter
	for _, m := range meters {
		worthSaving := false
		c.visit(m, func(r *record) {
			if worthSaving = m.HasReading; worthSaving {
				r.save(&line, seats[m], at, last)
			}
		})
		if worthSaving && err == nil {
			err = lines.Encode(&line)
		}
	}
	return err
}

func (c *Collector) sourceNames() (names []string) {
	for _, s := range c.sources {
		names = append(names, s.status.Name)
	}
	return names
}

// Restore takes what Save wrote, before the first telegram. It leaves out the
// meters that the configuration no longer covers.
func (c *Collector) Restore(saved io.Reader) error {
	lines := json.NewDecoder(saved)
	var heading savedHeading
	if err := lines.Decode(&heading); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.clock.read().now
	c.clock.savedAt, c.clock.restoredAt = heading.SavedAt, now
	defer func() {
		c.roster.Settle(now)
		c.records.reconfigure(c.roster.Meters())
	}()
	names, texts := c.sourceNames(), sharedTexts{}
	for {
		var line savedMeter
		if err := lines.Decode(&line); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if line.ListedBy == "" && line.Pace.Age > forgottenAfter.Seconds() && !c.roster.Lists(line.ID) || line.Link > meter.Radio {
			continue
		}
		if line.ID != "" || line.ListedBy != "" {
			line.Source = successor(line.Source, heading.Sources, names)
		}
		texts.share(&line.Source, &line.Medium, &line.Manufacturer, &line.Protocol, &line.Security, &line.Profile)
		c.records.of(c.roster.Restore(line.Saved)).restore(&line, now)
	}
}

// successor returns the source that has taken the place of one whose name or URL
// was changed, or else the same.
func successor(name string, before, now []string) string {
	if slices.Contains(now, name) {
		return name
	}
	added := slices.DeleteFunc(slices.Clone(now), func(n string) bool { return slices.Contains(before, n) })
	gone := slices.DeleteFunc(slices.Clone(before), func(n string) bool { return slices.Contains(now, n) })
	if at := slices.Index(gone, name); at >= 0 && len(added) == len(gone) {
		return added[at]
	}
	return name
}

// sharedTexts keeps one copy of the words that thousands of meters have in common.
type sharedTexts map[string]string

func (s sharedTexts) share(texts ...*string) {
	for _, text := range texts {
		if _, known := s[*text]; !known {
			s[*text] = *text
		}
		*text = s[*text]
	}
}
