package config

import (
	"strings"
	"unicode"
)

// synonyms are what other programs and operators call a field or a column, in
// the form that squeeze gives.
var synonyms = map[string]string{
	"meterid": "id", "meternumber": "id", "serial": "id", "serialnumber": "id", "deviceid": "id", "secondaryaddress": "id",
	"zählernummer": "id", "zählernr": "id", "zaehlernummer": "id", "seriennummer": "id", "gerätenummer": "id",
	"aeskey": "key", "aes128key": "key", "encryptionkey": "key", "decryptionkey": "key", "guek": "key",
	"schlüssel": "key", "schluessel": "key", "aesschlüssel": "key",
	"authenticationkey": "auth_key", "gak": "auth_key",
	"metername": "name", "bezeichnung": "name",
	"device": "url", "port": "url", "path": "url",
	"factor": "multipliers", "scale": "multipliers", "timeout": "stale_after", "profiles": "profile_files",
}

// squeeze keeps only letters and digits, in lower case.
func squeeze(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// likelyField returns the known field that a mistyped name stands for, if any.
func likelyField(name string, known []field) string {
	if len(name) > maxNameLength {
		return ""
	}
	name = squeeze(name)
	likely, least := "", min(len(name)/3, 2)+1
	for _, f := range known {
		if f.name == synonyms[name] {
			return f.name
		}
		if edits := distance(name, squeeze(f.name)); edits < least {
			likely, least = f.name, edits
		}
	}
	return likely
}

// distance counts the letters to add, drop, change or swap to turn a into b.
func distance(a, b string) int {
	edits := make([][]int, len(a)+1)
	for i := range edits {
		edits[i] = make([]int, len(b)+1)
		for j := range edits[i] {
			switch {
			case i == 0 || j == 0:
				edits[i][j] = i + j
			case a[i-1] == b[j-1]:
				edits[i][j] = edits[i-1][j-1]
			default:
				edits[i][j] = 1 + min(edits[i-1][j], edits[i][j-1], edits[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					edits[i][j] = min(edits[i][j], 1+edits[i-2][j-2])
				}
			}
		}
	}
	return edits[len(a)][len(b)]
}
