//go:build !linux

package port

import (
	"slices"
	"strings"
	"time"

	"go.bug.st/serial"
)

// watcher stands for what only Linux adds to the library. Without it, a read
// looks ten times a second whether the port was closed.
type watcher struct{}

const readTimeout = 100 * time.Millisecond

func watch(string) (watcher, error) { return watcher{}, nil }
func (watcher) opened()             {}
func (watcher) awaitInput() error   { return nil }
func (watcher) awaitRoom() error    { return nil }
func (watcher) Line() (Line, bool)  { return Line{}, false }
func (watcher) close()              {}

// List returns the ports without opening any.
func List() ([]string, error) {
	ports, err := serial.GetPortsList()
	// macOS has each port twice; the tty name waits for a modem's carrier.
	return slices.DeleteFunc(ports, func(path string) bool {
		return strings.HasPrefix(path, "/dev/tty.") || strings.Contains(path, "Bluetooth") || strings.Contains(path, "debug-console")
	}), err
}

// Holders names the other processes that have the port open, which this
// system does not tell.
func Holders(string) string { return "" }

func permissionCure(string) string {
	return "close other programs that use it, and run as a user who may open serial ports"
}
