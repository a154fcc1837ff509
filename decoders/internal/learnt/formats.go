package learnt

import (
	"iter"
	"maps"
	"slices"
	"sync"
)

// Formats are the record layouts that M-Bus compact frames leave out.
type Formats struct {
	mu      sync.Mutex
	byMeter map[string]SavedFormats
}

// SavedFormats is one meter's line in the state file.
type SavedFormats struct {
	// ID is the meter's id, as in meter.Identity.
	ID string `json:"-"`
}

// All yields what is worth saving, and holds no lock while it yields.
func (s *Formats) All() iter.Seq[SavedFormats] {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Values(slices.Collect(maps.Values(s.byMeter)))
}

// Restore takes back a line that All has yielded.
func (s *Formats) Restore(saved SavedFormats) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byMeter == nil {
		s.byMeter = map[string]SavedFormats{}
	}
	s.byMeter[saved.ID] = saved
}
