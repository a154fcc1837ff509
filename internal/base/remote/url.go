package remote

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

var (
	lateAt   = regexp.MustCompile(`[/?].*@`)
	hostName = regexp.MustCompile(`^[\pL\pN_.:%-]*$`)

	defaultPorts = map[string]string{"mqtt": "1883", "mqtts": "8883", "http": "80", "https": "443"}
)

// URL is a server's URL taken apart.
type URL struct {
	Server
	// Path is what follows the slash after the host, and Query what follows the
	// question mark, both as they were written.
	Path, Query string
	// Base is the text before the query, without the password.
	Base string
}

// ParseURL reads a URL whose scheme is mqtt, mqtts, http or https, and leaves
// its options to the caller. It does not use net/url, for which MQTT's wildcard
// # begins a fragment.
func ParseURL(text string) (u URL, err error) {
	if err := CheckPrintable(text); err != nil {
		return URL{}, err
	}
	scheme, rest, _ := strings.Cut(text, ":")
	scheme, rest = strings.ToLower(scheme), strings.TrimPrefix(rest, "//")
	if lateAt.MatchString(rest) {
		return URL{}, errors.New("it is unclear where the password ends: in a user name or password write / as %2F and ? as %3F, and after the host write @ as %40")
	}
	u.Scheme, u.TLS = strings.CutSuffix(scheme, "s")
	u.Base, _, _ = strings.Cut(text, "?")
	rest, u.Query, _ = strings.Cut(rest, "?")
	if at := strings.LastIndex(rest, "@"); at >= 0 {
		user, password, _ := strings.Cut(rest[:at], ":")
		rest = rest[at+1:]
		// Some services take a token in the place of the user's name.
		u.Base = scheme + "://" + secret.Hide(user) + "@" + rest
		if u.User, err = Unescape(user); err != nil {
			return URL{}, err
		}
		if u.Password, err = Unescape(password); err != nil {
			return URL{}, err
		}
	}
	rest, u.Path, _ = strings.Cut(rest, "/")
	if u.Address, err = ParseAddress(u.Scheme, rest, defaultPorts[scheme]); err != nil {
		return URL{}, err
	}
	return u, nil
}

// ParseAddress reads a host and its port, which may be left out if there is a
// default. Only the scheme listen needs no host.
func ParseAddress(scheme, address, defaultPort string) (string, error) {
	host, number, err := net.SplitHostPort(address)
	if err != nil && defaultPort != "" {
		host, number, err = net.SplitHostPort(address + ":" + defaultPort)
	}
	if err != nil || !hostName.MatchString(host) || host == "" && scheme != "listen" {
		return "", fmt.Errorf("the address is not a host and a port: write %s://HOST:PORT, with an IPv6 address in [brackets]", scheme)
	}
	if n, err := strconv.ParseUint(number, 10, 16); err != nil || n == 0 {
		return "", fmt.Errorf("the port is not a number from 1 to 65535: write %s://HOST:PORT", scheme)
	}
	// Looking such a name up would send it to the name server.
	if secret.Holds(address) {
		return "", errors.New("the host looks like a key: write the host's name or its IP address")
	}
	return net.JoinHostPort(strings.Replace(host, "%25", "%", 1), number), nil
}

// CheckPrintable refuses a URL with a character that cannot be seen.
func CheckPrintable(text string) error {
	if !printable(text) {
		return errors.New("the URL has a line break or an invisible character in it: type it again")
	}
	return nil
}

func printable(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) })
}

// Unescape undoes the percent signs in a part of a URL.
func Unescape(text string) (string, error) {
	plain, err := url.PathUnescape(text)
	if err != nil {
		return "", errors.New("a % is not followed by two hex digits: write a percent sign as %25")
	}
	if !printable(plain) {
		return "", errors.New("a % and its two digits stand for no printable character: write a percent sign as %25")
	}
	return plain, nil
}
