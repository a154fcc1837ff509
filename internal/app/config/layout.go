package config

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

const (
	// maxTitleLines is how far down a header is looked for.
	maxTitleLines = 100
	// maxHeaderSize keeps the search short in a file that is no key list.
	maxHeaderSize = 16 << 10
	absent        = -1
)

const addHeader = "put a row above the meters that names the columns id, key and optionally name"

// layout says how to read the rows of a key list.
type layout struct {
	separator rune
	// rows is the text after the header, and skipped the number of lines before it.
	rows    string
	skipped int
	// width is the number of columns, and the others are their indices.
	width, id, key, name, authKey, location, room int
	headings                                      []string
	// doubt is a warning about the choice of the id.
	doubt string
}

// String says which columns are used.
func (l layout) String() string {
	var used []string
	for i, index := range []int{l.id, l.key, l.authKey, l.name, l.location} {
		if index == absent {
			continue
		}
		text := fmt.Sprintf("%s from column %d", [...]string{"id", "key", "auth_key", "name", "location"}[i], index+1)
		if index < len(l.headings) && !holdsSecret(l.headings[index]) {
			text += fmt.Sprintf(" %.40q", strings.Join(strings.Fields(l.headings[index]), " "))
		}
		used = append(used, text)
	}
	return strings.Join(used, ", ")
}

// findLayout looks for the header below any title, or else for a first row
// that leaves no doubt about its columns.
func findLayout(f file) (layout, error) {
	if trim(f.text) == "" {
		return layout{}, f.at(0).errorf("the key list is empty: it needs the columns id and key")
	}
	failure := f.at(0).errorf("found no header in the key list: " + addHeader)
	separators, first, quoted := ",;\t|", true, false
	for rest, number := f.text, 1; rest != "" && number <= maxTitleLines; number++ {
		line, below, _ := strings.Cut(rest, "\n")
		if len(line) > maxHeaderSize {
			break
		}
		for _, header := range []string{line, wrappedHeader(rest)} {
			if found, err := headerLayout(header, rest[min(len(header)+1, len(rest)):], separators); err != nil || found.width > 0 {
				found.skipped = number + strings.Count(header, "\n")
				return found, f.at(number).wrap(err)
			}
		}
		// A line such as sep=; is Excel's way to name the separator.
		named, namesSeparator := strings.CutPrefix(strings.ToLower(strings.Trim(line, `" `)), "sep=")
		switch content := strings.Trim(trim(line), separators+`" `); {
		case namesSeparator && named != "":
			separators = named[:1]
		case content == "" || content[0] == '#':
		case first && holdsKey(line):
			found, err := headerlessLayout(line, separators+"= ")
			if err == nil {
				found.rows, found.skipped = rest, number-1
				return found, nil
			}
			failure, first = f.at(number).wrap(err), false
		default:
			if first = false; !quoted && strings.ContainsAny(line, separators) && !holdsSecret(line) && !holdsKey(line) && !strings.ContainsAny(line, "0123456789") {
				failure, quoted = f.at(0).errorf("found no header in the key list; line %d has %.80q: %s", number, line, addHeader), true
			}
		}
		rest = below
	}
	return layout{}, failure
}

func newRowReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
	// Lazy quotes let ="0123" through. Trimming would swallow empty cells between tabs.
	reader.LazyQuotes, reader.TrimLeadingSpace = true, separator != '\t'
	return reader
}

func splitLine(line string, separator rune) []string {
	cells, _ := newRowReader(line, separator).Read() // what cannot be read has no cells
	return cells
}

// wrappedHeader returns the first line of text, with those into which its quoted cells run on.
func wrappedHeader(text string) string {
	quoted := false
	for i := range min(len(text), maxHeaderSize) {
		if quoted = quoted != (text[i] == '"'); text[i] == '\n' && !quoted {
			return text[:i]
		}
	}
	return ""
}

// headerLayout returns a layout of width 0 if the line is no header. One with no
// known heading counts only right above the first key.
func headerLayout(line, rows, separators string) (layout, error) {
	next, _, _ := strings.Cut(rows, "\n")
	for _, separator := range separators {
		cells := splitLine(line, separator)
		known := 0
		for _, cell := range cells {
			if r, _ := roleOf(cell); r != noRole {
				known++
			}
		}
		isAboveKeys := len(cells) > 1 && holdsKey(next) && !holdsKey(line) && len(splitLine(next, separator)) == len(cells) && !strings.HasPrefix(line, "#") && isFilled(cells[1])
		if known < 2 && !isAboveKeys {
			continue
		}
		if found, err := sampleColumns(cells, rows, separator).layout(separator); found.width > 0 {
			found.rows = rows
			return found, err
		}
	}
	return layout{}, nil
}

// headerlessLayout takes a row of one key, one id and at most one other cell.
func headerlessLayout(line, separators string) (layout, error) {
	if _, err := parseKey(cleanCell(line)); err == nil {
		return layout{}, errors.New("this is a single key, not a list with the columns id and key: give it with --key, or name the file in a meter's key_file")
	}
	for _, separator := range separators {
		cells := splitLine(line, separator)
		var keys, ids, names []int
		for i, cell := range cells {
			switch cell = cleanCell(cell); {
			case holdsKey(cell):
				keys = append(keys, i)
			case looksLikeID(cell):
				ids = append(ids, i)
			case cell != "":
				names = append(names, i)
			}
		}
		if len(keys) == 1 && len(ids) == 1 && len(names) <= 1 {
			return layout{separator: separator, width: len(cells), id: ids[0], key: keys[0], name: append(names, absent)[0], authKey: absent, location: absent, room: absent}, nil
		}
	}
	return layout{}, errors.New("cannot tell which column is which: " + addHeader)
}

// looksLikeID reports whether a cell is letters and digits, and mostly digits.
func looksLikeID(cell string) bool {
	var digits, letters int
	for _, r := range cell {
		switch {
		case unicode.IsDigit(r):
			digits++
		case unicode.IsLetter(r):
			letters++
		case r != ' ':
			return false
		}
	}
	return digits > letters
}
