// Package link gives every kind of connection the same two things: reads that
// wait for a limited time, and a prompt end.
package link

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crash"
)

const (
	chunkSize    = 4096
	writeTimeout = 5 * time.Second
)

// Link is an open connection, for use by one goroutine.
type Link struct {
	ctx    context.Context
	cancel context.CancelFunc
	conn   io.ReadCloser
	count  func(int)
	timer  *time.Timer

	chunks chan []byte
	// err is set before chunks is closed.
	err error
	// crashed is a panic of the connection, which Read repeats where it is caught.
	crashed *crash.Report
}

// New takes over a connection whose Close ends a waiting Read. It passes the
// size of all that is read to count.
func New(ctx context.Context, conn io.ReadCloser, count func(int)) *Link {
	l := &Link{conn: conn, count: count, timer: time.NewTimer(0), chunks: make(chan []byte)}
	l.ctx, l.cancel = context.WithCancel(ctx)
	go func() {
		defer close(l.chunks)
		l.crashed = crash.Catch(l.pump)
	}()
	return l
}

// pump fills one buffer while the other is in use.
func (l *Link) pump() {
	filling, other := make([]byte, chunkSize), make([]byte, chunkSize)
	for l.err == nil {
		var n int
		if n, l.err = l.conn.Read(filling); n > 0 {
			select {
			case l.chunks <- filling[:n]:
				filling, other = other, filling
			case <-l.ctx.Done():
				l.err = l.ctx.Err()
			}
		}
	}
}

// Read returns the next bytes, valid until the next call, or none if the wait
// is over first.
func (l *Link) Read(wait time.Duration) ([]byte, error) {
	if err := l.ctx.Err(); err != nil {
		return nil, err
	}
	l.timer.Reset(wait)
	select {
	case chunk, open := <-l.chunks:
		if !open && l.crashed != nil {
			panic(l.crashed)
		}
		if !open {
			return nil, &Lost{l.err}
		}
		l.count(len(chunk))
		return chunk, nil
	case <-l.timer.C:
		return nil, nil
	case <-l.ctx.Done():
		return nil, l.ctx.Err()
	}
}

// Write sends all of p, even after the context has ended.
func (l *Link) Write(p []byte) error {
	writer, ok := l.conn.(io.Writer)
	if !ok {
		return errors.ErrUnsupported
	}
	if limited, ok := writer.(interface{ SetWriteDeadline(time.Time) error }); ok {
		_ = limited.SetWriteDeadline(time.Now().Add(writeTimeout))
	}
	if _, err := writer.Write(p); err != nil {
		return &Lost{err}
	}
	return nil
}

// Close closes the connection and waits until it is no longer in use.
func (l *Link) Close() {
	l.cancel()
	l.timer.Stop()
	_ = l.conn.Close()
	for range l.chunks { // Draining is the wait for the pump.
	}
}

// Lost is a failure of the connection itself, not of what is spoken on it.
type Lost struct{ Cause error }

func (e *Lost) Error() string { return e.Cause.Error() }
func (e *Lost) Unwrap() error { return e.Cause }
