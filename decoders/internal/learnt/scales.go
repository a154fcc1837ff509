package learnt

import (
	"iter"
	"maps"
	"slices"
	"sync"
)

// Scales are the measured scales of meters whose frames carry none.
type Scales struct {
	mu      sync.Mutex
	byMeter map[string]SavedScales
}

// SavedScales is one meter's line in the state file.
type SavedScales struct {
	// ID is the meter's id, as in meter.Identity.
	ID string `json:"-"`
}

// All yields what is worth saving, and holds no lock while it yields.
func (s *Scales) All() iter.Seq[SavedScales] {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Values(slices.Collect(maps.Values(s.byMeter)))
}

// Restore takes back a line that All has yielded.
func (s *Scales) Restore(saved SavedScales) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byMeter == nil {
		s.byMeter = map[string]SavedScales{}
	}
	s.byMeter[saved.ID] = saved
}
