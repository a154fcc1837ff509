package scan

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/snippet"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// listableID leaves out the rare ids that a configuration would refuse as
// mistyped or take for a key. Only a meter on a port has one, and is exported
// unlisted too.
var listableID = regexp.MustCompile(`^[\w-]{1,23}$`)

// configuration collects what the listeners heard into one file.
type configuration struct {
	// given are the meters of the user's present configuration, whose names are kept.
	given   []config.Meter
	sources []snippet.Source
	meters  []snippet.Meter
	listed  map[string]bool
	radio   bool
}

func printConfiguration(console *console, listeners []*listener, given []config.Meter) {
	c := configuration{given: given, listed: map[string]bool{}}
	for _, l := range listeners {
		if len(l.meters) > 0 {
			c.addMeters(l, c.addSource(l))
		}
	}
	console.write("\n# Save the lines from here on as config.yml, then run\n#   smartmeter_exporter --config.file=config.yml\n")
	if c.radio {
		console.write("# Radio meters are listed strongest first. Keep those whose id is on a meter of yours.\n")
	}
	if slices.ContainsFunc(c.meters, func(m snippet.Meter) bool { return m.NeedsKey }) {
		console.write("# Keys are never printed: fill each in, and remove the # before it.\n")
	}
	if slices.ContainsFunc(listeners, usesOwnProfile) {
		console.write("# A profile of your own was used: name its file here, and remove the #.\n# profile_files: [<path>]\n")
	}
	console.write(snippet.Sources(c.sources...) + snippet.Meters(c.meters...))
}

func usesOwnProfile(l *listener) bool {
	builtin, err := decoders.BuiltinProfiles()
	return err == nil && slices.ContainsFunc(l.meters, func(h *heard) bool {
		name := cmp.Or(l.source.Reader.Profile(), h.profile)
		_, known := builtin.Named(name)
		return name != "" && !known
	})
}

// addSource returns the source's name in the file.
func (c *configuration) addSource(l *listener) string {
	source := snippet.Source{Name: l.source.Name, URL: l.url}
	switch scheme, rest, _ := strings.Cut(l.url, ":"); {
	case scheme == "exec":
		source.Remark = "Write the whole command here. It is not repeated, as it might hold a password."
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
	meters := slices.DeleteFunc(slices.Clone(l.meters), func(h *heard) bool { return h.relayed })
	const unknownSignal = -1000
	slices.SortStableFunc(meters, func(a, b *heard) int {
		return cmp.Compare(cmp.Or(b.signal, unknownSignal), cmp.Or(a.signal, unknownSignal))
	})
	for _, h := range meters {
		entry := snippet.Meter{
			Identity: h.identity, NeedsKey: h.needsKey(), Remark: joinKnown(": ", h.nameplate(), h.verdict()),
		}
		entry.Identity.ID = cmp.Or(h.identity.ID, h.address)
		entry.Name = c.givenName(l, entry.Identity.ID)
		listing := "id " + meterid.Fold(entry.Identity.ID)
		if h.link == meter.Port && len(meters) == 1 {
			// Listed by its port, a replaced meter keeps the name.
			entry.Identity.ID, entry.Source, listing = "", source, "source "+source
		} else if !listableID.MatchString(entry.Identity.ID) {
			continue
		}
		if !c.listed[listing] {
			c.listed[listing], c.radio = true, c.radio || h.link == meter.Radio
			c.meters = append(c.meters, entry)
		}
	}
}

func (c *configuration) givenName(l *listener, id string) string {
	for _, m := range c.given {
		if m.ID != "" && meterid.Fold(m.ID) == meterid.Fold(id) || m.ID == "" && m.Source == l.source.Name && len(l.onPort) == 1 {
			return m.Name
		}
	}
	return ""
}
