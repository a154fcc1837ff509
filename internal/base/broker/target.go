package broker

import (
	"cmp"
	"errors"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

// Target is a broker, and the topics to publish under.
type Target struct {
	// A pointer, so that no fmt verb prints the password.
	server *remote.Server
	// Prefix is where the readings go, and Discovery where Home Assistant looks.
	Prefix, Discovery string
}

// ParseTarget reads mqtt://HOST/PREFIX. Its errors repeat no password.
func ParseTarget(text string) (*Target, error) {
	if lower := strings.ToLower(text); !strings.HasPrefix(lower, "mqtt://") && !strings.HasPrefix(lower, "mqtts://") {
		return nil, errors.New("write the broker as mqtt://HOST/PREFIX, or mqtts:// for TLS")
	}
	url, err := remote.ParseURL(text)
	if err != nil {
		return nil, err
	}
	t := &Target{server: &url.Server, Discovery: "homeassistant"}
	if t.Prefix, err = remote.Unescape(strings.Trim(url.Path, "/")); err != nil {
		return nil, err
	}
	t.Prefix = cmp.Or(t.Prefix, "smartmeter")
	if err := remote.SetOptions(append(t.server.Options(), remote.Text("discovery_prefix", &t.Discovery)), remote.SplitQuery(url.Query)); err != nil {
		return nil, err
	}
	switch topics := t.Prefix + " " + t.Discovery; {
	case strings.ContainsAny(topics, "+#"):
		return nil, errors.New("a topic to publish to cannot have the wildcards + and #: remove them")
	case secret.Holds(topics):
		return nil, errors.New("the topic looks like a key or a password, and would be public on the broker: choose another")
	}
	return t, t.server.CheckOptions()
}

// Server returns the broker.
func (t *Target) Server() *remote.Server { return t.server }

// Equal takes nil for no target.
func (t *Target) Equal(other *Target) bool {
	if t == nil || other == nil {
		return t == other
	}
	return *t.server == *other.server && t.Prefix == other.Prefix && t.Discovery == other.Discovery
}
