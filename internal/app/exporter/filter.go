package exporter

import (
	"bytes"
	"io"
)

// nameFilter passes on the lines of a metrics page that belong to some metrics.
type nameFilter struct {
	out    io.Writer
	wanted map[string]bool
	// family says that the latest comment named a wanted metric. The samples of a
	// summary follow it under other names.
	family bool
	line   []byte
}

func newNameFilter(out io.Writer, names []string) *nameFilter {
	f := &nameFilter{out: out, wanted: map[string]bool{}}
	for _, name := range names {
		f.wanted[name] = true
	}
	return f
}

func (f *nameFilter) Write(text []byte) (int, error) {
	for piece := range bytes.Lines(text) {
		if f.line = append(f.line, piece...); piece[len(piece)-1] != '\n' {
			break
		}
		if f.line[0] == '#' {
			words := bytes.Fields(f.line)
			f.family = len(words) > 2 && f.wanted[string(words[2])]
		}
		if f.family {
			if _, err := f.out.Write(f.line); err != nil {
				return 0, err
			}
		}
		f.line = f.line[:0]
	}
	return len(text), nil
}
