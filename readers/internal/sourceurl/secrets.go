package sourceurl

import (
	"errors"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

var errKey = errors.New("the source holds what looks like a key, which would be public there: give the key as an argument of its own, --key=HEX, or as key: under meters")

// level is one of a path or a topic, and may well be named by many hex digits.
// A key that was misplaced comes with a space, an equals sign or a colon.
var level = regexp.MustCompile(`[/\\][\w.-]+([/\\?&]|$)`)

// holdsKey reports whether text has a key in a place where nothing else can be meant.
func holdsKey(text string) bool {
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	if !secret.Holds(text) {
		return false
	}
	for before := ""; text != before; {
		before, text = text, level.ReplaceAllString(text, "/$1")
	}
	return secret.Holds(text)
}

// String returns the URL without what may be secret.
func (u *URL) String() string { return secret.Hide(u.written()) }

func (u *URL) written() string {
	if len(u.query) == 0 {
		return u.base
	}
	// A long value that is meant for a bridge may be its password.
	const shortValue = 3
	query := slices.Clone(u.query)
	for i, part := range query {
		if name, value, _ := strings.Cut(part, "="); u.isPassed(part) && len(value) > shortValue {
			query[i] = name + "=" + secret.Mark
		} else if field, value, _ := strings.Cut(value, ":"); name == "header" && len(value) > shortValue {
			query[i] = name + "=" + field + ":" + secret.Mark
		}
	}
	return u.base + "?" + strings.Join(query, "&")
}
