package state

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// A state file is JSON Lines:
//
//	{"format":"smartmeter_exporter state","version":1}
//	{"state_part":"meters"}
//	…that part's own lines, and further parts…
//	{"crc32":"1a2b3c4d"}
//
// The checksum covers all that stands before it. An SD card can change a digit,
// and a total with a changed digit would be exported as it is.
const (
	formatName    = "smartmeter_exporter state"
	formatVersion = 1
	partPrefix    = `{"state_part":`
	trailerFormat = `{"crc32":"%08x"}` + "\n"
	trailerSize   = int64(len(`{"crc32":"00000000"}` + "\n"))
	bufferSize    = 32 << 10
)

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type partHeading struct {
	Name string `json:"state_part"`
}

// Part is one owner's share of the file.
type Part struct {
	Name string
	// Save writes JSON Lines. A line about one meter has its "id" at the top level,
	// and its "name" if the part knows it.
	Save func(io.Writer) error
	// Restore is not called if the file lacks the part.
	Restore func(io.Reader) error
}

var errLaterVersion = errors.New("it was written by a later version of the exporter")

func write(file io.Writer, parts []Part) error {
	sum := crc32.NewIEEE()
	out := bufio.NewWriterSize(io.MultiWriter(file, sum), bufferSize)
	lines := json.NewEncoder(out)
	if err := lines.Encode(header{formatName, formatVersion}); err != nil {
		return err
	}
	for _, part := range parts {
		if err := lines.Encode(partHeading{part.Name}); err != nil {
			return err
		}
		if err := part.Save(out); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(file, trailerFormat, sum.Sum32())
	return err
}

// section is where a part's lines stand in the file.
type section struct {
	name       string
	start, end int64
}

func (s section) open(file io.ReaderAt) io.Reader {
	return bufio.NewReaderSize(io.NewSectionReader(file, s.start, s.end-s.start), bufferSize)
}

// survey checks the whole file before any of it is believed, and finds its parts.
func survey(file io.ReaderAt, size int64) ([]section, error) {
	if err := checkHeader(io.NewSectionReader(file, 0, bufferSize)); err != nil {
		return nil, err
	}
	sum, end := crc32.NewIEEE(), max(0, size-trailerSize)
	sections, err := findSections(io.TeeReader(io.NewSectionReader(file, 0, end), sum))
	if err != nil {
		return nil, err
	}
	trailer, err := io.ReadAll(io.NewSectionReader(file, end, trailerSize))
	if err == nil && string(trailer) != fmt.Sprintf(trailerFormat, sum.Sum32()) {
		err = errors.New("its checksum does not fit, so it was cut short or changed")
	}
	return sections, err
}

func checkHeader(start io.Reader) error {
	var h header
	switch err := json.NewDecoder(start).Decode(&h); {
	case err != nil || h.Format != formatName || h.Version < 1:
		return errors.New("it does not begin like a state file")
	case h.Version > formatVersion:
		return errLaterVersion
	}
	return nil
}

func findSections(body io.Reader) (sections []section, err error) {
	in := bufio.NewReaderSize(body, bufferSize)
	for offset, atLineStart := int64(0), true; ; {
		piece, err := in.ReadSlice('\n')
		offset += int64(len(piece))
		var heading partHeading
		if atLineStart && bytes.HasPrefix(piece, []byte(partPrefix)) && json.Unmarshal(piece, &heading) == nil {
			sections = append(sections, section{heading.Name, offset, offset})
		} else if len(sections) > 0 {
			sections[len(sections)-1].end = offset
		}
		if errors.Is(err, io.EOF) {
			return sections, nil
		}
		if atLineStart = err == nil; !atLineStart && !errors.Is(err, bufio.ErrBufferFull) {
			return nil, err
		}
	}
}
