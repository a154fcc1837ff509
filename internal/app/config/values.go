package config

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/prometheus/common/model"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The functions here read one value each. Their errors never repeat it, since
// any value may be a key in the wrong place.

const (
	maxNameLength = 128
	maxIDLength   = 96
	// mbusIDDigits is the length of the ids that lose leading zeros.
	mbusIDDigits = 8
	keyLength    = 32
)

// scientific leaves hex such as 12345E12 alone: it needs a point or a sign.
var scientific = regexp.MustCompile(`^[0-9]([.,][0-9]+[Ee][+-]?|[Ee]\+)[0-9]{1,3}$`)

const retypeAsText = "format the column as text and enter it again from the original"

func parseKey(text string) (meter.Key, error) {
	key, err := meter.ParseKey(text)
	switch {
	case err == nil:
		return key, nil
	case scientific.MatchString(trim(text)):
		return key, errors.New("a spreadsheet turned the key into a number such as 1.23E+31, and its digits are lost: " + retypeAsText)
	case strings.HasPrefix(text, "$"):
		return key, errors.New("the key is the name of a variable, which is not expanded here: give its 32 hex digits")
	}
	return key, err
}

func sameKey(a, b meter.Key) bool { return bytes.Equal(a.Bytes(), b.Bytes()) }

// parseID returns an id as it is displayed.
func parseID(text string) (string, error) {
	id := strings.Map(func(r rune) rune {
		if isBlank(r) {
			return -1
		}
		return r
	}, text)
	switch {
	case id == "":
		return "", errors.New("the id is empty: give the number on the meter")
	case holdsSecret(id):
		return "", errors.New("the id looks like a key or a password: give the meter's number as the status page shows it")
	case scientific.MatchString(id):
		return "", errors.New("a spreadsheet turned the id into a number such as 1.23E+07: " + retypeAsText)
	case len(id) > maxIDLength:
		return "", fmt.Errorf("the id is longer than %d characters", maxIDLength)
	case strings.ContainsFunc(id, func(r rune) bool { return r > '~' || r < ' ' || strings.ContainsRune(`"',;`, r) }):
		return "", errors.New("the id has a quotation mark, a comma or another character that no meter sends: type it again")
	case len(id) < mbusIDDigits && isDigits(id):
		return strings.Repeat("0", mbusIDDigits-len(id)) + id, nil
	}
	return id, nil
}

// parseName returns text that is fit for a label, a log and a page.
func parseName(text string) (string, error) {
	name := trim(text)
	switch {
	case name == "":
		return "", errors.New("the name is empty: give one or leave the field out")
	case holdsSecret(name):
		return "", errors.New("the name looks like a key or a password, and would be public in every metric: choose another")
	case strings.ContainsFunc(name, isControl), strings.ContainsRune(name, utf8.RuneError):
		return "", errors.New("the name has a line break, a control character or a damaged character: type it again")
	case utf8.RuneCountInString(name) > maxNameLength:
		return "", fmt.Errorf("the name is longer than %d characters", maxNameLength)
	}
	return name, nil
}

// ParseDuration takes both Go's 1.5h and Prometheus's 2d.
func ParseDuration(text string) (time.Duration, error) {
	text = strings.ReplaceAll(text, " ", "")
	if duration, err := time.ParseDuration(text); err == nil && duration > 0 {
		return duration, nil
	}
	if duration, err := model.ParseDuration(text); err == nil && duration > 0 {
		return time.Duration(duration), nil
	}
	return 0, errors.New("give a time above 0 with its unit, such as 90s, 15m, 2h or 3d")
}

func parseMultiplier(text string) (float64, error) {
	factor, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(factor) || math.IsInf(factor, 0) || factor <= 0 {
		return 0, errors.New("give a number above 0, such as 40 or 0.1, with a point for decimals")
	}
	return factor, nil
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// isBlank includes the invisible characters that come along when text is copied.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r >= utf8.RuneSelf && unicode.Is(unicode.Cf, r)
}

func trim(text string) string { return strings.TrimFunc(text, isBlank) }
