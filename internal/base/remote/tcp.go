package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"
)

const dialTimeout = 5 * time.Second

// KeepAlive notices within 11 s that a peer has lost power or restarted.
var KeepAlive = net.KeepAliveConfig{Enable: true, Idle: 5 * time.Second, Interval: 2 * time.Second, Count: 3}

// Dial connects to a server. Its errors are sentences with the cure.
func Dial(ctx context.Context, address string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: dialTimeout, KeepAliveConfig: KeepAlive}
	conn, err := dialer.DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, explainDial(address, err)
	}
	return conn, nil
}

func explainDial(address string, err error) error {
	if failure, ok := errors.AsType[*net.DNSError](err); ok {
		return fmt.Errorf("the host name %s cannot be resolved: check its spelling or use the IP address, which a .local name needs", failure.Name)
	}
	// Windows has an error number of its own, but the same word.
	if strings.Contains(err.Error(), "refused") {
		return fmt.Errorf("connection refused by %s: start the server there, or correct the port", address)
	}
	return fmt.Errorf("%s cannot be reached (%w): check that the device is on, that the address is right and that no firewall is in between", address, cause(err))
}

// ExplainLoss turns the end of a connection into a sentence with the cure.
func ExplainLoss(address string, err error) error {
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%s closed the connection: if that keeps happening, check whether the server restarts, has a timeout or serves another client", address)
	}
	return fmt.Errorf("the connection to %s was lost (%w): if that keeps happening, check the device's power and network", address, cause(err))
}

// cause drops the local port, which would make the same failure read
// differently each time.
func cause(err error) error {
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return failure.Err
	}
	return err
}
