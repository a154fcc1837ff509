package cli

import (
	"net"
	"net/url"
	"strconv"
)

// pageAddress returns where a browser on this machine finds the status page, or
// nothing if no browser can reach the listener.
func pageAddress(listener net.Listener) string {
	address, isTCP := listener.Addr().(*net.TCPAddr)
	if !isTCP {
		return ""
	}
	host := address.IP.String()
	if address.IP.IsUnspecified() {
		host = "localhost"
	}
	// With TLS on, the server is given a wrapper in place of the socket.
	scheme := "https"
	if _, plain := listener.(*net.TCPListener); plain {
		scheme = "http"
	}
	return (&url.URL{Scheme: scheme, Host: net.JoinHostPort(host, strconv.Itoa(address.Port)), Path: "/"}).String()
}
