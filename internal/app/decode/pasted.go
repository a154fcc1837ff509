package decode

import (
	"bytes"
	"errors"
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/hextext"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/textfile"
)

func isComment(line []byte) bool {
	line = bytes.TrimLeft(line, " \t")
	return len(line) > 0 && (line[0] == '#' || bytes.HasPrefix(line, []byte("//")))
}

// isReceiverLine reports whether a line of hex digits and separators is rather
// rtl_wmbus's, or a CUL stick's with its b in front.
func isReceiverLine(line []byte) bool {
	return bytes.Contains(line, []byte(";0x")) || line[0] == 'b' && !bytes.ContainsAny(line[1:], "abcdef ")
}

// tidy turns into ASCII the spaces, dashes and quotes that a PDF, a web page or
// a word processor puts between hex digits, and drops a closing comment.
func tidy(line []byte) (tidied []byte, changed bool) {
	var all byte
	for _, c := range line {
		all |= c
	}
	if all < utf8.RuneSelf {
		return line, false
	}
	line, _, _ = bytes.Cut(textfile.Decode(line), []byte("#"))
	line, _, _ = bytes.Cut(line, []byte("//"))
	return bytes.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case unicode.IsSpace(r), unicode.In(r, unicode.Pd, unicode.Pi, unicode.Pf), r == '„':
			return ' '
		case r == '×':
			return 'x'
		}
		return r
	}, line), true
}

// cutLabel splits off the words in "Telegram: 18 44 …" or in a log's
// "[uart] <<< 68:FA:…". It returns nothing for a line without any.
func cutLabel(line []byte) (label, rest []byte) {
	const shortest = 20
	end := -1
	for _, closing := range [...]string{": ", "= ", "< ", "> ", "] "} {
		end = max(end, bytes.LastIndex(line, []byte(closing)))
	}
	if _, strays := census(line[:end+1]); strays < 2 || len(line)-end < shortest {
		return nil, nil
	}
	return line[:end], line[end+2:]
}

// census counts the hex digits of a line, and the characters that hex cannot hold.
func census(line []byte) (digits, strays int) {
	for _, r := range string(line) {
		switch {
		case unicode.Is(unicode.ASCII_Hex_Digit, r):
			digits++
		case r >= utf8.RuneSelf || r != 'x' && r != 'X' && r != '\\' && !hextext.IsSeparator(byte(r)):
			strays++
		}
	}
	return digits, strays
}

// meantAsHex tells hex with a slip in it from other text, such as a time, a log
// or a line of a P1 telegram. A short line counts only as the rest of a longer one.
func meantAsHex(line []byte, afterHex bool) bool {
	const longLine = 24
	if bytes.ContainsAny(line, "(!/") {
		return false
	}
	digits, strays := census(line)
	if digits >= longLine {
		return strays <= digits/8
	}
	continues := afterHex && !bytes.ContainsAny(line, ".-") || bytes.HasPrefix(bytes.TrimSpace(line), []byte("0x"))
	return continues && digits >= 3 && strays <= 1
}

// describe words a fault without repeating the line, which might be a key.
func describe(line []byte, fault hextext.Fault) error {
	column := utf8.RuneCount(line[:fault.Column])
	if fault.Odd {
		return fmt.Errorf("column %d: an odd number of hex digits; every byte has two, so copy the telegram again", column)
	}
	stray, _ := utf8.DecodeRune(line[fault.Column-1:])
	cure := "remove it, or put # before a comment"
	switch stray {
	case 'O', 'o':
		cure = "it may be a zero"
	case 'I', 'l':
		cure = "it may be a one"
	case '…':
		cure = "the telegram was shortened, so copy it whole"
	}
	return fmt.Errorf("column %d: %q is not a hex digit (0-9, A-F); %s", column, stray, cure)
}

// maxMistakes is how many mistyped lines are described.
const maxMistakes = 10

type mistakes struct {
	described []error
	further   int
}

func (m *mistakes) add(err error) {
	if len(m.described) < maxMistakes {
		m.described = append(m.described, err)
	} else {
		m.further++
	}
}

func (m *mistakes) err() error {
	err := errors.Join(m.described...)
	if m.further > 0 {
		return fmt.Errorf("%w\nand %d more such lines", err, m.further)
	}
	return err
}
