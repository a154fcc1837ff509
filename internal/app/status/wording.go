package status

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// tone names a colour in the style sheet, and the icon that says the same.
type tone string

const (
	good     tone = "good"
	doubtful tone = "doubtful"
	bad      tone = "bad"
)

// state is the badge of a meter or a source.
type state struct {
	Tone tone
	Text string
}

// nameplate is a meter's identity in words.
type nameplate struct {
	ID, Maker, Medium, Icon string
}

func newNameplate(identity meter.Identity) nameplate {
	return nameplate{identity.ID, words.Maker(identity.Manufacturer), words.Capitalise(words.Plain(knownMedium(identity.Medium))), mediumIcon(identity.Medium)}
}

// knownMedium undoes the label that the collector gives a medium it does not know.
func knownMedium(medium string) string {
	if medium == "unknown" {
		return ""
	}
	return medium
}

func mediumIcon(medium string) string {
	for _, icon := range []string{"electricity", "gas", "water", "heat"} {
		if strings.Contains(medium, icon) {
			return icon
		}
	}
	return "meter"
}

func failureName(reason meter.Reason) string {
	switch reason {
	case meter.MissingKey:
		return "Key needed"
	case meter.BadTag:
		return "Wrong auth key"
	case meter.Unsupported:
		return "Unknown format"
	default:
		return words.Capitalise(words.Plain(string(reason)))
	}
}

// signal is a received strength in dBm, or 0 if unknown.
type signal float64

// Bars rates it from 1 to 4, or 0 if it is unknown.
func (s signal) Bars() int {
	switch {
	case s == 0:
		return 0
	case s >= -70:
		return 4
	case s >= -82:
		return 3
	case s >= -94:
		return 2
	default:
		return 1
	}
}

func (s signal) String() string {
	return strings.Replace(fmt.Sprintf("%.0f dBm", float64(s)), "-", "−", 1)
}

func age(then, now time.Time) string {
	if now.Sub(then) < 2*time.Second {
		return "just now"
	}
	return duration(now.Sub(then)) + " ago"
}

func duration(d time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case d < 100*time.Second:
		return fmt.Sprintf("%.0f s", d.Seconds())
	case d < 2*time.Hour:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d < 2*day:
		return fmt.Sprintf("%.0f h", d.Hours())
	default:
		return fmt.Sprintf("%d days", d.Round(day)/day)
	}
}

// count groups digits with a narrow space, because a comma or a point would be
// read as the decimal sign in some countries.
func count(n int) string {
	digits := strconv.Itoa(n)
	for at := len(digits) - 3; at > 0 && n >= 10_000; at -= 3 {
		digits = digits[:at] + "\u202f" + digits[at:]
	}
	return digits
}

// plural gives "1 meter" or "2 meters".
func plural(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return count(n) + " " + many
}

// compact fits a counter into a fifth of a phone's width.
func compact(n uint64) string {
	if n < 10_000 {
		return strconv.FormatUint(n, 10)
	}
	number, prefixes := float64(n)/1000, "kMGTPE"
	for math.Round(number*10) >= 10_000 {
		number, prefixes = number/1000, prefixes[1:]
	}
	return fmt.Sprintf("%.1f %c", number, prefixes[0])
}

// span is a piece of a sentence.
type span struct {
	Text string
	Code bool
}

// spans finds the commands that a sentence has between backquotes.
func spans(sentence string) []span {
	parts := strings.Split(words.Capitalise(sentence), "`")
	if len(parts)%2 == 0 {
		return []span{{Text: sentence}}
	}
	all := make([]span, len(parts))
	for i, part := range parts {
		all[i] = span{part, i%2 == 1}
	}
	return all
}
