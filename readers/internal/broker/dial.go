package broker

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/textfile"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/sourceurl"
)

const maxFileSize = 1 << 20

// readFile is called for every connection, so a renewed file needs no restart.
// Its error leaves the path out, in case a password was put in its place.
func readFile(option, path string) ([]byte, error) {
	var text []byte
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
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

func password(source *sourceurl.URL) (string, error) {
	if source.PasswordFile == "" {
		return source.Password, nil
	}
	text, err := readFile("password_file", source.PasswordFile)
	return strings.Trim(string(text), "\r\n"), err
}

func dial(ctx context.Context, source *sourceurl.URL) (net.Conn, error) {
	if !source.TLS {
		return link.Dial(ctx, source.Target)
	}
	config, err := tlsConfig(source)
	if err != nil {
		return nil, err
	}
	conn, err := link.Dial(ctx, source.Target)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	secure := tls.Client(conn, config)
	if err = secure.HandshakeContext(ctx); err == nil {
		return secure, nil
	}
	_ = conn.Close()
	if failure, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return nil, explainCertificate(failure.Err, config.ServerName)
	}
	return nil, fmt.Errorf("%s does not complete a TLS handshake: check the port, and write mqtt:// if it has no TLS", source.Target)
}

func explainCertificate(err error, host string) error {
	if _, ok := errors.AsType[x509.HostnameError](err); ok {
		return fmt.Errorf("the broker's certificate is not made out to %s: use a name that it lists", host)
	}
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		return errors.New("the broker's certificate has expired or is not valid yet: renew it, or set this machine's clock")
	}
	return errors.New("the broker's certificate is not trusted: give the certificate of its authority with ca_file=PATH")
}

func tlsConfig(source *sourceurl.URL) (*tls.Config, error) {
	host, _, _ := net.SplitHostPort(source.Target)
	config := &tls.Config{ServerName: host}
	if source.CAFile != "" {
		authorities, err := readFile("ca_file", source.CAFile)
		if err != nil {
			return nil, err
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, errors.New("the ca_file holds no certificate: it must be PEM text, with a line BEGIN CERTIFICATE")
		}
	}
	if source.CertFile == "" {
		return config, nil
	}
	certificate, err := readFile("cert_file", source.CertFile)
	if err != nil {
		return nil, err
	}
	key, err := readFile("key_file", source.KeyFile)
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(certificate, key)
	if err != nil {
		return nil, fmt.Errorf("cert_file and key_file are no pair (%w): both must be PEM text, and the key not encrypted", err)
	}
	config.Certificates = []tls.Certificate{pair}
	return config, nil
}
