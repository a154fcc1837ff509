package config

import (
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// maxListedKeys bounds the trial decryptions that one DLMS message can cause.
	maxListedKeys = 16
	// systemTitleDigits is the length of a DLMS system title in hex.
	systemTitleDigits = 16
)

// Keyring returns the keys for the source of that name, or for any source if
// the name is empty.
func (c *Config) Keyring(source string) meter.Keyring {
	ring := &keyring{keyIndex: c.keys}
	// The indices of the meters that may be on this source, most likely first.
	near := c.keys.bySource[source]
	if source == "" {
		near = c.keys.withSource
	}
	var ofPort, byNumber []meter.Credentials
	for _, i := range near {
		if c.Meters[i].ID == "" {
			ofPort = addCapped(ofPort, c.keys.own[i])
		} else {
			byNumber = addCapped(byNumber, c.keys.own[i])
		}
	}
	ring.unlisted = slices.Concat(ofPort, c.keys.general)
	ring.titled = ring.unlisted
	if source != "" {
		ring.titled = slices.Concat(byNumber, ring.unlisted)
	}
	ring.listed = byNumber
	for _, credentials := range c.keys.anywhere {
		ring.listed = addCapped(ring.listed, credentials)
	}
	return ring
}

// HasGeneralKey reports whether some key is tried on any meter.
func (c *Config) HasGeneralKey() bool { return len(c.keys.general) > 0 }

// keyIndex is what the keyrings of all sources share. Numbers index Config.Meters.
type keyIndex struct {
	own        []meter.Credentials
	byID       meterid.Map[*[1]meter.Credentials] // points into own
	bySource   map[string][]int
	withSource []int
	// anywhere belongs to the first meters that are tied to no source.
	anywhere []meter.Credentials
	general  []meter.Credentials
}

func newKeyIndex(meters []Meter, general []meter.Credentials) *keyIndex {
	index := &keyIndex{
		own:      make([]meter.Credentials, len(meters)),
		bySource: map[string][]int{}, general: general,
	}
	for i, m := range meters {
		if !hasKey(m) {
			continue
		}
		index.own[i] = m.Credentials
		if m.ID != "" {
			index.byID.Set(m.ID, (*[1]meter.Credentials)(index.own[i:]))
		}
		if m.Source == "" {
			index.anywhere = addCapped(index.anywhere, m.Credentials)
			continue
		}
		index.bySource[m.Source] = append(index.bySource[m.Source], i)
		index.withSource = append(index.withSource, i)
	}
	return index
}

func addCapped(list []meter.Credentials, credentials meter.Credentials) []meter.Credentials {
	if len(list) == maxListedKeys {
		return list
	}
	return addNew(list, credentials)
}

// addNew spares a second try with a key that several meters share.
func addNew(list []meter.Credentials, credentials meter.Credentials) []meter.Credentials {
	for _, other := range list {
		if sameKey(other.Key, credentials.Key) && sameKey(other.AuthKey, credentials.AuthKey) {
			return list
		}
	}
	return append(list, credentials)
}

type keyring struct {
	*keyIndex
	// unlisted is for an id without a key of its own, and titled for such a
	// system title, behind which a listed meter number may hide.
	unlisted, titled, listed []meter.Credentials
}

func (k *keyring) For(id string) []meter.Credentials {
	if own := k.byID.Get(id); own != nil {
		return own[:]
	}
	if len(id) == systemTitleDigits {
		return k.titled
	}
	return k.unlisted
}

func (k *keyring) Listed() []meter.Credentials { return k.listed }
