package state

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crash"
)

const (
	// firstSave comes early, so that a machine that often loses power learns something.
	firstSave = time.Minute
	// saveInterval is the most that a power cut loses, and spares an SD card.
	saveInterval = 15 * time.Minute
	// stopPatience keeps a disk that hangs from holding up a stop.
	stopPatience = 30 * time.Second
)

// Health says how saving has gone.
type Health struct {
	Failures uint64
	// LastSave is zero until this process has saved.
	LastSave time.Time
	// Problem is the latest failure with its cure; empty once a save has worked.
	Problem string
}

// Keeper restores the parts once, and then saves them from time to time. No
// fault of the file or the disk stops the exporter: it is logged and counted.
type Keeper struct {
	file   *file
	parts  []Part
	logger *slog.Logger
	// barred is why the file must be left untouched while this process runs.
	barred        error
	stop, stopped chan struct{}

	mu     sync.Mutex
	health Health
}

// Keep returns once the parts are restored.
func Keep(path string, logger *slog.Logger, parts ...Part) *Keeper {
	k := &Keeper{file: newFile(path), parts: parts, stop: make(chan struct{}), stopped: make(chan struct{})}
	k.logger = logger.With("state_file", path)
	unclaimed := k.file.claim()
	if errors.Is(unclaimed, errInUse) || errors.Is(unclaimed, errNotAFile) {
		k.barred = unclaimed
	} else {
		// A disk that cannot be written can still be read.
		k.barred = k.restore()
	}
	if k.barred != nil {
		k.file.release()
		k.fail(k.barred)
	} else if unclaimed != nil {
		k.fail(unclaimed)
	}
	go k.run()
	return k
}

// restore returns an error only if saving would destroy what the file holds.
func (k *Keeper) restore() error {
	err := k.file.read(k.restoreSections)
	switch {
	case err == nil:
		k.logger.Info("Restored what was known about the meters")
	case errors.As(err, new(damage)):
		aside, failure := k.file.setAside()
		if failure != nil {
			return fmt.Errorf("it is damaged, and cannot be set aside: %w", failure)
		}
		k.logger.Warn("The state file is damaged and was set aside. The exporter learns the meters anew.", "err", err, "moved_to", aside)
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}
	return nil
}

func (k *Keeper) restoreSections(content *os.File, sections []section) error {
	for _, s := range sections {
		for _, part := range k.parts {
			if part.Name != s.name {
				continue
			}
			if err := part.Restore(s.open(content)); err != nil {
				return damage{err}
			}
		}
	}
	return nil
}

func (k *Keeper) run() {
	defer close(k.stopped)
	defer k.file.release()
	for due := time.NewTimer(firstSave); ; due.Reset(saveInterval) {
		select {
		case <-due.C:
			k.save()
		case <-k.stop:
			k.save()
			return
		}
	}
}

func (k *Keeper) save() {
	err := k.barred
	if err == nil {
		err = k.file.claim()
	}
	if err == nil {
		if defect := crash.Catch(func() { err = k.file.replace(k.parts) }); defect != nil {
			err = errors.New("the exporter has hit a defect: " + defect.Cause)
		}
	}
	if err != nil {
		k.fail(err)
		return
	}
	if k.note("") {
		k.logger.Info("The state file is being saved again")
	}
}

func (k *Keeper) fail(err error) {
	if problem := k.explain(err); k.note(problem) {
		k.logger.Error(problem)
	}
}

func (k *Keeper) explain(err error) string {
	cure := "Check that the disk has room, and that the exporter may write to that folder."
	switch {
	case errors.Is(err, errInUse):
		cure = "Give each exporter its own --state.file."
	case errors.Is(err, errLaterVersion):
		cure = "Install that version again, or give this one another --state.file."
	case errors.Is(err, errNotAFile):
		cure = "Give --state.file the name of a file, such as state.jsonl."
	case k.barred != nil:
		cure = "Let the exporter read and write that file, and start it again."
	}
	if k.barred != nil {
		return fmt.Sprintf("The state file is left untouched, and nothing is remembered: %v. %s", err, cure)
	}
	return fmt.Sprintf("The state file cannot be saved: %v. %s", err, cure)
}

// note records one attempt to save, and reports whether its outcome is news.
func (k *Keeper) note(problem string) (changed bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if problem == "" {
		k.health.LastSave = time.Now()
	} else {
		k.health.Failures++
	}
	changed, k.health.Problem = k.health.Problem != problem, problem
	return changed
}

// Health never waits for the disk.
func (k *Keeper) Health() Health {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.health
}

// Close saves one last time, and lets go of the file.
func (k *Keeper) Close() {
	close(k.stop)
	select {
	case <-k.stopped:
	case <-time.After(stopPatience):
		k.logger.Error("The disk does not answer, so the state file stays as it was last saved.")
	}
}
