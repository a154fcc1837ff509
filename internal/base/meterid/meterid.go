// Package meterid says when two spellings name the same meter.
package meterid

import "strings"

// Fold returns the form in which ids are compared. Letter case, spaces and
// leading zeros do not count: nameplates group the digits, and spreadsheets
// drop the zeros.
func Fold(id string) string {
	folded := id
	for i := range len(id) {
		if id[i] <= ' ' || id[i] > 'Z' { // Nearly every id is folded already.
			folded = strings.ToUpper(strings.ReplaceAll(id, " ", ""))
			break
		}
	}
	for len(folded) > 1 && folded[0] == '0' {
		folded = folded[1:]
	}
	return folded
}
