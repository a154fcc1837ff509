// Package readers owns the connections to meters and receivers: it opens them,
// keeps them open, and passes what a decoder makes of their bytes to a sink.
package readers

import (
	"io"
	"log/slog"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/sourceurl"
)

// Source is a place that frames come from.
type Source struct {
	// A pointer, so that no fmt verb prints the password in it.
	url *sourceurl.URL
	// Tests replace these.
	timing   timing
	openPort func(path string, line port.Line) (port.Port, error)
}

// Parse reads a source as the command line takes it. Its errors name the cure,
// and never repeat a password.
func Parse(url string) (*Source, error) {
	parsed, err := sourceurl.Parse(url)
	if err != nil {
		return nil, err
	}
	return &Source{parsed, defaultTiming, port.Open}, nil
}

// String returns the source without its password, fit for a label or a log.
// Of a command it shows only the program.
func (s *Source) String() string { return s.url.String() }

// Equal reports whether both are the same source, passwords included.
func (s *Source) Equal(other *Source) bool { return s.url.Equal(other.url) }

// Check reads the files that the source's options name, such as password_file,
// and says what is wrong with them. It opens no port and no connection.
func (s *Source) Check() error {
	if s.url.TokenFile != "" {
		if _, err := remote.ReadSecret("token_file", s.url.TokenFile); err != nil {
			return err
		}
	}
	return s.url.Server.CheckFiles()
}

// Profile returns the name in the profile option, if there is one.
func (s *Source) Profile() string { return s.url.Profile }

// WithOption returns the source with one option of its URL set or replaced.
// The value is written as in a URL.
func (s *Source) WithOption(name, value string) (*Source, error) {
	url, err := s.url.With(name + "=" + value)
	if err != nil {
		return nil, err
	}
	return &Source{url, s.timing, s.openPort}, nil
}

// Ports lists the serial ports without opening any. On Linux it prefers the
// names that stay the same when an adapter is plugged in again.
func Ports() ([]string, error) { return port.List() }

// Options are what a source needs to run.
type Options struct {
	// Decoder's Profile is replaced by the source's own.
	Decoder decoders.Options
	// Listed are the ids of the meters that are listed for this source. A wired
	// master polls them besides the addresses in its URL.
	Listed []string
	// Stdin is what the source "-" reads. Unless it is a file on Unix, a Read
	// that is waiting outlives Run.
	Stdin  io.Reader
	Logger *slog.Logger
	// StateDir is where a source notes when it last asked a meter for its readout,
	// so that a restart does not ask again. If there is no such directory,
	// the user's cache directory or the temporary one serves.
	StateDir string
}

// Sink takes what a source reports, from several goroutines at once.
type Sink interface {
	// Up says that the source is open. It is called again when the line
	// settings have been found, with the URL that pins them.
	Up(url string)
	// Down says that the source was lost or cannot be opened. The error is a
	// sentence with the cure, or io.EOF at the end of a file.
	Down(err error)
	// Advise says why an open source yields nothing; empty once it does.
	Advise(sentence string)
	Bytes(n int)
	// Refuse counts a connection or a message that is past a limit of the source.
	Refuse(reason meter.Reason)
	// Telegram passes on one frame's outcome. The channel tells the senders on a
	// shared source apart: a gateway's IP address or an MQTT topic.
	Telegram(channel string, t *meter.Telegram)
}
