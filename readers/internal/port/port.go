// Package port opens serial ports, lists them, and finds their line settings.
package port

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
)

// Port is an open serial port. Close ends a Read that is waiting.
type Port interface {
	io.ReadWriteCloser
	SetLine(Line) error
	// Line returns the settings that the port has really taken, if the system tells.
	Line() (line Line, known bool)
}

var (
	errBusy      = errors.New("held by another program")
	errNotSerial = errors.New("no serial port")
)

// Open opens a port. Its errors are sentences with the cure.
func Open(path string, line Line) (Port, error) {
	port, err := open(path, line)
	if err != nil {
		return nil, explain(path, err)
	}
	return port, nil
}

func explain(path string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		others := "no other port is there either"
		if ports, _ := List(); len(ports) > 0 {
			others = "these are there: " + strings.Join(ports, ", ")
		}
		return fmt.Errorf("the port %s does not exist: plug the adapter in or correct the name, and in a container pass the device in (%s)", path, others)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("permission denied on the port %s: %s", path, permissionCure(path))
	case errors.Is(err, errBusy):
		holder := "another program"
		if names := Holders(path); names != "" {
			holder += ", " + names
		}
		return fmt.Errorf("the port %s is held by %s: stop that program, since two cannot share a port, and list each port in only one source", path, holder)
	case errors.Is(err, errNotSerial):
		return fmt.Errorf("%s is not a serial port: to read a capture or a pipe, write file:%[1]s", path)
	}
	return fmt.Errorf("the port %s cannot be opened (%w): check the line settings, and plug the adapter in again", path, err)
}
