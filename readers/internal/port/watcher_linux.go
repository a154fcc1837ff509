package port

import (
	"errors"
	"io/fs"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// readTimeout is short, since the library is asked only when bytes are there.
	readTimeout  = time.Millisecond
	writeTimeout = 5 * time.Second
)

// watcher is a second descriptor of a port, for what the library lacks: it holds
// the lock, reads the settings back, and waits without waking the processor.
type watcher struct{ file *os.File }

func watch(path string) (watcher, error) {
	// Even opening a port can disturb its holder, by changing the modem lines.
	if lockFileHolder(lockDirectory, path) != 0 {
		return watcher{}, errBusy
	}
	if info, err := os.Stat(path); err == nil && info.Mode()&os.ModeCharDevice == 0 {
		return watcher{}, errNotSerial
	}
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if errors.Is(err, unix.EBUSY) {
		return watcher{}, errBusy
	} else if err != nil {
		return watcher{}, err
	}
	w := watcher{file}
	if err := w.control(claim); err != nil {
		w.close()
		return watcher{}, err
	}
	return w, nil
}

// claim honours both ways of locking a port, but takes only the one that
// cannot outlive a killed process.
func claim(fd int) error {
	if _, err := unix.IoctlGetTermios(fd, unix.TCGETS); errors.Is(err, unix.ENOTTY) {
		return errNotSerial
	}
	// The kernel lets root open an exclusive port all the same.
	if exclusive, err := unix.IoctlGetUint32(fd, unix.TIOCGEXCL); err == nil && exclusive != 0 {
		return errBusy
	}
	if errors.Is(unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		return errBusy
	}
	return nil
}

// opened lifts the library's own lock, which can outlive a killed process.
func (w watcher) opened() {
	_ = w.control(func(fd int) error { return unix.IoctlSetInt(fd, unix.TIOCNXCL, 0) })
}

func (w watcher) awaitInput() error {
	raw, err := w.file.SyscallConn()
	if err != nil || raw.Read(isReady(unix.POLLIN)) != nil {
		return fs.ErrClosed
	}
	return nil
}

// awaitRoom keeps the library's Write, which nothing can end, from blocking.
func (w watcher) awaitRoom() error {
	raw, err := w.file.SyscallConn()
	if err != nil || w.file.SetWriteDeadline(time.Now().Add(writeTimeout)) != nil {
		return fs.ErrClosed
	}
	return raw.Write(isReady(unix.POLLOUT))
}

// isReady also holds for a port that has gone, so that the next call fails.
func isReady(event int16) func(fd uintptr) bool {
	return func(fd uintptr) bool {
		ready, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: event}}, 0)
		return ready > 0 || err != nil
	}
}

func (w watcher) Line() (line Line, known bool) {
	err := w.control(func(fd int) error {
		settings, err := unix.IoctlGetTermios(fd, unix.TCGETS2)
		if err == nil {
			line = lineOf(settings)
		}
		return err
	})
	return line, err == nil
}

func lineOf(settings *unix.Termios) Line {
	line := Line{Baud: int(settings.Ospeed), DataBits: 8, Parity: None, StopBits: 1}
	if settings.Cflag&unix.CSIZE == unix.CS7 {
		line.DataBits = 7
	}
	switch settings.Cflag & (unix.PARENB | unix.PARODD) {
	case unix.PARENB:
		line.Parity = Even
	case unix.PARENB | unix.PARODD:
		line.Parity = Odd
	}
	if settings.Cflag&unix.CSTOPB != 0 {
		line.StopBits = 2
	}
	return line
}

// close ends every wait.
func (w watcher) close() { _ = w.file.Close() }

// control avoids File.Fd, after which close would no longer end a wait.
func (w watcher) control(do func(fd int) error) error {
	raw, err := w.file.SyscallConn()
	if err != nil {
		return err
	}
	var failure error
	if err := raw.Control(func(fd uintptr) { failure = do(int(fd)) }); err != nil {
		return err
	}
	return failure
}
