// Package snippet writes pieces of configuration for people to paste. They load
// as they stand, whatever text a meter sent, and never hold a secret.
package snippet

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Source is an entry of the sources list.
type Source struct {
	Name, URL string
	// Remark is a comment above the entry.
	Remark string
}

// Meter is an entry of the meters list. It needs an id or a source.
type Meter struct {
	// Name is made up from the medium and the id if it is empty.
	Name                 string
	Identity             meter.Identity
	Source, Location     string
	KeyFile, AuthKeyFile string
	// NeedsKey adds a line to fill in, as a comment, unless there is a KeyFile.
	NeedsKey bool
	// Remark is a comment above the entry.
	Remark string
}

// Files are the paths at the top of a configuration.
type Files struct {
	KeyList, Password string
	Profiles          []string
}

func (f Files) String() string {
	text := setting("key_file", f.KeyList) + setting("key_file_password_file", f.Password)
	if len(f.Profiles) > 0 {
		text += "profile_files:\n"
	}
	for _, path := range f.Profiles {
		text += "  - " + quote(path) + "\n"
	}
	return text
}

func setting(name, value string) string {
	if value == "" {
		return ""
	}
	return name + ": " + quote(value) + "\n"
}

// Sources returns the sources section, or nothing for no source.
func Sources(sources ...Source) string {
	if len(sources) == 0 {
		return ""
	}
	var text strings.Builder
	text.WriteString("sources:\n")
	for _, source := range sources {
		fmt.Fprintf(&text, "%s  - name: %s\n    url: %s\n", comment(source.Remark), quote(source.Name), quote(source.URL))
	}
	return text.String()
}

// Meters returns the meters section, or nothing for no meter. No two of its
// entries have the same name.
func Meters(meters ...Meter) string {
	if len(meters) == 0 {
		return ""
	}
	var text strings.Builder
	text.WriteString("meters:\n")
	taken := map[string]bool{}
	for _, m := range meters {
		wanted := cmp.Or(m.Name, suggestName(m.Identity))
		name := wanted
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s-%d", wanted, n)
		}
		taken[name] = true

		fmt.Fprintf(&text, "%s  - name: %s\n", comment(m.Remark), quote(name))
		for _, field := range [][2]string{{"id", m.Identity.ID}, {"source", m.Source}, {"location", m.Location}, {"key_file", m.KeyFile}, {"auth_key_file", m.AuthKeyFile}} {
			text.WriteString(setting("    "+field[0], field[1]))
		}
		if m.NeedsKey && m.KeyFile == "" {
			text.WriteString("    # key: <32 hex digits>\n")
		}
	}
	return text.String()
}

// suggestName gives a name such as water-12345678, or water without an id.
func suggestName(identity meter.Identity) string {
	words := strings.FieldsFunc(cmp.Or(identity.Medium, "meter")+" "+identity.ID, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	return cmp.Or(strings.Join(words, "-"), "meter")
}

// quote relies on every escape of Go being one of YAML too.
func quote(text string) string { return strconv.Quote(strings.ToValidUTF8(text, "\uFFFD")) }

func comment(remark string) string {
	if remark == "" {
		return ""
	}
	return "  # " + strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, remark) + "\n"
}
