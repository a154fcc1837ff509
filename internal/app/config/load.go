package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/broker"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// maxWarnings keeps a key file for each of thousands of meters from flooding the log.
const maxWarnings = 50

// Load reads every file that the flags name. Its errors give file and line,
// and neither they nor the warnings repeat a key or a password.
func Load(flags Flags) (*Config, error) {
	profiles, err := decoders.BuiltinProfiles()
	if err != nil {
		return nil, err
	}
	l := &loader{config: &Config{Registers: flags.Registers, Profiles: profiles}}
	err = errors.Join(eachFlag("--key-file-password-file", l.readKeyListPassword, flags.KeyFilePasswordFile),
		eachFlag("--key-file-password", l.setKeyListPassword, flags.KeyFilePassword))
	if err != nil {
		return nil, err
	}
	// The file comes first, so that its names win over those in a key list.
	if flags.ConfigFile != "" {
		if err := l.readConfigFile(place{origin: "--config.file"}, flags.ConfigFile); err != nil {
			return nil, err
		}
	}
	if err := l.readFlags(flags); err != nil {
		return nil, err
	}
	if err := l.settleStateFile(flags.StateDirectory); err != nil {
		return nil, err
	}
	return l.finish()
}

// loader gathers the settings from all places, then checks them together.
type loader struct {
	config          *Config
	sources         []sourceEntry
	meters          meterList
	general         []meter.Key
	authKey         meter.Key
	keyListPassword string
	// stateAt is where the state file was named, and read are the files read so far.
	stateAt place
	read    []string
}

// place is a flag, or a line in a file.
type place struct {
	origin string
	line   int
}

func (p place) String() string {
	if p.line == 0 {
		return p.origin
	}
	return fmt.Sprintf("%s line %d", p.origin, p.line)
}

func (p place) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// wrap puts the place before an error, if there is one.
func (p place) wrap(err error) error {
	if err == nil {
		return nil
	}
	return p.errorf("%w", err)
}

func (l *loader) warn(at place, format string, args ...any) {
	warning := at.errorf(format, args...).Error()
	if len(l.config.Warnings) < maxWarnings && !slices.Contains(l.config.Warnings, warning) {
		l.config.Warnings = append(l.config.Warnings, warning)
	}
}

func (l *loader) readFlags(flags Flags) error {
	if flags.StaleAfter < 0 {
		return errors.New("--stale-after: give a time above 0, such as 2h")
	}
	l.config.StaleAfter = cmp.Or(flags.StaleAfter, l.config.StaleAfter)
	err := errors.Join(
		eachFlag("--source", l.addSourceFlag, flags.Sources...),
		eachFlag("--key", l.addKeyFlag, flags.Keys...),
		eachFlag("--auth-key", l.setAuthKey, flags.AuthKey),
		eachFlag("--profile-file", l.readProfile, flags.ProfileFiles...),
		eachFlag("--state.file", l.setStateFile, flags.StateFile),
		eachFlag("--mqtt.publish", l.setPublish, flags.Publish),
	)
	if err != nil {
		return err
	}
	return eachFlag("--key-file", l.readKeyList, flags.KeyFile)
}

// eachFlag takes the values of one flag. It skips empty ones, which is what an
// environment variable left blank gives.
func eachFlag(name string, take func(place, string) error, values ...string) error {
	for i, value := range values {
		if strings.TrimSpace(value) == "" {
			continue
		}
		at := place{origin: name}
		if len(values) > 1 {
			at.origin = fmt.Sprintf("%s number %d", name, i+1)
		}
		if err := take(at, value); err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) addSourceFlag(at place, url string) error {
	source, err := parseSource(url, "")
	l.sources = append(l.sources, sourceEntry{Source: source, at: at})
	return at.wrap(err)
}

func (l *loader) addKeyFlag(at place, text string) error {
	id, digits, listed := strings.Cut(text, "=")
	// A letter from the operator has the key's name in front of it.
	switch r, _ := roleOf(id); {
	case listed && r == keyRole:
		text, listed = digits, false
	case listed && r == authKeyRole:
		return at.errorf("this is the authentication key: give its 32 hex digits with --auth-key")
	}
	if !listed {
		key, err := parseKey(text)
		l.general = append(l.general, key)
		return at.wrap(err)
	}
	var (
		m   Meter
		err error
	)
	if m.ID, err = parseID(id); err != nil {
		return at.errorf("%w (the form is --key=ID=HEX)", err)
	}
	if m.Credentials.Key, err = parseKey(digits); err != nil {
		return at.wrap(err)
	}
	return l.meters.merge(at, m)
}

func (l *loader) setAuthKey(at place, text string) (err error) {
	l.authKey, err = parseKey(text)
	return at.wrap(err)
}

func (l *loader) setPublish(at place, url string) (err error) {
	l.config.Publish, err = broker.ParseTarget(trim(url))
	return at.wrap(err)
}

func (l *loader) finish() (_ *Config, err error) {
	c := l.config
	if c.Sources, err = checkSources(l.sources, c.Profiles); err != nil {
		return nil, err
	}
	if c.Meters, err = l.meters.check(c.Sources); err != nil {
		return nil, err
	}
	c.keys = newKeyIndex(c.Meters, l.shareAuthKey())
	if !l.authKey.IsZero() && !c.HasGeneralKey() && !slices.ContainsFunc(c.Meters, hasKey) {
		l.warn(place{origin: "--auth-key"}, "it has no effect without an encryption key: add --key")
	}
	return c, nil
}

// shareAuthKey gives --auth-key to every key that has none of its own, and
// returns the credentials that are tried on any meter.
func (l *loader) shareAuthKey() (general []meter.Credentials) {
	for i, m := range l.config.Meters {
		if hasKey(m) {
			l.config.Meters[i].Credentials.AuthKey = cmp.Or(m.Credentials.AuthKey, l.authKey)
		}
	}
	for _, key := range l.general {
		general = addNew(general, meter.Credentials{Key: key, AuthKey: l.authKey})
	}
	return general
}

func hasKey(m Meter) bool { return !m.Credentials.Key.IsZero() }
