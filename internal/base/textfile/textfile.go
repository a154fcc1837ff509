// Package textfile undoes what editors, shells and spreadsheets do to text when
// they save it: byte-order marks, UTF-16 and Windows-1252.
package textfile

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const utf8Mark = "\xEF\xBB\xBF"

var (
	littleEndian = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	bigEndian    = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
)

// Decode returns a whole text file as valid UTF-8 without a byte-order mark.
// Line ends stay as they are. The result may share memory with the input.
func Decode(file []byte) []byte {
	if wide := wideEncoding(file); wide != nil {
		file = convert(wide, file)
	}
	for bytes.HasPrefix(file, []byte(utf8Mark)) {
		file = file[len(utf8Mark):]
	}
	if utf8.Valid(file) {
		return file
	}
	// Line by line, because two editors may have written to one file.
	text := make([]byte, 0, len(file))
	for line := range bytes.Lines(file) {
		if !utf8.Valid(line) {
			line = convert(charmap.Windows1252, line)
		}
		text = append(text, line...)
	}
	return text
}

// wideEncoding recognises UTF-16 and UTF-32. Text in any other encoding has no
// zero byte, so without a mark the side on which zeros stand gives the order.
func wideEncoding(file []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(file, []byte("\xFF\xFE\x00\x00")), bytes.HasPrefix(file, []byte("\x00\x00\xFE\xFF")):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case bytes.HasPrefix(file, []byte("\xFF\xFE")), bytes.HasPrefix(file, []byte("\xFE\xFF")):
		return bigEndian
	}
	var zeros [2]int
	for i, b := range file {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch halfOfUnits := len(file) / 4; {
	case zeros[1] > halfOfUnits && zeros[1] > zeros[0]:
		return littleEndian
	case zeros[0] > halfOfUnits && zeros[0] > zeros[1]:
		return bigEndian
	}
	return nil
}

func convert(from encoding.Encoding, text []byte) []byte {
	// These decoders never fail: they put U+FFFD for what they cannot read.
	converted, _ := from.NewDecoder().Bytes(text)
	return converted
}
