package decoders

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/learnt"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/scale"
)

// Memory is what decoders learn about meters: the formats of compact frames, and
// scales that had to be measured. Several decoders may share one. The zero value
// knows nothing, and it is safe for concurrent use.
type Memory struct {
	learnt learnt.Memory
}

// memoryLine is one line of a saved Memory. The id stands at its top, so that
// one meter can be dropped without knowing the rest.
type memoryLine struct {
	ID     string              `json:"id,omitempty"`
	Format *learnt.SavedFormat `json:"format,omitempty"`
	Scales *scale.Scales       `json:"scales,omitempty"`
}

// Save writes what has been learnt, as JSON Lines. It holds no key.
func (m *Memory) Save(w io.Writer) error {
	lines := json.NewEncoder(w)
	for _, format := range m.learnt.Formats.All() {
		if err := lines.Encode(memoryLine{Format: &format}); err != nil {
			return err
		}
	}
	all := m.learnt.Scales.All()
	for _, id := range slices.Sorted(maps.Keys(all)) {
		if err := lines.Encode(memoryLine{ID: id, Scales: new(all[id])}); err != nil {
			return err
		}
	}
	return nil
}

// Restore adds what Save has written, in this release or an earlier one.
func (m *Memory) Restore(r io.Reader) error {
	for lines := json.NewDecoder(r); ; {
		var line memoryLine
		if err := lines.Decode(&line); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("learnt formats and scales: %w", err)
		}
		if f := line.Format; f != nil {
			m.learnt.Formats.Remember(f.Shelf, f.Headers, f.TailAt)
		}
		if line.Scales != nil {
			m.learnt.Scales.Restore(line.ID, *line.Scales)
		}
	}
}
