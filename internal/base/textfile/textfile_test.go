package textfile

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var streamEncodings = map[string]encoding.Encoding{
	"UTF-8":              unicode.UTF8,
	"UTF-8 with mark":    unicode.UTF8BOM,
	"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	"UTF-16LE with mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16BE with mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
}

func encode(t testing.TB, to encoding.Encoding, text string) []byte {
	t.Helper()
	file, err := to.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestDecode(t *testing.T) {
	const text = "Übersicht – 5 €\r\nid;key\r\n"
	files := map[string][]byte{
		"Windows-1252":  encode(t, charmap.Windows1252, text),
		"UTF-32LE":      encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), text),
		"UTF-32BE":      encode(t, utf32.UTF32(utf32.BigEndian, utf32.UseBOM), text),
		"a double mark": []byte(utf8Mark + utf8Mark + text),
	}
	for name, to := range streamEncodings {
		files[name] = encode(t, to, text)
	}
	for name, file := range files {
		if got := string(Decode(file)); got != text {
			t.Errorf("%s: got %q", name, got)
		}
	}
	if got := string(Decode([]byte("Küche\nB\xFCro\n"))); got != "Küche\nBüro\n" {
		t.Errorf("mixed encodings: got %q", got)
	}
}

func TestReaderUndoesEncodings(t *testing.T) {
	for name, to := range streamEncodings {
		for _, text := range []string{"2E4493157856\r\n# Zähler\r\n", "E5\n", "E5", ""} {
			file := encode(t, to, text)
			for _, source := range []io.Reader{iotest.DataErrReader(bytes.NewReader(file)), iotest.OneByteReader(bytes.NewReader(file))} {
				if got, err := io.ReadAll(NewReader(source)); err != nil || string(got) != text {
					t.Errorf("%s: got %q, %v, want %q", name, got, err, text)
				}
			}
		}
	}
}

func TestReaderLeavesBinaryAlone(t *testing.T) {
	for _, capture := range []string{
		"\x68\xFA\xFA\x68\x53\xFF", "\xFF\xFE\x7E\xA0\x2B\x41", "\xFE\xFF\x00\x00\x00\x00", "\x00\x00\x00\x1B\x1B",
		"\x68\x00\x68\x00\x1B\x1B\x1B\x1B", "\xEF\xBB", "\xFF", "B\xFCro",
	} {
		if err := iotest.TestReader(NewReader(strings.NewReader(capture)), []byte(capture)); err != nil {
			t.Errorf("%q: %v", capture, err)
		}
	}
}

// silence stands for a pipe on which nothing more has arrived.
type silence struct{ t *testing.T }

func (s silence) Read([]byte) (int, error) {
	s.t.Error("waited for more bytes")
	return 0, io.EOF
}

func TestReaderDoesNotWait(t *testing.T) {
	for arrived, want := range map[string]string{
		"\xE5": "\xE5", "\x10\x40": "\x10\x40", "2E": "2E", utf8Mark + "2": "2",
		"E\x005\x00\n\x00": "E5\n", "\xFF\xFEE\x005\x00": "E5",
	} {
		buffer := make([]byte, 64)
		n, err := NewReader(io.MultiReader(strings.NewReader(arrived), silence{t})).Read(buffer)
		if err != nil || string(buffer[:n]) != want {
			t.Errorf("%q: got %q, %v", arrived, buffer[:n], err)
		}
	}
}

func TestReaderKeepsBytesBeforeAnError(t *testing.T) {
	got, err := io.ReadAll(NewReader(iotest.TimeoutReader(strings.NewReader("h"))))
	if string(got) != "h" || !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %q, %v", got, err)
	}
}

func FuzzText(f *testing.F) {
	for _, to := range streamEncodings {
		f.Add(encode(f, to, "id;key;Küche\r\n"))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if text := Decode(file); !utf8.Valid(text) {
			t.Errorf("Decode gave %q", text)
		}
		whole, _ := io.ReadAll(NewReader(bytes.NewReader(file)))
		bytewise, _ := io.ReadAll(NewReader(iotest.OneByteReader(bytes.NewReader(file))))
		if !bytes.Equal(whole, bytewise) {
			t.Errorf("read whole %q, byte by byte %q", whole, bytewise)
		}
	})
}
