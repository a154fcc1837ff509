package decoders

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/learnt"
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
	ID      string               `json:"id"`
	Formats *learnt.SavedFormats `json:"formats,omitempty"`
	Scales  *learnt.SavedScales  `json:"scales,omitempty"`
}

// Save writes what has been learnt, as JSON Lines. It holds no key.
func (m *Memory) Save(w io.Writer) error {
	lines := json.NewEncoder(w)
	for formats := range m.learnt.Formats.All() {
		if err := lines.Encode(memoryLine{ID: formats.ID, Formats: &formats}); err != nil {
			return err
		}
	}
	for scales := range m.learnt.Scales.All() {
		if err := lines.Encode(memoryLine{ID: scales.ID, Scales: &scales}); err != nil {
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
		if line.Formats != nil {
			line.Formats.ID = line.ID
			m.learnt.Formats.Restore(*line.Formats)
		}
		if line.Scales != nil {
			line.Scales.ID = line.ID
			m.learnt.Scales.Restore(*line.Scales)
		}
	}
}
