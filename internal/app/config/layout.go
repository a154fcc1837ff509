package config

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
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
	width, id, key, name, authKey int
}

// findLayout looks for the header below any title, or else for a first row
// that leaves no doubt about its columns.
func findLayout(f file) (layout, error) {
	if trim(f.text) == "" {
		return layout{}, f.at(0).errorf("the key list is empty: it needs the columns id and key")
	}
	failure := f.at(0).errorf("found no header in the key list: " + addHeader)
	separators, first := ",;\t|", true
	for rest, number := f.text, 1; rest != "" && number <= maxTitleLines; number++ {
		line, below, _ := strings.Cut(rest, "\n")
		if len(line) > maxHeaderSize {
			break
		}
		if found, err := headerLayout(line, separators); err != nil || found.width > 0 {
			found.rows, found.skipped = below, number
			return found, f.at(number).wrap(err)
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
			first = false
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

// headerLayout returns a layout of width 0 if the line is no header.
func headerLayout(line, separators string) (layout, error) {
	for _, separator := range separators {
		cells := splitLine(line, separator)
		found := layout{separator: separator, width: len(cells)}
		var errs [4]error
		found.id, errs[0] = findColumn(cells, "id")
		found.key, errs[1] = findColumn(cells, "key")
		found.name, errs[2] = findColumn(cells, "name")
		found.authKey, errs[3] = findColumn(cells, "auth_key")
		if found.id != absent && found.key != absent {
			return found, cmp.Or(errs[:]...)
		}
	}
	return layout{}, nil
}

// findColumn prefers a column's own name to its synonyms.
func findColumn(header []string, column string) (int, error) {
	for _, names := range []func(string) bool{
		func(cell string) bool { return squeeze(cell) == squeeze(column) },
		func(cell string) bool { return synonyms[squeeze(cell)] == column },
	} {
		i := slices.IndexFunc(header, names)
		if i == absent {
			continue
		}
		if j := slices.IndexFunc(header[i+1:], names); j != absent {
			return i, fmt.Errorf("columns %d and %d could both be the %s: call only the right one %[3]s", i+1, i+j+2, column)
		}
		return i, nil
	}
	return absent, nil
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
			return layout{separator: separator, width: len(cells), id: ids[0], key: keys[0], name: append(names, absent)[0], authKey: absent}, nil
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
