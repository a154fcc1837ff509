// Package capture reads files, pipes and standard input in a way that can be
// interrupted.
package capture

import (
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crash"
)

// Interruptible returns a view of r whose Close ends a waiting Read and leaves
// r open.
func Interruptible(r io.Reader) io.ReadCloser {
	return &interruptible{source: r, closed: make(chan struct{})}
}

type interruptible struct {
	source io.Reader
	buffer []byte
	once   sync.Once
	closed chan struct{}
}

func (r *interruptible) Close() error {
	r.once.Do(func() { close(r.closed) })
	return nil
}

func (r *interruptible) Read(p []byte) (int, error) {
	file, isFile := r.source.(*os.File)
	for {
		select {
		case <-r.closed:
			return 0, fs.ErrClosed
		default:
		}
		if !isFile {
			return r.readAside(p)
		}
		if ready, err := readable(file); err != nil {
			return r.readAside(p)
		} else if ready {
			return file.Read(p)
		}
	}
}

// readAside is for readers that cannot be asked whether they would block. Its
// goroutine stays until the reader returns.
func (r *interruptible) readAside(p []byte) (int, error) {
	if len(r.buffer) < len(p) {
		r.buffer = make([]byte, len(p))
	}
	var n int
	var err error
	done := make(chan *crash.Report, 1)
	go func() { done <- crash.Catch(func() { n, err = r.source.Read(r.buffer[:len(p)]) }) }()
	select {
	case crashed := <-done:
		if crashed != nil {
			panic(crashed) // The link catches it.
		}
		return copy(p, r.buffer[:n]), err
	case <-r.closed:
		return 0, fs.ErrClosed
	}
}
