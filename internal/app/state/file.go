// Package state keeps what the exporter knows in a file, across restarts and
// power cuts. It knows nothing of what the parts of that file hold.
package state

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// lockPatience lets an exporter that is just stopping finish its last save.
const lockPatience, lockRetry = 2 * time.Second, 50 * time.Millisecond

var (
	errInUse    = errors.New("another exporter is using it")
	errNotAFile = errors.New("it is a folder or a device, and no plain file")
)

// file is the state file on its disk.
type file struct {
	path string
	// The lock is on a file beside it, since every save replaces this one.
	lock *flock.Flock
}

func newFile(path string) *file {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return &file{path, flock.New(path+".lock", flock.SetPermissions(0o600))}
}

// claim makes the file this process's own, if it is not yet.
func (f *file) claim() error {
	if info, err := os.Stat(f.path); err == nil && !info.Mode().IsRegular() {
		return errNotAFile
	}
	if err := os.MkdirAll(filepath.Dir(f.path), 0o700); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	_, err := f.lock.TryLockContext(ctx, lockRetry)
	if errors.Is(err, context.DeadlineExceeded) {
		return errInUse
	}
	return err
}

func (f *file) release() { _ = f.lock.Close() } // The end of the process releases it anyway.

// damage is why the content of a file cannot be believed.
type damage struct{ error }

// read calls use with the file's parts, once all of it has proved sound.
func (f *file) read(use func(*os.File, []section) error) error {
	content, err := os.Open(f.path)
	if err != nil {
		return err
	}
	defer content.Close()
	info, err := content.Stat()
	if err != nil {
		return err
	}
	sections, err := survey(content, info.Size())
	if errors.Is(err, errLaterVersion) {
		return err
	} else if err != nil {
		return damage{err}
	}
	return use(content, sections)
}

// replace writes the parts so that, whenever the power fails, the file is the
// old one or the new one.
func (f *file) replace(parts []Part) error {
	draft := f.path + ".new"
	// A draft that a killed exporter left may have another mode, or be a link.
	if err := os.Remove(draft); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	out, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if err = write(out, parts); err == nil {
		keepOwner(f.path, draft, f.lock.Path())
		err = out.Sync()
	}
	if closeErr := out.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(draft, f.path)
	}
	if err != nil {
		_ = os.Remove(draft) // It only takes room, which is what a full disk lacks.
		return err
	}
	if folder, err := os.Open(filepath.Dir(f.path)); err == nil {
		_ = folder.Sync() // Not every system can; the old file then stays a little longer.
		_ = folder.Close()
	}
	return nil
}

// setAside renames the file, and never over an earlier one.
func (f *file) setAside() (string, error) {
	aside := f.path + ".damaged"
	for n := 2; ; n++ {
		if _, err := os.Lstat(aside); err != nil {
			return aside, os.Rename(f.path, aside)
		}
		aside = fmt.Sprintf("%s.damaged-%d", f.path, n)
	}
}
