package decode

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/hextext"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// part is one input. No frame goes on from one part to the next.
type part struct {
	io.Reader
	// name goes in front of a line number.
	name string
}

// arguments reads as all its parts in a row. The functions of this package take
// them one by one, since each file has its own encoding and line numbers.
type arguments struct {
	io.Reader
	parts []part
	files []*os.File
}

func (a *arguments) Close() error {
	var errs []error
	for _, file := range a.files {
		errs = append(errs, file.Close())
	}
	return errors.Join(errs...)
}

// Tee is io.TeeReader for what Open returned, and keeps its inputs apart.
func Tee(input io.Reader, w io.Writer) io.Reader {
	parts := slices.Clone(partsOf(input))
	for i := range parts {
		parts[i].Reader = io.TeeReader(parts[i].Reader, w)
	}
	return &arguments{Reader: io.TeeReader(input, w), parts: parts}
}

func partsOf(input io.Reader) []part {
	if opened, ok := input.(*arguments); ok {
		return opened.parts
	}
	return []part{{Reader: input}}
}

// Open returns what the arguments stand for: "-" or nothing for stdin, a file's
// name, hex, or a receiver's line.
func Open(args []string, stdin io.Reader) (io.ReadCloser, error) {
	if len(args) == 0 {
		args = []string{"-"}
	}
	opened := &arguments{}
	var readers []io.Reader
	for next := 0; next < len(args); {
		part, used, err := opened.open(args[next:], stdin)
		if err != nil {
			return nil, errors.Join(fmt.Errorf("argument %d%w", next+1, err), opened.Close())
		}
		opened.parts, readers = append(opened.parts, part), append(readers, part)
		next += used
	}
	opened.Reader = io.MultiReader(readers...)
	return opened, nil
}

// open returns the part that the first few arguments make. Its error goes on
// from the words "argument 1".
func (a *arguments) open(args []string, stdin io.Reader) (p part, used int, err error) {
	if args[0] == "-" {
		return part{Reader: stdin}, 1, nil
	}
	if text, used := hexArguments(args); used > 0 {
		return part{Reader: strings.NewReader(text)}, used, nil
	}
	info, err := os.Stat(args[0])
	switch {
	case err == nil && info.IsDir():
		return part{}, 0, fmt.Errorf(", %q, is a directory: name a file in it", args[0])
	case err == nil || errors.Is(err, fs.ErrPermission):
		file, err := os.Open(args[0])
		if err != nil {
			return part{}, 0, fmt.Errorf(" cannot be read: %w", err)
		}
		a.files = append(a.files, file)
		return part{file, fmt.Sprintf("%q, ", args[0])}, 1, nil
	case strings.Contains(args[0], "\n") || holdsFrame(args[0]):
		return part{Reader: strings.NewReader(args[0])}, 1, nil
	}
	if text, _ := tidy([]byte(args[0])); meantAsHex(text, true) {
		_, fault := hextext.Append(nil, text)
		return part{}, 0, fmt.Errorf(", %w", describe(text, fault))
	}
	const shown = 200
	return part{}, 0, fmt.Errorf(", %.*q, is neither a file nor hex: check the file's name, or put a telegram in quotes", shown, args[0])
}

// hexArguments returns the leading arguments that are hex as lines. The shell
// has split a telegram without quotes at its spaces, so short ones share a line.
func hexArguments(args []string) (text string, used int) {
	const shortGroup = 4
	var lines strings.Builder
	for _, arg := range args {
		tidied, _ := tidy([]byte(arg))
		data, fault := hextext.Append(nil, tidied)
		if len(data) == 0 || fault != (hextext.Fault{}) || isFile(arg) {
			break
		}
		if len(data) > shortGroup {
			fmt.Fprintf(&lines, "\n%s\n", tidied)
		} else {
			fmt.Fprintf(&lines, "%s ", tidied)
		}
		used++
	}
	return lines.String(), used
}

func isFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.IsDir()
}

// holdsFrame reports whether a text that is not hex is a receiver's line.
func holdsFrame(text string) bool {
	_, err := Each(strings.NewReader(text), decoders.Options{}, func(*meter.Telegram) {})
	return err == nil
}
