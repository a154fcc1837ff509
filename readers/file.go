package readers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/textfile"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/capture"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/link"
)

func (r *reader) readFile(ctx context.Context) error {
	path := r.url.Target
	file, err := capture.Open(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("the file %s does not exist: correct the path", path)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("permission denied on the file %s: let the exporter's user read it", path)
	case err != nil:
		return fmt.Errorf("%w: correct the path", err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || info.IsDir() {
		return fmt.Errorf("%s is not a file: give the path of a capture or a named pipe", path)
	}
	r.report.up(r.String())
	err = r.readCapture(ctx, file, func() {})
	if info.Mode()&fs.ModeNamedPipe == 0 {
		return err
	}
	// The pipe stays open, so that its next writer never finds it without a reader.
	for errors.Is(err, io.EOF) {
		r.report.down(err)
		if !sleep(ctx, r.timing.pause) {
			break
		}
		if now, err := os.Stat(path); err != nil || !os.SameFile(info, now) {
			return fmt.Errorf("the pipe %s was removed: create it again with mkfifo", path)
		}
		err = r.readCapture(ctx, file, func() { r.report.up(r.String()) })
	}
	return err
}

func (r *reader) readStdin(ctx context.Context) error {
	if r.options.Stdin == nil {
		return io.EOF
	}
	r.report.up(r.String())
	return r.readCapture(ctx, r.options.Stdin, func() {})
}

// readCapture reads up to io.EOF, and calls begin before the first bytes.
func (r *reader) readCapture(ctx context.Context, from io.Reader, begin func()) error {
	source, begun := capture.Interruptible(from), false
	l := link.New(ctx, readCloser{textfile.NewReader(source), source}, func(n int) {
		if !begun {
			begun = true
			begin()
		}
		r.report.bytes(n)
	})
	defer l.Close()
	err := r.feed(l, r.decoder, func([]byte, time.Duration) error { return nil })
	if ctx.Err() != nil {
		return ctx.Err()
	}
	r.decoder.Flush()
	if !errors.Is(err, io.EOF) {
		return fmt.Errorf("reading failed (%w): check the file or the program that writes to it", err)
	}
	r.report.diagnose(0)
	return io.EOF
}

type readCloser struct {
	io.Reader
	io.Closer
}
