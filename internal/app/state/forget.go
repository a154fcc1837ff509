package state

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
)

// subject is the meter that a line is about.
type subject struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// Forget takes a meter, given by its name or its id, out of a state file that no
// exporter is using. It reports whether the meter was in it.
func Forget(path, nameOrID string) (found bool, err error) {
	if _, err := os.Stat(path); err != nil {
		return false, err
	}
	f := newFile(path)
	if err := f.claim(); errors.Is(err, errInUse) {
		return false, fmt.Errorf("%w: stop that exporter first", err)
	} else if err != nil {
		return false, err
	}
	defer f.release()
	keepOwner(f.path, f.lock.Path())

	var kept []Part
	err = f.read(func(content *os.File, sections []section) error {
		lines := make([][]line, len(sections))
		for i, s := range sections {
			if lines[i], err = readLines(s.open(content)); err != nil {
				return err
			}
		}
		isMeant := matcher(nameOrID, lines)
		for i, s := range sections {
			var text []byte
			for _, l := range lines[i] {
				if isMeant(l.subject) {
					found = true
				} else {
					text = append(text, l.text...)
				}
			}
			kept = append(kept, Part{Name: s.name, Save: func(w io.Writer) error { _, err := w.Write(text); return err }})
		}
		return nil
	})
	if err != nil || !found {
		return false, err
	}
	return true, f.replace(kept)
}

type line struct {
	subject
	text []byte
}

func readLines(part io.Reader) (lines []line, err error) {
	for in := bufio.NewReader(part); ; {
		var l line
		if l.text, err = in.ReadBytes('\n'); errors.Is(err, io.EOF) {
			return lines, nil
		} else if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(l.text, &l.subject); err != nil {
			return nil, damage{err}
		}
		lines = append(lines, l)
	}
}

// matcher takes the text as a name if a meter has that name, since two meters
// can share an id. Lines without a name then follow the ids of that meter.
func matcher(nameOrID string, parts [][]line) func(subject) bool {
	idsOfName := map[string]bool{}
	for _, lines := range parts {
		for _, l := range lines {
			if l.Name != "" && l.Name == nameOrID {
				idsOfName[meterid.Fold(l.ID)] = true
			}
		}
	}
	return func(s subject) bool {
		switch {
		case len(idsOfName) == 0:
			return s.ID != "" && meterid.Fold(s.ID) == meterid.Fold(nameOrID)
		case s.Name == "":
			return s.ID != "" && idsOfName[meterid.Fold(s.ID)]
		}
		return s.Name == nameOrID
	}
}
