package keyfile

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/xml"
	"io"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/thedatashed/xlsxreader"
)

// Limits on a workbook. Columns further right are ignored.
const (
	maxColumns = 64
	maxRows    = 1 << 20
	maxTexts   = 4 * maxRows
)

func readWorkbook(archive *zip.Reader) ([]Table, error) {
	for _, member := range archive.File {
		if err := checkPart(member); err != nil {
			return nil, err
		}
	}
	book, err := xlsxreader.NewReaderZip(withStyles(archive))
	if err != nil || len(book.Sheets) > maxMembers {
		return nil, errDamaged
	}
	var tables []Table
	size := 0
	for _, name := range book.Sheets {
		text, err := readSheet(book.ReadRows(name))
		if size += len(text); err != nil || size > maxUnpacked {
			return nil, cmp.Or(err, errDamaged)
		}
		tables = append(tables, Table{name, text})
	}
	return tables, nil
}

// withStyles adds a part that the library insists on, and that programs other than spreadsheets leave out.
func withStyles(archive *zip.Reader) *zip.Reader {
	const name = "xl/styles.xml"
	if slices.ContainsFunc(archive.File, func(member *zip.File) bool { return member.Name == name }) {
		return archive
	}
	// Nothing fails in memory.
	var packed bytes.Buffer
	out := zip.NewWriter(&packed)
	part, _ := out.Create(name)
	_, _ = io.WriteString(part, "<styleSheet/>")
	_ = out.Close()
	styles, _ := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	return &zip.Reader{File: slices.Concat(archive.File, styles.File)}
}

// checkPart refuses what the library would trust: a count that it reserves memory for, or an index below 0.
func checkPart(member *zip.File) error {
	if extension := path.Ext(member.Name); extension != ".xml" && extension != ".rels" {
		return nil
	}
	content, err := unpack(member)
	if err != nil {
		return err
	}
	var isIndex, damaged bool
	err = walk(content, func(start xml.StartElement) {
		for _, a := range start.Attr {
			switch n, _ := strconv.ParseFloat(a.Value, 64); a.Name.Local {
			case "count", "uniqueCount", "s":
				damaged = damaged || n < 0 || n > maxTexts
			case "t":
				isIndex = a.Value == "s"
			}
		}
	}, func(path []string, text string) {
		damaged = damaged || isIndex && path[len(path)-1] == "v" && strings.HasPrefix(text, "-")
		isIndex = isIndex && path[len(path)-1] != "c"
	})
	if damaged {
		return errDamaged
	}
	return err
}

// readSheet keeps each row on the line of its number, so that messages can name it.
func readSheet(rows <-chan xlsxreader.Row) (_ []byte, err error) {
	var text bytes.Buffer
	out, written := csv.NewWriter(&text), 0
	for row := range rows { // To the end, since only then does the library stop.
		if row.Error != nil || row.Index > maxRows || text.Len() > maxUnpacked {
			err = errDamaged
		}
		for ; err == nil && written < row.Index-1; written++ {
			_ = out.Write(nil) // A buffer takes all.
		}
		if err == nil {
			_ = out.Write(cellsOf(row))
			written++
		}
	}
	out.Flush()
	return text.Bytes(), err
}

func cellsOf(row xlsxreader.Row) []string {
	cells := make([]string, 0, len(row.Cells))
	for _, cell := range row.Cells {
		if len(cell.Column) > 2 || cell.ColumnIndex() >= maxColumns {
			continue
		}
		for len(cells) < cell.ColumnIndex() {
			cells = append(cells, "")
		}
		cells = append(cells, cellText(cell))
	}
	return cells
}

// cellText writes a whole number out in full, as far as a spreadsheet keeps its digits.
func cellText(cell xlsxreader.Cell) string {
	if n, err := strconv.ParseFloat(cell.Value, 64); cell.Type == xlsxreader.TypeNumerical && err == nil && n == math.Trunc(n) && math.Abs(n) < 1e15 {
		return strconv.FormatFloat(n, 'f', 0, 64)
	}
	return strings.Join(strings.Fields(cell.Value), " ")
}
