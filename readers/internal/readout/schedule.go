package readout

import (
	"cmp"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// The default intervals. A heat meter lives on a battery, of which each readout costs half an hour.
const (
	mainsInterval   = time.Minute
	batteryInterval = 24 * time.Hour
)

// The waits after a failure.
const (
	firstRetry = time.Minute
	// longestRetry is for a meter that does not answer, and so spends nothing.
	longestRetry = 15 * time.Minute
)

// Schedule says when to ask. It notes each answer in a file, so that a restart does not ask again.
type Schedule struct {
	interval time.Duration
	paths    []string
	note     note
	// wakeUps are those to try, in turn.
	wakeUps  []WakeUp
	silences int
	// savedOnMains is what the file says.
	savedOnMains bool
	due          time.Time
}

// note is what a meter's last answer has left.
type note struct {
	Answered time.Time `json:"answered"`
	// Failures counts the answers in a row that gave no reading.
	Failures int  `json:"failures"`
	OnMains  bool `json:"on_mains"`
}

// NewSchedule takes the user's interval and wake-up, which may be zero. The note
// goes into the first of the directories that takes it.
func NewSchedule(source string, interval time.Duration, wakeUp WakeUp, directories ...string) *Schedule {
	s := &Schedule{interval: interval, wakeUps: []WakeUp{None, Short, Long}}
	if wakeUp != "" {
		s.wakeUps = []WakeUp{wakeUp}
	}
	for _, directory := range directories {
		if directory == "" {
			continue
		}
		path := filepath.Join(directory, fmt.Sprintf("smartmeter-asked-%08x.json", crc32.ChecksumIEEE([]byte(source))))
		s.paths = append(s.paths, path)
		var saved note
		if text, err := os.ReadFile(path); err == nil && json.Unmarshal(text, &saved) == nil && saved.Answered.After(s.note.Answered) {
			s.note = saved
		}
	}
	if !s.note.Answered.IsZero() {
		// A clock that is behind cannot make the wait longer than it was.
		s.due = time.Now().Add(s.wait() - min(max(time.Since(s.note.Answered), 0), s.wait()))
	}
	return s
}

// Due is when to ask next.
func (s *Schedule) Due() time.Time { return s.due }

// WakeUp is the one to try next.
func (s *Schedule) WakeUp() WakeUp { return s.wakeUps[s.silences%len(s.wakeUps)] }

// Interval is the time between two readouts.
func (s *Schedule) Interval(onMains bool) time.Duration {
	if onMains {
		return cmp.Or(s.interval, mainsInterval)
	}
	return cmp.Or(s.interval, batteryInterval)
}

func (s *Schedule) wait() time.Duration {
	interval := s.Interval(s.note.OnMains)
	if s.note.Failures <= 0 {
		return interval
	}
	return min(min(firstRetry, interval)<<(2*min(s.note.Failures-1, 8)), max(interval, longestRetry))
}

// Silent says that the meter has not answered. The other wake-ups are tried at once.
func (s *Schedule) Silent() (triedAll bool) {
	s.silences++
	rounds, triedAll := s.silences/len(s.wakeUps), s.silences%len(s.wakeUps) == 0
	if s.due = time.Now(); triedAll {
		s.due = s.due.Add(min(min(firstRetry/2, s.Interval(true))<<min(rounds-1, 16), longestRetry))
	}
	return triedAll
}

// Answered counts as a failure until Read follows, since the exporter may crash before that.
func (s *Schedule) Answered() {
	s.silences %= len(s.wakeUps)
	s.wakeUps, s.silences = slices.Concat(s.wakeUps[s.silences:], s.wakeUps[:s.silences]), 0
	s.note.Failures++
	s.settle()
}

// Read says that the answer has held a reading.
func (s *Schedule) Read(onMains bool) {
	s.note.Failures, s.note.OnMains = 0, onMains
	s.settle()
}

func (s *Schedule) settle() {
	s.due = time.Now().Add(s.wait())
	// A meter on the mains has no battery to save, and is asked too often for an SD card.
	if s.note.OnMains && s.savedOnMains && s.wait() < longestRetry {
		return
	}
	s.note.Answered, s.savedOnMains = time.Now(), s.note.OnMains
	text, _ := json.Marshal(s.note) // It holds nothing that could fail.
	for _, path := range s.paths {
		// Creating it anew follows no link that another user has left in a shared directory.
		_ = os.Remove(path)
		if file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err == nil {
			if _, err = file.Write(text); cmp.Or(err, file.Close()) == nil {
				return
			}
		}
	}
}
