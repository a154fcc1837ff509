// Package config joins flags, the configuration file and key lists into one
// checked configuration.
package config

import (
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/broker"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers"
)

// Flags is what the command line says, unchecked.
type Flags struct {
	Sources, Keys, ProfileFiles          []string
	AuthKey, KeyFile, ConfigFile         string
	KeyFilePassword, KeyFilePasswordFile string
	StateFile, Publish                   string
	// StateDirectory is where the state file lies if none is named.
	StateDirectory string
	StaleAfter     time.Duration
	Registers      bool
}

// Config is a checked configuration. It may have no source.
type Config struct {
	Sources    []Source
	Meters     []Meter
	StaleAfter time.Duration
	Registers  bool
	Profiles   *decoders.Profiles
	// StateFile is where the readings are saved, or empty for nowhere.
	StateFile string
	// Publish is where to publish readings, or nil.
	Publish *broker.Target
	// KeyLists and ProfileFiles are the paths that were read. Columns says how each list was.
	KeyLists, ProfileFiles, Columns []string
	KeyListPassword                 secret.Text
	// Warnings are sentences about settings that work but look unintended.
	Warnings []string

	keys *keyIndex
}

// Source is a source with a unique name.
type Source struct {
	Name   string
	Reader *readers.Source
}

// Meter is a listed meter. It has an id, a source or both.
type Meter struct {
	Name, ID, Source string
	// Location is the flat or building that the meter belongs to.
	Location    string
	Credentials meter.Credentials
	StaleAfter  time.Duration
	Multipliers map[meter.Quantity]float64
	InKeyList   bool
}

// Polled returns the ids of the listed meters that a wired master asks for.
func (c *Config) Polled(source Source) (ids []string) {
	if !source.Reader.Polls() {
		return nil
	}
	for _, m := range c.Meters {
		if m.ID != "" && (m.Source == source.Name || m.Source == "" && len(c.Sources) == 1) {
			ids = append(ids, m.ID)
		}
	}
	return ids
}
