package decode

import (
	"bytes"
	"regexp"
)

// maxP1Text is more than a telegram has, with a long prefix on each line.
const maxP1Text = 1 << 16

// p1Text rebuilds a P1 telegram whose lines were indented, prefixed or given other ends.
type p1Text struct {
	first, data, last *regexp.Regexp
	// pasted is the lines as they came, and rebuilt as the meter would have sent them.
	pasted, rebuilt []byte
	// prefix is how many bytes stood before the slash.
	prefix int
}

func newP1Text() *p1Text {
	return &p1Text{
		first: regexp.MustCompile(`(?:^|[\s:>\]])(/[A-Za-z]{3}[0-9A-Za-z ][^()!]*?)\s*$`),
		data:  regexp.MustCompile(`(?:^|[\s\]>])((?:\d+-\d+:)?[0-9CF]+\.[0-9F][0-9.*]*\(.*?)\s*$`),
		last:  regexp.MustCompile(`(?:^|[\s:>\]])(![0-9A-Fa-f]{0,4})\s*$`),
	}
}

// take keeps a line if it is part of a telegram, and says when that has ended. A
// line that cannot be part of it ends it too.
func (p *p1Text) take(text, whole []byte) (kept, ended bool) {
	if bytes.IndexByte(text, '/') >= 0 {
		if at := p.first.FindSubmatchIndex(text); at != nil && p.pasted != nil {
			return false, true
		} else if at != nil {
			p.pasted, p.rebuilt, p.prefix = bytes.Clone(whole), append(bytes.Clone(text[at[2]:at[3]]), "\r\n"...), at[2]
			return true, false
		}
	}
	if p.pasted == nil {
		return false, false
	}
	content := bytes.TrimSpace(text[min(p.prefix, len(text)):])
	if match := p.data.FindSubmatch(text); match != nil {
		content = match[1]
	} else if match = p.last.FindSubmatch(text); match != nil {
		content, ended = match[1], true
	} else if hasData := bytes.IndexByte(p.rebuilt, '(') >= 0; len(content) > 0 && !hasData || len(p.pasted) > maxP1Text {
		return false, true
	}
	p.pasted = append(p.pasted, whole...)
	if isLineFeedOfCRLF := len(text) == 0 && bytes.HasSuffix(p.pasted, []byte("\r\n")); !isLineFeedOfCRLF {
		p.rebuilt = append(append(p.rebuilt, content...), "\r\n"...)
	}
	return true, ended
}

// finish returns the telegram in the form that is sound, or else as it was pasted.
func (p *p1Text) finish(isSound func([]byte) bool) []byte {
	pasted := p.pasted
	if p.pasted = nil; pasted == nil || isSound(asLine(pasted)) {
		return pasted
	}
	// Logs drop the empty line after the identification, or add one after each line.
	var rows [][]byte
	for row := range bytes.Lines(p.rebuilt) {
		if len(row) > len("\r\n") {
			rows = append(rows, row)
		}
	}
	usual := append(append(bytes.Clone(rows[0]), "\r\n"...), bytes.Join(rows[1:], nil)...)
	for _, form := range [][]byte{p.rebuilt, usual} {
		if isSound(form) {
			return form
		}
	}
	return pasted
}
