package link

import (
	"bytes"
	"errors"
	"net"
)

// What a serial server's first bytes can say.
var (
	ErrRFC2217 = errors.New("the server speaks RFC 2217 (telnet), which changes the data: set it to raw TCP, in ser2net with `accepter: tcp,PORT` and no telnet")
	ErrInUse   = errors.New("the server's port is held by another program: disconnect the other client, or in ser2net set max-connections: 2")
)

// greetingSize covers ser2net's refusal after its banner.
const greetingSize = 256

// Bridge is a connection to a serial server. Reading fails if the server's
// greeting shows that no raw data will follow.
type Bridge struct {
	net.Conn
	greeting []byte
}

func (b *Bridge) Read(p []byte) (int, error) {
	n, err := b.Conn.Read(p)
	if len(b.greeting) == greetingSize {
		return n, err
	}
	b.greeting = append(b.greeting, p[:min(n, greetingSize-len(b.greeting))]...)
	switch {
	case negotiates(b.greeting) && negotiates(b.greeting[3:]):
		return 0, ErrRFC2217
	case bytes.Contains(b.greeting, []byte("Port already in use")):
		return 0, ErrInUse
	}
	return n, err
}

// negotiates reports whether data begins with a telnet WILL, WONT, DO or DONT.
// A stream that is joined mid-frame may begin with one, but hardly with two.
func negotiates(data []byte) bool {
	return len(data) >= 3 && data[0] == 0xFF && data[1] >= 0xFB && data[1] <= 0xFE
}
