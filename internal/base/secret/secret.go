// Package secret keeps keys and passwords out of what people get to see, even
// when they were typed in the wrong place.
package secret

import (
	"math/bits"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Mark stands in the place of what is hidden.
const Mark = "<hidden>"

// Text is taken for a key if keyWindow letters and digits in a row hold keyDigits
// hex digits. That catches a key with a slip or a gap, and no meter's id.
const (
	keyWindow = 27
	keyDigits = 24
)

const guid = `[[:xdigit:]]{8}(?:-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}`

// harmless matches what has as many hex digits as a key, but is known to be
// something else.
var harmless = regexp.MustCompile(strings.Join([]string{
	`usb-[\w.:#+-]+-if[[:xdigit:]]{2}\b`,     // an adapter's serial number, on Linux
	`/dev/(?:cu|tty)\.usb[\w-]+`,             // and on macOS
	`pci-[[:xdigit:]]{4}(?:[:.-]\w{1,5}\b)+`, // the way to a USB socket
	`/[\w.-]*` + guid + `\b`, guid + `/`,     // a level of a topic or a path
	`\[[[:xdigit:]]{0,4}(?::[[:xdigit:]]{0,4}){2,7}[\]%]`,  // an IPv6 host
	`\b\d{1,3}(?:\.\d{1,3}){3}(?::\d{1,5})?\b`,             // an IPv4 host
	`20\d\d[/-][01]\d[/-][0-3]\d[T_ ]\d\d[:-]\d\d[:-]\d\d`, // a time
	`poll=(?:(?:\d{8}|\d{1,3}(?:-\d{1,3})?)\b,?)+`,         // addresses on a wired M-Bus
}, "|"))

var (
	// spelling matches what programs write between the bytes of a key.
	spelling    = regexp.MustCompile(`0[xX]|\\[xnrt]|\\u[[:xdigit:]]{4}`)
	base64Key   = regexp.MustCompile(`[A-Za-z0-9+/]{21}[AQgw]==`)
	urlPassword = regexp.MustCompile(`(:/+[^/:@]*:).*@`)
)

// Holds reports whether a key may be in text: in either case, in groups, with
// 0x or \x, in Base64, and with a few digits lost or mistyped. The serial number
// in a port's name, a GUID in a topic and a host's address are no keys, so give
// it the whole path or URL.
func Holds(text string) bool {
	return len(text) >= keyDigits && (len(hexKeys(text)) > 0 || strings.Contains(text, "==") && base64Key.MatchString(text))
}

// Hide puts Mark in the place of all that Holds takes for a key.
func Hide(text string) string {
	if len(text) < keyDigits {
		return text
	}
	var hidden strings.Builder
	var at int
	for _, key := range hexKeys(text) {
		hidden.WriteString(text[at:key.start] + Mark)
		at = key.end
	}
	return base64Key.ReplaceAllString(hidden.String()+text[at:], Mark)
}

// HoldsPassword reports whether text has a URL with a password.
func HoldsPassword(text string) bool {
	return strings.Contains(text, "@") && urlPassword.MatchString(text)
}

// Shown returns a user's text as a message may repeat it: without a key or a
// URL's password, and quoted if it has a control character.
func Shown(text string) string {
	text = Hide(urlPassword.ReplaceAllString(text, "${1}"+Mark+"@"))
	if strings.ContainsFunc(text, IsControl) {
		return strconv.Quote(text)
	}
	return text
}

// IsControl reports whether r could break a line or turn the text around.
func IsControl(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// span is a part of a text, in bytes.
type span struct{ start, end int }

// hexKeys finds the keys that are written in hex.
func hexKeys(text string) []span {
	if strings.ContainsAny(text, `xX\`) {
		text = blank(text, spelling, " ")
	}
	keys := denseSpans(text)
	if len(keys) > 0 && strings.ContainsAny(text, "/.:-=") {
		text = blank(text, harmless, "/")
		keys = denseSpans(text)
	}
	for i, key := range keys {
		keys[i] = key.withoutWords(text)
	}
	return keys
}

// blank overwrites each match, and leaves every other byte in its place.
func blank(text string, pattern *regexp.Regexp, with string) string {
	return pattern.ReplaceAllStringFunc(text, func(match string) string { return strings.Repeat(with, len(match)) })
}

// denseSpans joins the windows that hold enough hex digits. A slash ends a
// window, so that the parts of a path do not add up.
func denseSpans(text string) (found []span) {
	var (
		isHex  uint32         // one bit for each of the latest letters and digits
		starts [keyWindow]int // where they stand
		seen   int
	)
	for at, r := range text {
		switch {
		case r == '/' || r == '\\':
			isHex, seen = 0, 0
			continue
		case isHexDigit(r):
			isHex = isHex<<1 | 1
		case unicode.IsLetter(r):
			isHex <<= 1
		default:
			continue
		}
		starts[seen%keyWindow] = at
		seen++
		window := isHex & (1<<keyWindow - 1)
		if window&1 == 0 || bits.OnesCount32(window) < keyDigits {
			continue
		}
		start := starts[(seen-bits.Len32(window))%keyWindow]
		if last := len(found) - 1; last >= 0 && start <= found[last].end {
			found[last].end = at + 1
		} else {
			found = append(found, span{start, at + 1})
		}
	}
	return found
}

// withoutWords gives back the ends of the words beside a key, such as the "ey"
// of "key: ", which a window may have reached into.
func (s span) withoutWords(text string) span {
	parts := strings.FieldsFunc(text[s.start:s.end], isGap)
	for len(parts) > 1 && isWord(text, span{s.start, s.start + len(parts[0])}) {
		s.start += len(parts[0])
		s.start += strings.IndexFunc(text[s.start:], func(r rune) bool { return !isGap(r) })
		parts = parts[1:]
	}
	for last := len(parts) - 1; last > 0 && isWord(text, span{s.end - len(parts[last]), s.end}); last-- {
		s.end = len(strings.TrimRightFunc(text[:s.end-len(parts[last])], isGap))
	}
	return s
}

// isWord reports whether a part belongs to a word with letters that are no hex
// digits, and cannot be much of a mistyped key.
func isWord(text string, part span) bool {
	const longest = 5
	around := text[max(0, part.start-1):min(len(text), part.end+1)]
	isLittle := part.end-part.start <= longest || !strings.ContainsAny(text[part.start:part.end], "0123456789")
	return isLittle && strings.ContainsFunc(around, func(r rune) bool { return !isGap(r) && !isHexDigit(r) })
}

func isGap(r rune) bool { return !unicode.IsLetter(r) && !isHexDigit(r) }

func isHexDigit(r rune) bool { return r >= '0' && r <= '9' || r|0x20 >= 'a' && r|0x20 <= 'f' }
