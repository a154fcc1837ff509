package config

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/keyfile"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// keyList reads the rows of a CSV file into a list of meters.
type keyList struct {
	layout
	meters *meterList
	listed int
	// Rows that get one warning for all of their kind.
	keyless, ignored, roundedID oddRows
}

type oddRows struct {
	first place
	count int
}

var sumRow = regexp.MustCompile(`(?i)^\s*(summe|sum|summa|somme|suma|total|totaal|totalt|gesamt|anzahl|count|razem|celkem)\b`)

func (o *oddRows) add(at place) {
	if o.count++; o.count == 1 {
		o.first = at
	}
}

func (l *loader) readKeyList(at place, path string) error {
	content, whole, err := l.readBytes(at, path)
	if err != nil {
		return err
	}
	tables, err := keyfile.Open(content, l.keyListPassword)
	if err != nil {
		return whole.at(0).wrap(err)
	}
	// A workbook may have a cover sheet, or a sheet for each building.
	withKeys := slices.DeleteFunc(slices.Clone(tables), func(t keyfile.Table) bool { return len(tables) > 1 && !holdsKey(string(t.Text)) })
	if len(withKeys) == 0 {
		return whole.at(0).errorf("no sheet of the workbook holds a key of 32 hex digits")
	}
	first := len(l.meters.meters)
	for _, table := range withKeys {
		f, err := whole.withText(table.Text)
		if len(tables) > 1 && !holdsSecret(table.Name) {
			f.name += fmt.Sprintf(" sheet %.40q", table.Name)
		}
		if err == nil {
			err = l.addKeyList(f)
		}
		if err != nil {
			return err
		}
	}
	l.config.KeyLists = append(l.config.KeyLists, path)
	l.meters.tellApart(first)
	return nil
}

// Limits on a key list.
const (
	maxRows    = 1 << 20
	maxRowSize = 1 << 20
)

func checkSize(f file) error {
	rows := 0
	for line := range strings.Lines(f.text) {
		if rows++; rows > maxRows || len(line) > maxRowSize {
			return f.at(rows).errorf("a key list may have %d rows of at most 1 MiB each: check that this is the right file", maxRows)
		}
	}
	return nil
}

func (l *loader) addKeyList(f file) error {
	if err := checkSize(f); err != nil {
		return err
	}
	found, err := findLayout(f)
	if err != nil {
		return err
	}
	l.meters.reserve(min(strings.Count(found.rows, "\n")+1, len(found.rows)/keyLength))
	list := &keyList{layout: found, meters: &l.meters}
	reader := newRowReader(found.rows, found.separator)
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return f.at(0).wrap(err)
		}
		line, _ := reader.FieldPos(0)
		if err := list.addRow(f.at(found.skipped+line), cells); err != nil {
			return err
		}
	}
	l.warnIfGuessed(f)
	l.config.Columns = append(l.config.Columns, f.name+": "+found.String())
	if found.doubt != "" {
		l.warn(f.at(0), "%s", found.doubt)
	}
	if list.listed == 0 {
		l.warn(f.at(0), "the key list has no meters")
	} else if list.listed > list.keyless.count {
		l.warnIfPublic(f)
	}
	l.warnOfRows(list.keyless, "the row has no key: its meter is listed without one")
	l.warnOfRows(list.ignored, "the row has neither an id nor a key, and is ignored")
	l.warnOfRows(list.roundedID, "the id has only zeros after its 15th digit, as if a spreadsheet had rounded it: compare it with the meter")
	return nil
}

func (l *loader) warnOfRows(rows oddRows, sentence string) {
	if rows.count == 1 {
		l.warn(rows.first, "%s", sentence)
	} else if rows.count > 1 {
		l.warn(rows.first, "%s (%d such rows)", sentence, rows.count)
	}
}

func (list *keyList) addRow(at place, cells []string) error {
	if slices.ContainsFunc(cells, swallowsRows) {
		return at.errorf("a quotation mark is not closed, so the cell runs into the next rows: close or remove it")
	}
	cell := func(column int) string {
		if column == absent || column >= len(cells) {
			return ""
		}
		return cleanCell(cells[column])
	}
	id, key := cell(list.id), cell(list.key)
	switch {
	case !slices.ContainsFunc(cells, isFilled), list.isComment(cells), squeeze(id) == "id" && squeeze(key) == "key":
		return nil
	case key == "" && slices.ContainsFunc(cells, holdsKey):
		return at.errorf("the key column is empty, but another cell looks like a key: move it, and use the same separator in every row")
	case key == "" && (!strings.ContainsAny(id, "0123456789") || slices.ContainsFunc(cells, sumRow.MatchString)):
		list.ignored.add(at)
		return nil
	case slices.ContainsFunc(cells[min(len(cells), list.width):], isFilled):
		return at.errorf("the row has more than %d cells: put a name with %q in quotation marks, or name the column in the header", list.width, list.separator)
	}
	m, err := parseRow(id, key, cell(list.name), cell(list.authKey))
	if err != nil {
		return at.wrap(err)
	}
	// A location that is unfit for a label is left out, since the list is good without it.
	label := func(column int) string {
		text, _ := parseName(strings.Join(strings.Fields(cell(column)), " "))
		return strings.Clone(text)
	}
	if m.InKeyList = true; list.location != absent {
		m.Location = label(list.location)
	}
	if list.room != absent {
		list.meters.noteRoom(m.ID, label(list.room))
	}
	if !hasKey(m) {
		list.keyless.add(at)
	}
	if zerosAfterPrecision(m.ID) > 0 {
		list.roundedID.add(at)
	}
	list.listed++
	return list.meters.merge(at, m)
}

// isComment leaves a first column such as "#12" or "#N/A" alone, unless it is
// the id that the sign stands before.
func (list *keyList) isComment(cells []string) bool {
	first := cleanCell(cells[0])
	if !strings.HasPrefix(first, "#") || isFormulaError(first) {
		return false
	}
	return list.id == 0 || list.key == 0 || !slices.ContainsFunc(cells, holdsKey)
}

func isFilled(cell string) bool { return cleanCell(cell) != "" }

// swallowsRows tells an open quotation mark from a note with a line break.
func swallowsRows(cell string) bool {
	if !strings.Contains(cell, "\n") || !holdsKey(cell) {
		return false
	}
	_, err := meter.ParseKey(cell)
	return err != nil
}

func parseRow(id, key, name, authKey string) (m Meter, err error) {
	if slices.ContainsFunc([]string{id, key, name, authKey}, isFormulaError) {
		return m, errors.New("a cell holds a spreadsheet's error, such as #N/A: repair its formula and save the list again")
	}
	if m.ID, err = parseID(idIn(id)); err != nil {
		return m, err
	}
	if m.Credentials.Key, err = parseKeyCell(key); err != nil {
		return m, err
	}
	if m.Credentials.AuthKey, err = parseKeyCell(authKey); err != nil {
		return m, fmt.Errorf("auth_key: %w", err)
	}
	if name != "" {
		m.Name, err = parseName(strings.Join(strings.Fields(name), " "))
	}
	// Otherwise they would keep the whole row in memory, with its key as text.
	m.ID, m.Name = strings.Clone(m.ID), strings.Clone(m.Name)
	return m, err
}
