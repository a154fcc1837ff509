package config

import (
	"path/filepath"
	"strconv"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// version is the latest format of the configuration file.
const version = 1

// configFile reads the YAML file into a loader.
type configFile struct {
	*loader
	file file
	// dir is where relative paths begin.
	dir string
}

func (l *loader) readConfigFile(at place, path string) error {
	f, err := l.readFile(at, path)
	if err != nil {
		return err
	}
	return l.addConfigFile(f, filepath.Dir(path))
}

func (l *loader) addConfigFile(f file, dir string) error {
	root, err := parseYAML(f)
	if err != nil {
		return err
	}
	// A later version's new fields must not be reported as slips.
	if value, found := root.lookup("version"); found {
		if err := checkVersion(value); err != nil {
			return err
		}
	}
	l.warnIfGuessed(f)
	c := configFile{l, f, dir}
	// The password must be known before the list is read, wherever it stands.
	password := field{"key_file_password_file", c.withPath(l.readKeyListPassword)}
	if value, found := root.lookup(password.name); found && !value.isEmpty() && l.keyListPassword == "" {
		if err := password.read(value); err != nil {
			return err
		}
	}
	return root.fields(
		field{"version", checkVersion},
		field{"sources", func(n node) error { return n.each(c.readSource) }},
		field{"meters", func(n node) error { return n.each(c.readMeter) }},
		field{"key_file", c.withPath(l.readKeyList)},
		field{password.name, func(node) error { return nil }},
		field{"profile_files", func(n node) error { return n.each(c.withPath(l.readProfile)) }},
		field{"stale_after", into(&l.config.StaleAfter, ParseDuration)},
		field{"state_file", c.withPath(l.setStateFile)},
		field{"mqtt_publish", c.readPublish},
	)
}

func (c configFile) readPublish(n node) error {
	url, err := n.text()
	if err != nil {
		return err
	}
	if secret.HoldsPassword(url) {
		c.warnIfPublic(c.file)
	}
	return c.setPublish(n.at, url)
}

func checkVersion(n node) error {
	number, err := strconv.ParseUint(n.Value, 10, 16)
	switch {
	case err != nil || number == 0:
		return n.at.errorf("version must be %d, or left out", version)
	case number > version:
		return n.at.errorf("the file has version %d, but this program reads only version %d: upgrade smartmeter_exporter", number, version)
	}
	return nil
}

// withPath reads a value as a path, and hands it on.
func (c configFile) withPath(read func(place, string) error) func(node) error {
	return func(n node) error {
		path, err := n.text()
		if err != nil {
			return err
		}
		if !filepath.IsAbs(path) {
			path = filepath.Join(c.dir, path)
		}
		return read(n.at, path)
	}
}

func (c configFile) readSource(n node) error {
	entry := sourceEntry{at: n.at}
	err := n.fields(
		field{"name", into(&entry.givenName, parseName)},
		field{"url", into(&entry.Source, func(url string) (Source, error) {
			if secret.HoldsPassword(url) {
				c.warnIfPublic(c.file)
			}
			return parseSource(url, c.dir)
		})},
	)
	if err != nil {
		return err
	}
	if entry.Reader == nil {
		return n.at.errorf("the source has no url: add one, such as url: /dev/ttyUSB0")
	}
	c.sources = append(c.sources, entry)
	return nil
}

func (c configFile) readMeter(n node) error {
	if n.isEmpty() {
		return n.at.errorf("the meter is empty: give it an id or a source, or remove the dash")
	}
	var m Meter
	err := n.fields(
		field{"name", into(&m.Name, parseName)},
		field{"id", into(&m.ID, parseID)},
		field{"location", into(&m.Location, parseName)},
		field{"source", into(&m.Source, func(name string) (string, error) { return name, nil })},
		field{"key", into(&m.Credentials.Key, c.parseInlineKey)},
		field{"key_file", c.keyFileInto(&m.Credentials.Key, "key")},
		field{"auth_key", into(&m.Credentials.AuthKey, c.parseInlineKey)},
		field{"auth_key_file", c.keyFileInto(&m.Credentials.AuthKey, "auth_key")},
		field{"stale_after", into(&m.StaleAfter, ParseDuration)},
		field{"multipliers", m.readMultipliers},
	)
	if err != nil {
		return err
	}
	return c.meters.add(n.at, m)
}

func (c configFile) parseInlineKey(text string) (meter.Key, error) {
	c.warnIfPublic(c.file)
	return parseKey(text)
}

// keyFileInto reads a key from a file, unless the inline field has given one.
func (c configFile) keyFileInto(key *meter.Key, inline string) func(node) error {
	return c.withPath(func(at place, path string) (err error) {
		if !key.IsZero() {
			return at.errorf("the meter has both %s and %[1]s_file: remove one", inline)
		}
		*key, err = c.readKey(at, path)
		return err
	})
}

func (m *Meter) readMultipliers(n node) error {
	m.Multipliers = map[meter.Quantity]float64{}
	var known []field
	for quantity := meter.Quantity(1); quantity.String() != ""; quantity++ {
		known = append(known, field{quantity.String(), func(value node) error {
			var factor float64
			err := into(&factor, parseMultiplier)(value)
			m.Multipliers[quantity] = factor
			return err
		}})
	}
	return n.fields(known...)
}
