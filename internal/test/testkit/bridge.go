package testkit

import (
	"net"
	"testing"
	"time"
)

// Bridge is the meter's end of a tcp:// source.
type Bridge struct {
	listener   *net.TCPListener
	connection net.Conn
}

// NewBridge listens on loopback until the test ends.
func NewBridge(t testing.TB) *Bridge {
	t.Helper()
	b := &Bridge{listener: Listen(t)}
	t.Cleanup(b.HangUp)
	return b
}

// URL is the source for an exporter.
func (b *Bridge) URL() string { return "tcp://" + b.listener.Addr().String() }

// Send writes to the exporter, once it has connected.
func (b *Bridge) Send(t testing.TB, chunks ...[]byte) {
	t.Helper()
	if b.connection == nil {
		_ = b.listener.SetDeadline(time.Now().Add(patience))
		connection, err := b.listener.Accept()
		if err != nil {
			t.Fatalf("the exporter did not connect: %v", err)
		}
		b.connection = connection
	}
	for _, chunk := range chunks {
		if _, err := b.connection.Write(chunk); err != nil {
			t.Fatal(err)
		}
	}
}

// HangUp drops the connection. The next Send waits for a new one.
func (b *Bridge) HangUp() {
	if b.connection != nil {
		_ = b.connection.Close()
		b.connection = nil
	}
}
