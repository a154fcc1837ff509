// Package web fetches the page on which a bridge serves a meter's last telegram.
package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/sourceurl"
)

const (
	// MaxBody is several times the longest telegram.
	MaxBody      = 64 << 10
	maxRedirects = 3
)

// ErrTooLarge is for a body over MaxBody.
var ErrTooLarge = errors.New("the bridge's answer is over 64 KiB, so it is no telegram: check the page in the URL")

// Bridge is one page on one host. It can connect to no other.
type Bridge struct {
	url     *sourceurl.URL
	address string
	client  http.Client
}

// sentence is an error that already names its cure.
type sentence struct{ error }

// New makes no connection yet.
func New(url *sourceurl.URL, timeout time.Duration) *Bridge {
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) {
		conn, err := url.Server.Dial(ctx)
		if err != nil {
			return nil, sentence{err}
		}
		return conn, nil
	}
	scheme, usualPort := "http://", ":80"
	if url.Server.TLS {
		scheme, usualPort = "https://", ":443"
	}
	b := &Bridge{url: url, address: scheme + strings.TrimSuffix(url.Server.Address, usualPort) + "/" + url.Path}
	if len(url.Passed) > 0 {
		b.address += "?" + strings.Join(url.Passed, "&")
	}
	b.client = http.Client{
		Timeout: timeout, CheckRedirect: stayOnHost,
		Transport: &http.Transport{DialContext: dial, DialTLSContext: dial, MaxResponseHeaderBytes: MaxBody, DisableCompression: true},
	}
	return b
}

func stayOnHost(next *http.Request, earlier []*http.Request) error {
	if first := earlier[0].URL; next.URL.Scheme != first.Scheme || next.URL.Host != first.Host || len(earlier) > maxRedirects {
		return sentence{errors.New("the bridge redirects to another address, which is not followed: open its page in a browser, and put the address where that ends into the URL")}
	}
	return nil
}

// Close ends the connection that was kept for the next request.
func (b *Bridge) Close() { b.client.CloseIdleConnections() }

// Get returns a whole body. Its errors are sentences that repeat nothing of the URL but its host.
func (b *Bridge) Get(ctx context.Context) ([]byte, error) {
	request, err := b.request(ctx)
	if err != nil {
		return nil, err
	}
	answer, err := b.client.Do(request)
	if err != nil {
		return nil, b.explain(err)
	}
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK && answer.StatusCode != http.StatusNoContent {
		return nil, explainStatus(answer.StatusCode)
	}
	body, err := io.ReadAll(io.LimitReader(answer.Body, MaxBody+1))
	switch {
	case err != nil:
		return nil, b.explain(err)
	case len(body) > MaxBody:
		return nil, ErrTooLarge
	}
	return body, nil
}

// request reads the files each time, so that renewing them needs no restart.
func (b *Bridge) request(ctx context.Context) (*http.Request, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, b.address, nil)
	if err != nil {
		return nil, errors.New("the bridge's page is no valid address: write a percent sign as %25")
	}
	if name, value, given := strings.Cut(b.url.Header, ":"); given {
		request.Header.Set(name, value)
	}
	var secret string
	switch {
	case b.url.TokenFile != "":
		secret, err = remote.ReadSecret("token_file", b.url.TokenFile)
		request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(secret))
	case b.url.Server.User != "":
		secret, err = b.url.Server.ReadPassword()
		request.SetBasicAuth(b.url.Server.User, secret)
	}
	return request, err
}

func (b *Bridge) explain(err error) error {
	if known, is := errors.AsType[sentence](err); is {
		return known.error
	}
	if timeout, is := errors.AsType[net.Error](err); is && timeout.Timeout() {
		return fmt.Errorf("the bridge %s takes too long to answer: check its Wi-Fi signal and its power supply", b.url.Target)
	}
	return fmt.Errorf("the answer of %s breaks off, or is no HTTP: check the port, whether it needs https://, and the bridge's Wi-Fi signal", b.url.Target)
}

func explainStatus(code int) error {
	cure := "check the bridge's own page and its log"
	switch code {
	case http.StatusUnauthorized:
		cure = "check the login, as in http://USER@HOST/PAGE?password_file=PATH, or the token_file"
	case http.StatusForbidden:
		cure = "switch its local interface on, which for HomeWizard is Local API in the app, and check the login"
	case http.StatusNotFound:
		cure = "check the page in the URL, and for a Tibber Pulse its node_id"
	case http.StatusServiceUnavailable:
		cure = "it has no telegram yet, so check its connection to the meter"
	}
	return fmt.Errorf("the bridge answers with status %d: %s", code, cure)
}
