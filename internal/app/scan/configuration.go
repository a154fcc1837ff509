package scan

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/snippet"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// listableID leaves out the rare ids that a configuration would refuse as
// mistyped or take for a key. Only a meter on a port has one, and is exported
// unlisted too.
var listableID = regexp.MustCompile(`^[\w-]{1,23}$`)

// configuration collects what the listeners heard into one file.
type configuration struct {
	// given is the user's present configuration, whose names and keys are kept.
	given   *config.Config
	keys    keyFiles
	sources []snippet.Source
	meters  []snippet.Meter
	listed  map[string]bool
	radio   bool
	// neighbours counts the radio meters that are left out.
	neighbours int
}

func newConfiguration(opts Options, report *console, listeners []*listener) *configuration {
	c := &configuration{given: opts.Config, keys: keyFiles{opts.KeyDir, report}, listed: map[string]bool{}}
	for _, l := range listeners {
		if len(l.meters) > 0 {
			c.addMeters(l, c.addSource(l))
		}
	}
	return c
}

func (c *configuration) String() string {
	text := "# Save the lines from here on as config.yml, then run\n#   smartmeter_exporter --config.file=config.yml\n"
	if c.radio {
		text += "# Radio meters are listed strongest first. Keep those whose id is on a meter of yours.\n"
	}
	if c.neighbours > 0 {
		text += fmt.Sprintf("# Radio meters that are not on your list are left out: %d.\n", c.neighbours)
	}
	if slices.ContainsFunc(c.meters, func(m snippet.Meter) bool { return m.NeedsKey && m.KeyFile == "" }) {
		text += "# Keys are never printed: fill each in, and remove the # before it.\n"
	}
	files := snippet.Files{Profiles: absolute(c.given.ProfileFiles)}
	if lists := absolute(c.given.KeyLists); len(lists) > 0 {
		files.KeyList, files.Password = lists[0], c.keys.save("key-list.password", c.given.KeyListPassword.Reveal())
	}
	return text + files.String() + snippet.Sources(c.sources...) + snippet.Meters(c.meters...)
}

// absolute keeps paths right wherever the configuration is saved.
func absolute(paths []string) []string {
	paths = slices.Clone(paths)
	for i, path := range paths {
		if whole, err := filepath.Abs(path); err == nil {
			paths[i] = whole
		}
	}
	return paths
}

// addSource returns the source's name in the file.
func (c *configuration) addSource(l *listener) string {
	source := snippet.Source{Name: l.source.Name, URL: l.url}
	switch scheme, rest, _ := strings.Cut(l.url, ":"); {
	case scheme == "exec":
		source.Remark = "Write the whole command here. It is not repeated, as it might hold a password."
	case strings.Contains(rest, secret.Mark):
		source.Remark = "Write out what is hidden here."
	case strings.HasPrefix(scheme, "http") && strings.Contains(rest, "@") && !strings.Contains(rest, "password_file="):
		source.Remark = "Add the bridge's password after the user name: user:password@host."
	case strings.HasPrefix(scheme, "mqtt") && strings.Contains(rest, "@") && !strings.Contains(rest, "password_file="):
		source.Remark = "If the broker needs a password, add it after the user name: user:password@host."
	case scheme == "file" && !strings.HasPrefix(rest, "/"):
		// In the file, a relative path would start from wherever that is saved.
		if directory, err := filepath.Abs("."); err == nil && !filepath.IsAbs(rest) {
			source.URL = "file:" + directory + string(filepath.Separator) + rest
		}
	}
	// Two sources may differ only in what is hidden, and cannot be listed twice.
	if i := slices.IndexFunc(c.sources, func(other snippet.Source) bool { return other.URL == source.URL }); i >= 0 {
		return c.sources[i].Name
	}
	if namedByURL := strings.ContainsAny(source.Name, ":/") || source.Name == l.source.Reader.String(); namedByURL {
		source.Name = [...]string{meter.Port: "port", meter.Bus: "bus", meter.Radio: "radio"}[l.meters[0].link]
	}
	wanted := source.Name
	for n := 2; slices.ContainsFunc(c.sources, func(other snippet.Source) bool { return other.Name == source.Name }); n++ {
		source.Name = fmt.Sprintf("%s-%d", wanted, n)
	}
	c.sources = append(c.sources, source)
	return source.Name
}

func (c *configuration) addMeters(l *listener, source string) {
	meters := slices.Clone(l.meters)
	const unknownSignal = -1000
	slices.SortStableFunc(meters, func(a, b *heard) int {
		return cmp.Compare(cmp.Or(b.signal, unknownSignal), cmp.Or(a.signal, unknownSignal))
	})
	for _, h := range meters {
		entry := snippet.Meter{
			Identity: h.identity, NeedsKey: h.needsKey(), Remark: joinKnown(": ", h.nameplate(), h.verdict()),
		}
		entry.Identity.ID = cmp.Or(h.identity.ID, h.address)
		given := c.givenMeter(l, entry.Identity.ID, h.relayed)
		if entry.Name, entry.Location = given.Name, given.Location; given.InKeyList {
			continue
		}
		if h.link == meter.Radio && len(c.given.KeyLists) > 0 && given.ID == "" && !h.security.Decrypted {
			c.neighbours++
			continue
		}
		listing := "id " + meterid.Fold(entry.Identity.ID)
		if h.link == meter.Port && !h.relayed && len(l.onPort) == 1 {
			// Listed by its port, a replaced meter keeps the name.
			entry.Identity.ID, entry.Source, listing = "", source, "source "+source
		} else if !listableID.MatchString(entry.Identity.ID) {
			continue
		}
		if !c.listed[listing] {
			c.listed[listing], c.radio = true, c.radio || h.link == meter.Radio
			if h.security.Decrypted && !h.relayed {
				entry.KeyFile, entry.AuthKeyFile = c.keys.saveFitting(h, c.given.Keyring(l.source.Name))
			}
			c.meters = append(c.meters, entry)
		}
	}
}

func (c *configuration) givenMeter(l *listener, id string, isRelayed bool) config.Meter {
	for _, m := range c.given.Meters {
		if m.ID != "" && meterid.Fold(m.ID) == meterid.Fold(id) || m.ID == "" && m.Source == l.source.Name && len(l.onPort) == 1 && !isRelayed {
			return m
		}
	}
	return config.Meter{}
}
