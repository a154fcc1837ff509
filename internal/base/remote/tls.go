package remote

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"time"
)

const handshakeTimeout = 10 * time.Second

func (s *Server) dialTLS(ctx context.Context) (net.Conn, error) {
	config, err := s.tlsConfig()
	if err != nil {
		return nil, err
	}
	conn, err := Dial(ctx, s.Address)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	secure := tls.Client(conn, config)
	if err = secure.HandshakeContext(ctx); err == nil {
		return secure, nil
	}
	_ = conn.Close()
	if failure, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return nil, explainCertificate(failure.Err)
	}
	return nil, fmt.Errorf("%s does not complete a TLS handshake: check the port, and write %s:// if it has no TLS", s.Address, s.Scheme)
}

func explainCertificate(err error) error {
	if wrong, ok := errors.AsType[x509.HostnameError](err); ok {
		name := wrong.Certificate.Subject.CommonName
		if len(wrong.Certificate.DNSNames) > 0 {
			name = wrong.Certificate.DNSNames[0]
		}
		return fmt.Errorf("the server's certificate is not made out to %s but to %.100q: if that is the right device, give that name with cert_name=NAME", wrong.Host, name)
	}
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		return errors.New("the server's certificate has expired or is not valid yet: renew it, or set this machine's clock")
	}
	return errors.New("the server's certificate is not trusted: give the certificate of its authority with ca_file=PATH")
}

func (s *Server) tlsConfig() (*tls.Config, error) {
	host, _, _ := net.SplitHostPort(s.Address)
	config := &tls.Config{ServerName: host}
	if s.CAFile != "" {
		authorities, err := readFile("ca_file", s.CAFile)
		if err != nil {
			return nil, err
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, errors.New("the ca_file holds no certificate: it must be PEM text, with a line BEGIN CERTIFICATE")
		}
	}
	if s.CertName != "" {
		// A device's certificate may have only a common name, which Go's own check ignores.
		config.InsecureSkipVerify = true
		config.VerifyConnection = func(state tls.ConnectionState) error {
			if err := verifyNamed(state.PeerCertificates, config.RootCAs, s.CertName); err != nil {
				return &tls.CertificateVerificationError{Err: err}
			}
			return nil
		}
	}
	if s.CertFile == "" {
		return config, nil
	}
	certificate, err := readFile("cert_file", s.CertFile)
	if err != nil {
		return nil, err
	}
	key, err := readFile("key_file", s.KeyFile)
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

// verifyNamed checks a chain as TLS does, but takes the common name too.
func verifyNamed(chain []*x509.Certificate, roots *x509.CertPool, name string) error {
	options := x509.VerifyOptions{Roots: roots, Intermediates: x509.NewCertPool()}
	for _, intermediate := range chain[1:] {
		options.Intermediates.AddCert(intermediate)
	}
	if chain[0].Subject.CommonName != name {
		options.DNSName = name
	}
	_, err := chain[0].Verify(options)
	return err
}
