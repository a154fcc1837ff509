// Package simulator plays the meters of the demo. They send real, freshly
// encrypted frames over loopback TCP, as a serial bridge would.
package simulator

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

const (
	// MaxMeters keeps a mistyped count from taking all memory.
	MaxMeters = 1_000_000
	// telegramsPerSecond bounds what one source sends after its first round.
	telegramsPerSecond = 1000
)

// Site is some meters, and the sources through which they are heard.
type Site struct {
	listed []simulated
	lines  []*line
	cancel context.CancelFunc
	done   sync.WaitGroup
}

// line is one source.
type line struct {
	name     string
	listener net.Listener
	meters   []simulated
	counter  uint32
}

// Start plays this many meters: first one of every kind, then a housing estate.
// With 0 it plays just one of every kind.
func Start(count int) (*Site, error) {
	meters := showcase()
	if count > 0 {
		meters = append(meters, flats(count-len(meters))...)
		if count < len(meters) && meters[count].send == nil {
			// A relayed meter cannot be left out, so leave out another.
			meters = meters[1:]
		}
		meters = meters[:count]
	}
	ctx, cancel := context.WithCancel(context.Background())
	s := &Site{listed: meters, cancel: cancel}
	for _, m := range meters {
		if err := s.connect(m); err != nil {
			s.Close()
			return nil, fmt.Errorf("the simulated meters need a port on 127.0.0.1: %w", err)
		}
	}
	for _, l := range s.lines {
		if l.name == radio {
			l.meters = append(l.meters, neighbour())
		}
		s.done.Go(func() { l.serve(ctx) })
	}
	return s, nil
}

func (s *Site) connect(m simulated) error {
	if m.send == nil {
		return nil
	}
	for _, l := range s.lines {
		if l.name == m.source {
			l.meters = append(l.meters, m)
			return nil
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err == nil {
		s.lines = append(s.lines, &line{name: m.source, listener: listener, meters: []simulated{m}})
	}
	return err
}

// Close silences the meters.
func (s *Site) Close() {
	s.cancel()
	for _, l := range s.lines {
		_ = l.listener.Close()
	}
	s.done.Wait()
}

// WriteConfig writes what the site's owner would, and returns the path of the
// configuration file.
func (s *Site) WriteConfig(dir string) (string, error) {
	var config, keys strings.Builder
	config.WriteString("key_file: keys.csv\nsources:\n")
	for _, l := range s.lines {
		fmt.Fprintf(&config, "  - {name: %s, url: \"tcp://%s\"}\n", l.name, l.listener.Addr())
	}
	config.WriteString("meters:\n")
	keys.WriteString("id,key,name,location\n")
	for _, m := range s.listed {
		switch {
		case m.id != "" && m.key != nil:
			fmt.Fprintf(&keys, "%s,%X,%s,%s\n", m.id, m.key, m.name, m.location)
		case m.id != "":
			fmt.Fprintf(&config, "  - {name: %s, id: %s}\n", m.name, m.id)
		case m.key != nil:
			fmt.Fprintf(&config, "  - {name: %s, source: %s, key: %X}\n", m.name, m.source, m.key)
		default:
			fmt.Fprintf(&config, "  - {name: %s, source: %s}\n", m.name, m.source)
		}
	}
	if err := os.WriteFile(filepath.Join(dir, "keys.csv"), []byte(keys.String()), 0o600); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "config.yml")
	return path, os.WriteFile(path, []byte(config.String()), 0o600)
}

func (l *line) serve(ctx context.Context) {
	for {
		connection, err := l.listener.Accept()
		if err != nil {
			return
		}
		stop := context.AfterFunc(ctx, func() { _ = connection.Close() })
		l.send(ctx, bufio.NewWriter(connection))
		stop()
		_ = connection.Close()
	}
}

// send has every meter speak at once, and then again and again.
func (l *line) send(ctx context.Context, out *bufio.Writer) {
	rounds := time.NewTicker(time.Duration(1+len(l.meters)/telegramsPerSecond) * time.Second)
	defer rounds.Stop()
	for {
		l.counter++
		for _, m := range l.meters {
			_, _ = out.Write(m.send(time.Now(), l.counter)) // Flush reports it.
		}
		if out.Flush() != nil {
			return
		}
		select {
		case <-rounds.C:
		case <-ctx.Done():
			return
		}
	}
}
