package learnt

import (
	"cmp"
	"slices"
	"sync"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/recent"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// Limits on the formats that are kept.
const (
	// MaxFormats is for each shelf.
	MaxFormats    = 16
	maxFormatSize = 255
	maxShelves    = 256
)

// Formats are the record headers that M-Bus compact frames leave out. Two CRCs
// in each such frame show whether a format is its own, so the meters of a model share theirs.
type Formats struct {
	mu sync.Mutex
	// open are the shelves that anyone can fill. They cannot push out the others.
	protected, open recent.Map[Shelf, *[]Format]
	// last spares the next telegram of the same model a look-up.
	last   *[]Format
	lastOn Shelf
}

// Shelf is the formats that were learnt from one model in one way.
type Shelf struct {
	Model     uint64 `json:"model"`
	Protected bool   `json:"protected,omitempty"`
	HasTail   bool   `json:"has_tail,omitempty"`
}

// Format is the headers of a full frame's records.
type Format struct {
	Headers string
	// TailAt is where the headers begin of records that follow the encrypted blocks, or 0.
	TailAt    int
	signature uint16
}

// SavedFormat is one line in the state file.
type SavedFormat struct {
	Shelf
	Headers []byte `json:"headers"`
	TailAt  int    `json:"tail_at,omitempty"`
}

// formatsOn returns a shelf's formats, the latest first.
func (s *Formats) formatsOn(shelf Shelf, create bool) *[]Format {
	if s.last != nil && shelf == s.lastOn {
		return s.last
	}
	shelves := &s.open
	if shelf.Protected && !shelf.HasTail {
		shelves = &s.protected
	}
	formats := shelves.Get(shelf)
	if formats == nil && create {
		formats, shelves.Limit = new([]Format), maxShelves
		shelves.Put(shelf, formats)
	}
	s.last, s.lastOn = formats, shelf
	return formats
}

func toFront(formats []Format, at int) {
	latest := formats[at]
	copy(formats[1:at+1], formats[:at])
	formats[0] = latest
}

// Remember keeps a format, in the place of the one that was not needed for longest.
func (s *Formats) Remember(shelf Shelf, headers []byte, tailAt int) {
	if len(headers) == 0 || len(headers) > maxFormatSize || tailAt < 0 || tailAt > len(headers) || shelf.HasTail != (tailAt > 0) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	formats := s.formatsOn(shelf, true)
	at := slices.IndexFunc(*formats, func(f Format) bool { return f.Headers == string(headers) && f.TailAt == tailAt })
	if at < 0 {
		at = min(len(*formats), MaxFormats-1)
		*formats = append((*formats)[:at], Format{string(headers), tailAt, crc.EN13757(headers)})
	}
	if at > 0 {
		toFront(*formats, at)
	}
}

// Find appends the formats that have a signature.
func (s *Formats) Find(found []Format, shelf Shelf, signature uint16) []Format {
	s.mu.Lock()
	defer s.mu.Unlock()
	if formats := s.formatsOn(shelf, false); formats != nil {
		for at, f := range *formats {
			if f.signature == signature {
				found = append(found, f)
				toFront(*formats, at)
			}
		}
	}
	return found
}

// All returns what Remember takes back, in a stable order.
func (s *Formats) All() (all []SavedFormat) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, shelves := range []*recent.Map[Shelf, *[]Format]{&s.protected, &s.open} {
		for shelf, formats := range shelves.All {
			for _, f := range slices.Backward(*formats) {
				all = append(all, SavedFormat{shelf, []byte(f.Headers), f.TailAt})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b SavedFormat) int { return cmp.Compare(a.Model, b.Model) })
	return all
}
