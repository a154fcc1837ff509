package port

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/emulator"
)

type echo struct{}

func (echo) Receive(chunk []byte) []byte { return chunk }

func plugIn(t *testing.T) (string, *emulator.Adapter) {
	path := filepath.Join(t.TempDir(), "tty")
	return path, emulator.PlugIn(t, path, echo{})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func checkEcho(t *testing.T, p Port) {
	t.Helper()
	sent, got := make([]byte, 256), make([]byte, 256)
	for i := range sent {
		sent[i] = byte(i)
	}
	_, err := p.Write(sent)
	must(t, err)
	if _, err := io.ReadFull(p, got); err != nil || !slices.Equal(got, sent) {
		t.Fatalf("read % X, %v", got, err)
	}
}

func TestPortIsRawAndCloseIsFinal(t *testing.T) {
	path, adapter := plugIn(t)
	if _, err := open(path+"x", usual[0]); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing port: %v", err)
	}
	if _, err := open(testkit.WriteFile(t, "capture", ""), usual[0]); !errors.Is(err, errNotSerial) {
		t.Errorf("a file: %v", err)
	}
	p, err := open(path, usual[0])
	must(t, err)
	checkEcho(t, p)
	inherited, err := exec.Command("ls", "-l", "/proc/self/fd/").Output()
	if must(t, err); strings.Contains(string(inherited), adapter.Terminal.Name()+"\n") {
		t.Errorf("a child has the port:\n%s", inherited)
	}
	for _, baud := range []int{2400, 76800} {
		if must(t, p.SetLine(Line{baud, 8, None, 1})); adapter.Baud(t) != baud {
			t.Errorf("%d baud, want %d", adapter.Baud(t), baud)
		}
	}
	ended := make(chan error)
	go func() {
		_, err := p.Read(make([]byte, 1))
		ended <- err
	}()
	must(t, p.Close())
	_, err = p.Write([]byte{1})
	if !errors.Is(<-ended, fs.ErrClosed) || !errors.Is(err, fs.ErrClosed) {
		t.Errorf("the port is still in use after Close: %v", err)
	}
}

func TestSettingsAreReadBack(t *testing.T) {
	path, _ := plugIn(t)
	p, err := Open(path, Line{2400, 7, Even, 2})
	must(t, err)
	defer p.Close()
	// A pseudo-terminal drops parity, as the Raspberry Pi's mini UART does.
	if got, known := p.Line(); !known || got != (Line{2400, 8, None, 2}) {
		t.Errorf("got %v", got)
	}
	for flags, want := range map[uint32]Line{unix.CS7 | unix.PARENB: {300, 7, Even, 1}, unix.CS8 | unix.PARENB | unix.PARODD: {300, 8, Odd, 1}} {
		if got := lineOf(&unix.Termios{Cflag: flags, Ospeed: 300}); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestAProcessOfAnotherUserIsAlive(t *testing.T) {
	if !isSignOfLife(unix.EPERM) || isSignOfLife(unix.ESRCH) || isAlive(0) || isAlive(-1) {
		t.Error("only a process that the kernel does not know is dead")
	}
}

func TestHighDescriptor(t *testing.T) {
	path, _ := plugIn(t)
	for range 1024 {
		file, err := os.Open(os.DevNull)
		if err != nil {
			t.Skip(err)
		}
		t.Cleanup(func() { _ = file.Close() })
	}
	if _, err := Open(path, usual[0]); !strings.Contains(fmt.Sprint(err), "too many files") {
		t.Errorf("the library, which would panic, got a high descriptor: %v", err)
	}
}

func TestHolderIsNamed(t *testing.T) {
	for name, lock := range map[string]func(fd int) error{
		"exclusive": func(fd int) error { return unix.IoctlSetInt(fd, unix.TIOCEXCL, 0) },
		"flock":     func(fd int) error { return unix.Flock(fd, unix.LOCK_EX) },
	} {
		path, adapter := plugIn(t)
		must(t, lock(int(adapter.Terminal.Fd())))
		holder := exec.CommandContext(t.Context(), "sleep", "600")
		holder.Stdin = adapter.Terminal
		must(t, holder.Start())
		t.Cleanup(func() { _ = holder.Wait() })
		testkit.Eventually(t, func() error {
			_, err := Open(path, usual[0])
			if want := fmt.Sprintf(`held by another program, "sleep" (process %d)`, holder.Process.Pid); !strings.Contains(fmt.Sprint(err), want) {
				return fmt.Errorf("%s: got %w, want %s", name, err, want)
			}
			return nil
		})
	}
}

func TestLockFileCountsWhileItsProcessLives(t *testing.T) {
	device := testkit.WriteFile(t, "ttyUSB7", "")
	for pid, want := range map[int]int{os.Getpid(): os.Getpid(), 1 << 30: 0} {
		lock := testkit.WriteFile(t, "LCK..ttyUSB7", fmt.Sprintf("%10d\n", pid))
		if got := lockFileHolder(filepath.Dir(lock), device); got != want {
			t.Errorf("holder %d, want %d", got, want)
		}
	}
}

// Root is never denied, so the error is given.
func TestPermissionDeniedNamesTheGroup(t *testing.T) {
	err := explain("/dev/ttyUSB99", &fs.PathError{Err: unix.EACCES})
	if !strings.HasPrefix(err.Error(), "permission denied on the port /dev/ttyUSB99") || !strings.Contains(err.Error(), "usermod -aG dialout") {
		t.Error(err)
	}
}

func TestListPrefersStableNames(t *testing.T) {
	dev := t.TempDir()
	must(t, os.MkdirAll(dev+"/serial/by-id", 0o700))
	for _, name := range []string{"ttyUSB0", "ttyACM0", "ttyS0", "ttyS1", "tty1"} {
		must(t, unix.Mkfifo(filepath.Join(dev, name), 0o600)) // Opening one would hang.
	}
	must(t, os.Symlink("../../ttyUSB0", dev+"/serial/by-id/usb-FTDI"))
	must(t, os.Symlink("ttyS0", dev+"/serial0"))
	got, err := list(dev)
	if want := []string{dev + "/serial/by-id/usb-FTDI", dev + "/serial0", dev + "/ttyACM0"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("%v, %v; want %v", got, err, want)
	}
}
