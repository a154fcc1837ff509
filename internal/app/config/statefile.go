package config

import (
	"os"
	"path/filepath"
)

// defaultStateFile is the state file's name in systemd's state directory.
const defaultStateFile = "state.jsonl"

func (l *loader) setStateFile(at place, path string) error {
	if holdsSecret(filepath.Base(path)) {
		return at.errorf("the file name looks like a key or a password: give a path such as /var/lib/smartmeter_exporter/%s", defaultStateFile)
	}
	l.config.StateFile, l.stateAt = path, at
	return nil
}

// settleStateFile applies the default. It also keeps the exporter, which sets a
// damaged state file aside, away from the user's own files.
func (l *loader) settleStateFile(directories string) error {
	if l.config.StateFile == "" {
		if list := filepath.SplitList(directories); len(list) > 0 {
			l.config.StateFile = filepath.Join(list[0], defaultStateFile)
		}
		return nil
	}
	state, err := os.Stat(l.config.StateFile)
	if err != nil {
		return nil //nolint:nilerr // The exporter creates the file, or says why it cannot.
	}
	if !state.Mode().IsRegular() {
		return l.stateAt.errorf("%s is a directory or a device: name a file, such as %s", shown(l.config.StateFile), defaultStateFile)
	}
	for _, path := range l.read {
		if other, err := os.Stat(path); err == nil && os.SameFile(state, other) {
			return l.stateAt.errorf("%s is one of your own files, and the exporter would replace it: name a new file, such as %s", shown(path), defaultStateFile)
		}
	}
	return nil
}
