package config

import (
	"cmp"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers"
)

// sourceEntry is a source that is still named by its URL.
type sourceEntry struct {
	Source
	givenName string
	at        place
}

// parseSource reads a URL. Unless dir is empty, its relative paths begin there.
func parseSource(text, dir string) (Source, error) {
	reader, err := readers.Parse(trim(text))
	if err != nil {
		return Source{}, err
	}
	// The name is a label: it must not change with the configuration's place.
	name := reader.String()
	isRelative := func(path string) bool { return dir != "" && !strings.HasPrefix(path, "/") && !filepath.IsAbs(path) }
	_, query, _ := strings.Cut(name, "?")
	for option := range strings.SplitSeq(query, "&") {
		option, escaped, _ := strings.Cut(option, "=")
		value, _ := url.PathUnescape(escaped) // The reader has checked it.
		if holdsKey(filepath.Base(value)) && option != "poll" {
			return Source{}, fmt.Errorf("the option %s looks like a key, which would be public in the URL: give a meter's key as key or --key", option)
		}
		if strings.HasSuffix(option, "_file") && isRelative(value) {
			if reader, err = reader.WithOption(option, escapePath(filepath.Join(dir, value))); err != nil {
				return Source{}, err
			}
		}
	}
	if path, isFile := strings.CutPrefix(name, "file:"); isFile && isRelative(path) {
		reader, err = readers.Parse("file:" + dir + string(filepath.Separator) + path)
	}
	return Source{name, reader}, err
}

var escapePath = strings.NewReplacer("%", "%25", "&", "%26", "=", "%3D", "?", "%3F", "@", "%40").Replace

// checkSources holds the sources against each other and gives each its name.
func checkSources(entries []sourceEntry, profiles *decoders.Profiles) ([]Source, error) {
	named, opened := map[string]place{}, map[string]place{}
	for i, entry := range entries {
		if name := entry.Reader.Profile(); name != "" {
			if _, found := profiles.Named(name); !found {
				return nil, entry.at.errorf("there is no profile %s: the command profiles lists them, and profile_files adds your own", shown(name))
			}
		}
		port := exclusivePort(entry.Reader)
		if other, taken := opened[port]; taken && port != "" {
			return nil, entry.at.errorf("%s is already opened at %s: list it once, since one source can carry many meters", shown(port), other)
		}
		opened[port] = entry.at
		for _, other := range entries[:i] {
			if entry.Reader.Equal(other.Reader) {
				return nil, entry.at.errorf("the same source is already given at %s: remove one", other.at)
			}
		}
		if other, taken := named[entry.givenName]; taken && entry.givenName != "" {
			return nil, entry.at.errorf("the name %q is already used at %s: give each source its own", entry.givenName, other)
		}
		named[entry.givenName] = entry.at
	}
	var sources []Source
	for _, entry := range entries {
		name := cmp.Or(entry.givenName, entry.Name)
		// Two URLs may differ in nothing but what is hidden.
		for n := 2; entry.givenName == "" && named[name] != (place{}); n++ {
			name = fmt.Sprintf("%s (%d)", entry.Name, n)
		}
		named[name] = entry.at
		sources = append(sources, Source{name, entry.Reader})
	}
	return sources, nil
}

// exclusivePort names what only one source at a time can open, if anything.
func exclusivePort(source *readers.Source) string {
	base, _, _ := strings.Cut(source.String(), "?")
	scheme, path, hasScheme := strings.Cut(base, ":")
	switch {
	case base == "-":
		return "standard input"
	case scheme == "listen":
		return base
	case scheme == "serial":
		path = strings.TrimPrefix(path, "//")
	case hasScheme && !strings.HasPrefix(base, "/"):
		return ""
	default:
		path = base
	}
	// /dev/serial/by-id holds second names for the same ports.
	if device, err := filepath.EvalSymlinks(path); err == nil {
		return device
	}
	if name := strings.ToUpper(strings.TrimLeft(path, `/\.`)); strings.HasPrefix(name, "COM") {
		return name
	}
	return path
}
