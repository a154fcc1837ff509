// Package keyfile turns the files in which keys are delivered into tables: workbooks,
// Kamstrup's KEM files, and archives of these. Its errors repeat nothing of a file's content.
package keyfile

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"unicode"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/textfile"
)

// Table is rows of cells as CSV, or whatever text a file has held.
type Table struct {
	// Name is that of the sheet, if the file has several.
	Name string
	Text []byte
}

const saveAs = "save the list as CSV or as an .xlsx workbook"

// Open returns the tables of a file. The password is for a KEM file.
func Open(content []byte, password string) ([]Table, error) {
	if bytes.HasPrefix(content, []byte("PK\x03\x04")) {
		return openArchive(content, password)
	}
	return openSingle(content, password)
}

func openSingle(content []byte, password string) ([]Table, error) {
	for _, known := range [][2]string{
		{"\xD0\xCF\x11\xE0", "an old .xls workbook, or a workbook with a password"}, {"PK\x03\x04", "an archive inside an archive"},
		{"7z\xBC\xAF", "a 7-Zip archive"}, {"Rar!\x1A", "a RAR archive"}, {"-----BEGIN PGP", "encrypted with PGP"},
	} {
		if bytes.HasPrefix(content, []byte(known[0])) {
			return nil, fmt.Errorf("this file is %s, which cannot be read: open it, and %s", known[1], saveAs)
		}
	}
	if text := bytes.TrimSpace(textfile.Decode(content[:min(len(content), 64)])); len(text) > 1 && text[0] == '<' && (text[1] == '?' || unicode.IsLetter(rune(text[1]))) {
		rows, err := readXML(textfile.Decode(content), password)
		return []Table{{Text: asCSV(rows)}}, err
	}
	return []Table{{Text: content}}, nil
}

func asCSV(rows [][]string) []byte {
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // A buffer takes all.
	return text.Bytes()
}
