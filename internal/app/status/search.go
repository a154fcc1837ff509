package status

import (
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
)

// search finds meters by what is known of them, whatever the letter case and the accents.
type search struct {
	terms []term
	id    string
	// isNameplate says that the text is long enough to be part of an id, typed in groups.
	isNameplate bool
}

// term is a word, and the short number that follows it, if any. "Top 3" is one
// term, or it would find every Top with a 3 in its id.
type term struct{ word, number string }

func newSearch(text string) search {
	const longestNumber, shortestNameplate = 3, 6
	s := search{id: meterid.Fold(text)}
	s.isNameplate = len(s.id) >= shortestNameplate
	for word := range strings.FieldsSeq(words.Fold(text)) {
		last := len(s.terms) - 1
		isShort := len(word) <= longestNumber && leadingDigits(word) == len(word)
		if isShort && last >= 0 && s.terms[last].number == "" && leadingDigits(s.terms[last].word) == 0 {
			s.terms[last].number = word
		} else {
			s.terms = append(s.terms, term{word: word})
		}
	}
	return s
}

func (t term) isIn(field string) bool {
	for rest := words.Fold(field); ; {
		var found bool
		if _, rest, found = strings.Cut(rest, t.word); !found || t.number == "" {
			return found
		}
		after := strings.TrimLeft(rest, " -_./#")
		if digits := leadingDigits(after); digits > 0 && strings.TrimLeft(after[:digits], "0") == strings.TrimLeft(t.number, "0") {
			return true
		}
	}
}

// matches reports whether each term is part of the id or of another field, or
// all of them together spell the id as a nameplate does.
func (s search) matches(id string, fields ...string) bool {
	for _, t := range s.terms {
		if !t.isIn(id) && !slices.ContainsFunc(fields, t.isIn) {
			return meterid.Fold(id) == s.id || s.isNameplate && strings.Contains(meterid.Fold(id), s.id)
		}
	}
	return true
}

func (s search) finds(m *collector.MeterStatus) bool {
	return len(s.terms) == 0 ||
		s.matches(m.Meter.ID, m.Name, m.Location, words.Plain(m.Meter.Medium), m.Meter.Manufacturer, words.Maker(m.Meter.Manufacturer), m.Source, meterState(m).Text)
}
