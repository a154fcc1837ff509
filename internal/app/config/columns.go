package config

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// sampledRows is how many rows a column's content is judged by.
const sampledRows = 200

var (
	// wrappedID is a radio id behind its maker's letters, or at the end of a DIN number.
	// An electricity meter's DIN number, which starts with 1, is its id as it stands.
	wrappedID = regexp.MustCompile(`^(?:[A-Z]{3}[-_.]?|[2-9A-F][-_.]?[A-Z]{3}[-_.]?[0-9A-F]{2}[-_.]?)([0-9]{8})$`)
	radioLike = regexp.MustCompile(`^([0-9]{5,8}|[0-9A-Fa-f]{8}|1[A-Z]{3}[0-9A-F]{10})$`)
)

// idIn returns the id that a cell stands for.
func idIn(cell string) string {
	if len(cell) > mbusIDDigits+2 {
		if match := wrappedID.FindStringSubmatch(strings.ToUpper(strings.ReplaceAll(cell, " ", ""))); match != nil {
			return match[1]
		}
	}
	return plainInteger(cell)
}

// column is a heading, and the first cells below it.
type column struct {
	index   int
	heading string
	role    role
	isBasic bool
	cells   []string
}

type columns []column

// sampleColumns takes only the rows that hold a key.
func sampleColumns(header []string, rows string, separator rune) columns {
	all := make(columns, len(header))
	for i, heading := range header {
		all[i] = column{index: i, heading: heading}
		all[i].role, all[i].isBasic = roleOf(heading)
	}
	reader := newRowReader(rows[:min(len(rows), sampledRows<<10)], separator)
	for range sampledRows {
		cells, err := reader.Read()
		if err != nil {
			break
		}
		for i := 0; slices.ContainsFunc(cells, holdsKey) && i < min(len(cells), len(all)); i++ {
			all[i].cells = append(all[i].cells, cleanCell(cells[i]))
		}
	}
	return all
}

func (c column) mostly(holds func(string) bool) bool {
	count := 0
	for _, cell := range c.cells {
		if holds(cell) {
			count++
		}
	}
	return 2*count > len(c.cells)
}

func (c column) holdsIDs() bool {
	return c.mostly(func(cell string) bool { return radioLike.MatchString(strings.ReplaceAll(idIn(cell), " ", "")) })
}

// countsRows reports short numbers, such as a row or a flat has.
func (c column) countsRows() bool {
	return c.mostly(func(cell string) bool { return isDigits(cell) && len(cell) <= 4 && cell[0] != '0' })
}

func (all columns) where(holds func(column) bool) columns {
	return slices.DeleteFunc(slices.Clone(all), func(c column) bool { return !holds(c) })
}

func (all columns) with(roles ...role) columns {
	return all.where(func(c column) bool { return slices.Contains(roles, c.role) })
}

// narrowed returns those of which something holds, or all if there are none.
func (all columns) narrowed(holds func(column) bool) columns {
	if some := all.where(holds); len(some) > 0 {
		return some
	}
	return all
}

func (all columns) first() int {
	if len(all) == 0 {
		return absent
	}
	return all[0].index
}

// only prefers a column's own name to other headings, and refuses two that differ.
func (all columns) only(name string) (int, error) {
	all = all.narrowed(func(c column) bool { return squeeze(c.heading) == squeeze(name) }).narrowed(func(c column) bool { return c.isBasic })
	for _, other := range all[min(len(all), 1):] {
		if len(other.cells) == 0 || !slices.Equal(other.cells, all[0].cells) {
			return all.first(), fmt.Errorf("columns %d and %d could both be the %s: call only the right one %[3]s", all.first()+1, other.index+1, name)
		}
	}
	return all.first(), nil
}

// findID goes by the content first, and then by the heading. It returns a doubt
// if another column might be the id as well.
func (all columns) findID() (index int, doubt string, err error) {
	named := all.with(ownID, radioID, meterNumber)
	candidates := named.narrowed(func(c column) bool { return !c.countsRows() })
	if len(candidates.with(ownID)) == 0 {
		candidates = candidates.narrowed(column.holdsIDs).narrowed(func(c column) bool { return c.role == radioID })
	}
	if unnamed := all.with(noRole).where(column.holdsIDs); len(unnamed) == 1 && (len(named) == 0 || candidates[0].countsRows()) {
		return unnamed.first(), fmt.Sprintf("column %d is taken for the id, since only it holds such numbers: if that is right, call it id", unnamed.first()+1), nil
	}
	if index, err = candidates.only("id"); index == absent {
		return index, "", err
	}
	for _, other := range named.with(radioID, meterNumber).where(column.holdsIDs) {
		if chosen := all[index]; chosen.role != radioID && (other.role == radioID || !chosen.holdsIDs()) && !slices.Equal(other.cells, chosen.cells) {
			doubt = fmt.Sprintf("column %d is taken for the id, but column %d could be it too: if no meter is heard, call only that one id", index+1, other.index+1)
		}
	}
	return index, doubt, err
}

// layout has the width 0 unless there are an id and a key.
func (all columns) layout(separator rune) (layout, error) {
	found := layout{separator: separator, width: len(all), location: all.with(locationRole).narrowed(func(c column) bool { return squeeze(c.heading) == "location" }).first(), room: all.with(roomRole).first()}
	holdsKeys := func(c column) bool { return c.mostly(holdsKey) }
	keys := all.with(keyRole)
	if len(keys) == 0 {
		keys = all.with(noRole).where(holdsKeys)
	}
	names := all.with(nameRole)
	if basic := all.where(func(c column) bool { return c.isBasic }); len(names) == 0 && (len(basic.with(keyRole)) == 0 || len(basic.with(ownID, radioID, meterNumber)) == 0) {
		names = all.with(foreignName)
	}
	var errs [4]error
	found.id, found.doubt, errs[0] = all.findID()
	found.key, errs[1] = keys.narrowed(holdsKeys).only("key")
	found.name, errs[2] = names.only("name")
	found.authKey, errs[3] = all.with(authKeyRole).only("auth_key")
	if found.id == absent || found.key == absent {
		return layout{}, nil
	}
	for _, c := range all {
		found.headings = append(found.headings, c.heading)
	}
	return found, cmp.Or(errs[:]...)
}
