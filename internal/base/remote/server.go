// Package remote reaches servers on the network. It reads a server's address,
// login and certificates from a URL, and connects to it.
//
// Its errors are sentences with the cure. Any part of a mistyped URL may be a
// password, so they repeat nothing of one but its host and an option's name.
package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/textfile"
)

const (
	maxFileSize = 1 << 20
	fileTimeout = 5 * time.Second
)

// Server says where to connect, and how to log in there.
type Server struct {
	// Scheme is the URL's scheme without TLS, such as mqtt.
	Scheme string
	// Address is the host and port.
	Address        string
	TLS            bool
	User, Password string
	// The files are read for each connection, so renewing them needs no restart.
	PasswordFile, CAFile, CertFile, KeyFile string
	// CertName is the name in the server's certificate, if that is not its host.
	CertName string
}

// Options returns the options of a URL that fill s in.
func (s *Server) Options() []Option {
	return []Option{
		Text("password_file", &s.PasswordFile), Text("ca_file", &s.CAFile), Text("cert_name", &s.CertName),
		Text("cert_file", &s.CertFile), Text("key_file", &s.KeyFile),
	}
}

// CheckOptions holds the options against each other.
func (s *Server) CheckOptions() error {
	switch {
	case s.Password != "" && s.PasswordFile != "":
		return errors.New("there is both a password and a password_file: keep one")
	case s.User == "" && (s.Password != "" || s.PasswordFile != ""):
		return fmt.Errorf("a password needs a user name: write %s://USER@HOST/…?password_file=PATH", s.Scheme)
	case !s.TLS && s.CAFile+s.CertName+s.CertFile+s.KeyFile != "":
		return fmt.Errorf("certificates are for TLS: write %ss:// in place of %[1]s://", s.Scheme)
	case (s.CertFile == "") != (s.KeyFile == ""):
		return errors.New("a client certificate needs both cert_file and key_file: add the other")
	}
	return nil
}

// CheckFiles reads the files as a connection would, but makes none.
func (s *Server) CheckFiles() error {
	if _, err := s.ReadPassword(); err != nil {
		return err
	}
	_, err := s.tlsConfig()
	return err
}

// ReadPassword returns the password from the URL or from its file.
func (s *Server) ReadPassword() (string, error) {
	if s.PasswordFile == "" {
		return s.Password, nil
	}
	return ReadSecret("password_file", s.PasswordFile)
}

// Dial connects, with TLS if the server has it.
func (s *Server) Dial(ctx context.Context) (net.Conn, error) {
	if s.TLS {
		return s.dialTLS(ctx)
	}
	return Dial(ctx, s.Address)
}

// ReadSecret returns the text of the file that an option names, without its line end.
func ReadSecret(option, path string) (string, error) {
	text, err := readFile(option, path)
	return strings.Trim(string(text), "\r\n"), err
}

// readFile leaves the path out of its error, in case a password was put in its place.
func readFile(option, path string) ([]byte, error) {
	var text []byte
	// The flag and the deadline keep a named pipe from holding the caller for ever.
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err == nil {
		defer file.Close()
		_ = file.SetReadDeadline(time.Now().Add(fileTimeout))
		text, err = io.ReadAll(textfile.NewReader(io.LimitReader(file, maxFileSize)))
	}
	if failure, ok := errors.AsType[*os.PathError](err); ok {
		err = failure.Err
	}
	if err != nil {
		return nil, fmt.Errorf("the %s cannot be read (%w): check its path, and that the exporter's user may read it", option, err)
	}
	return text, nil
}
