// Package sourceurl reads the text that names a source.
//
// Any part of a mistyped URL may be a password or a key, so its errors repeat
// nothing but the name of a scheme or an option.
package sourceurl

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
)

// Kind is the way in which a source is reached.
type Kind string

// The kinds of source.
const (
	Serial Kind = "serial"
	TCP    Kind = "tcp"
	Listen Kind = "listen"
	MQTT   Kind = "mqtt"
	HTTP   Kind = "http"
	Exec   Kind = "exec"
	File   Kind = "file"
	Stdin  Kind = "stdin"
)

// URL is a source taken apart. Options that were left out are zero.
type URL struct {
	Kind Kind
	// Target is the path, the host and port, or the command line.
	Target string

	Profile        string
	Line           port.Line
	Receiver, Mode string
	// Master says that poll= was given, even if empty.
	Master      bool
	Poll        []string
	Interval    time.Duration
	IdleTimeout time.Duration

	// Request names the protocol in which a meter is asked, and Address and WakeUp how.
	Request, Address, WakeUp string

	// Server is the broker or the bridge, and Path the topic or the page on it.
	Server remote.Server
	Path   string
	// TokenFile, Header and Passed are for a bridge. Passed is the part of the query that it gets.
	TokenFile, Header string
	Passed            []string

	// base is the text before the options, without a password or a command's arguments.
	base string
	// query holds the options as they were written.
	query []string
}

const forms = "write a port such as /dev/ttyUSB0 or COM3, tcp://HOST:PORT, listen://HOST:PORT, mqtt://HOST/TOPIC, http://HOST/PAGE, exec:COMMAND, file:PATH, or - for standard input"

var windowsPort = regexp.MustCompile(`^(?i)(\\\\\.\\)?COM[0-9]+$`)

// Parse reads a source.
func Parse(text string) (*URL, error) {
	u := &URL{}
	query, err := u.parseBase(strings.TrimSpace(text))
	if err != nil {
		// A key that has slipped in is the likelier cause, and the one to mend.
		if u.Kind != Exec && !secret.HoldsPassword(text) && holdsKey(text) {
			return nil, errKey
		}
		return nil, err
	}
	return u.withQuery(remote.SplitQuery(query))
}

// parseBase reads all but the options, and returns those.
func (u *URL) parseBase(text string) (query string, err error) {
	if text == "" {
		return "", errors.New("the source is empty: " + forms)
	}
	if first, _ := utf8.DecodeRuneInString(text); strings.ContainsRune("“”„‘’‚«»", first) {
		return "", errors.New(`the source starts with a curly quotation mark, as a word processor makes them: type plain ones, ", in their place`)
	}
	scheme, rest, _ := strings.Cut(text, ":")
	if scheme = strings.ToLower(scheme); scheme == "exec" {
		return u.parseCommand(rest)
	}
	if err := remote.CheckPrintable(text); err != nil {
		return "", err
	}
	u.base, query, _ = strings.Cut(text, "?")
	switch {
	case u.base == "-":
		u.Kind = Stdin
		return query, nil
	case strings.HasPrefix(u.base, "/") && !strings.HasPrefix(u.base, "//"), windowsPort.MatchString(u.base):
		u.Kind, u.Target = Serial, u.base
		return query, nil
	}
	rest, _, _ = strings.Cut(rest, "?")
	rest, slashes := strings.CutPrefix(rest, "//")
	switch scheme {
	case "serial":
		return query, u.parsePort(rest)
	case "file":
		return query, u.parseFile(rest, slashes)
	case "tcp", "listen":
		return query, u.parseHost(scheme, rest)
	case "mqtt", "mqtts":
		return query, u.parseBroker(text)
	case "rfc2217", "telnet":
		return "", errors.New("RFC 2217 is not supported: set the server to raw TCP, and write tcp://HOST:PORT")
	case "http", "https":
		return query, u.parseServer(text)
	}
	if slashes && remote.IsPlainWord(scheme) {
		return "", fmt.Errorf("%s:// is no kind of source: %s", scheme, forms)
	}
	return "", errors.New("the kind of source is not clear: " + forms)
}

func (u *URL) parsePort(path string) error {
	path, err := remote.Unescape(path)
	if err != nil {
		return err
	}
	if name := strings.TrimPrefix(path, "/"); windowsPort.MatchString(name) {
		path = name
	} else if !strings.HasPrefix(path, "/") || name == "" {
		return errors.New("a serial port needs its whole path: write serial:///dev/ttyUSB0, with three slashes, or serial://COM3")
	}
	u.Kind, u.Target = Serial, path
	return nil
}

// parseFile takes file:PATH as it stands, and file://PATH as a URL.
func (u *URL) parseFile(path string, escaped bool) (err error) {
	if escaped {
		if strings.Contains(strings.Split(path, "/")[0], "@") {
			return errNoCredentials
		}
		if path, err = remote.Unescape(path); err != nil {
			return err
		}
		if len(path) > 2 && path[0] == '/' && path[2] == ':' { // file:///C:/capture.hex
			path = path[1:]
		}
	}
	if path == "" {
		return errors.New("the file has no name: write file:PATH")
	}
	u.Kind, u.Target = File, path
	return nil
}

var errNoCredentials = errors.New("only mqtt:// and http:// take a user name and password: remove them")

func (u *URL) parseHost(scheme, address string) (err error) {
	if strings.Contains(address, "@") {
		return errNoCredentials
	}
	u.Kind = Kind(scheme)
	u.Target, err = remote.ParseAddress(scheme, strings.TrimSuffix(address, "/"), "")
	return err
}

func (u *URL) parseServer(text string) error {
	parsed, err := remote.ParseURL(text)
	u.Kind, u.Target, u.Server, u.Path, u.base = Kind(parsed.Scheme), parsed.Address, parsed.Server, parsed.Path, parsed.Base
	return err
}

func (u *URL) parseBroker(text string) (err error) {
	if err := u.parseServer(text); err != nil {
		return err
	}
	if u.Path, err = remote.Unescape(u.Path); err != nil {
		return err
	}
	return checkTopic(u.Path)
}

func checkTopic(topic string) error {
	if topic == "" {
		return errors.New("the topic is missing: put it after the host, as in mqtt://HOST/wmbus/+/telegram")
	}
	levels := strings.Split(topic, "/")
	for i, level := range levels {
		if strings.ContainsAny(level, "+#") && level != "+" && (level != "#" || i != len(levels)-1) {
			return errors.New("the topic has a misplaced wildcard: + stands for one whole level and # for all the rest, as in wmbus/+/telegram or wmbus/#")
		}
	}
	return nil
}

// Equal reports whether both name the same source, secrets included.
func (u *URL) Equal(other *URL) bool {
	return u.base == other.base && slices.Equal(u.query, other.query) && u.Target == other.Target && u.Server == other.Server
}

// With returns the URL with these options, each written as name=value, set.
func (u *URL) With(options ...string) (*URL, error) {
	query := slices.Clone(u.query)
	for _, option := range options {
		name, _, _ := strings.Cut(option, "=")
		query = slices.DeleteFunc(query, func(old string) bool { return old == name || strings.HasPrefix(old, name+"=") })
		query = append(query, remote.SplitQuery(option)...)
	}
	// No option is ever taken away, so those of the server are all set anew.
	changed := &URL{Kind: u.Kind, Target: u.Target, Server: u.Server, Path: u.Path, base: u.base}
	if u.Kind == Serial && u.base == u.Target {
		changed.base = "serial://" + strings.ReplaceAll(u.Target, "%", "%25")
	}
	return changed.withQuery(query)
}
