package learnt

import (
	"sync"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/recent"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/scale"
)

const maxScaled = 1024

// Scales are the measured scales of meters whose frames carry none.
type Scales struct {
	mu      sync.Mutex
	byMeter recent.Map[string, *scale.Meter]
}

// Take passes a message to its meter's measurement, and returns the scales to read it by.
func (s *Scales) Take(id string, vouched bool, sample scale.Sample) scale.Scales {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := s.byMeter.Get(id)
	if m == nil {
		if m = new(scale.Meter); vouched {
			*m = scale.Vouched()
		}
		s.put(id, m)
	}
	return m.Take(sample)
}

func (s *Scales) put(id string, m *scale.Meter) {
	s.byMeter.Limit = maxScaled
	s.byMeter.Forget(id)
	s.byMeter.Put(id, m)
}

// All returns what Restore takes back.
func (s *Scales) All() map[string]scale.Scales {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := map[string]scale.Scales{}
	for id, m := range s.byMeter.All {
		all[id] = m.Scales
	}
	return all
}

// Restore takes back one meter's scales.
func (s *Scales) Restore(id string, saved scale.Scales) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.put(id, &scale.Meter{Scales: saved})
}
