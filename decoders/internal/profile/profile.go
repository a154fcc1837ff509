// Package profile holds what is known about operators and meter models as
// data: one YAML file each, embedded or supplied by the user.
package profile

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Profile describes one operator's meters or one layout.
type Profile struct {
	// Version is that of the file's format, and may be left out.
	Version int `yaml:"version"`
	// Name is what profile= in a source's URL takes.
	Name string `yaml:"name"`
	// Countries are ISO 3166 codes; none for a meter that is sold everywhere.
	Countries []string `yaml:"countries"`
	Operator  string   `yaml:"operator"`
	Meters    string   `yaml:"meters"`
	// Protocol is wmbus, mbus, dlms, sml, p1 or tic.
	Protocol string `yaml:"protocol"`
	Port     string `yaml:"port"`
	Adapter  string `yaml:"adapter"`
	// Line is the serial setting, as in "2400 8E1"; empty for radio or if unknown.
	Line string `yaml:"line"`
	// Key says whether a key is needed and how to get it.
	Key string `yaml:"key"`
	// Acknowledge says that the meter sends only while its frames are answered with E5.
	Acknowledge bool `yaml:"acknowledge"`
	// SingleReport says that all that is known comes from one user's report.
	SingleReport bool `yaml:"single_report"`

	DLMS *DLMS `yaml:"dlms"`
	MBus *MBus `yaml:"mbus"`
	SML  *SML  `yaml:"sml"`
	P1   *P1   `yaml:"p1"`

	// Supplied says that the profile is the user's and not a built-in one.
	Supplied bool `yaml:"-"`
}

var (
	validName    = regexp.MustCompile(`^[a-z0-9][a-z0-9-]{0,63}$`)
	validLine    = regexp.MustCompile(`^([1-9][0-9]{2,5} [78][NEO][12])?$`)
	validCountry = regexp.MustCompile(`^[A-Z]{2}$`)

	errPlainText = errors.New("write the text on one line, or after >-, with no control characters")
)

// isPlainText keeps a profile from writing escape sequences to a terminal.
func isPlainText(text string) bool { return !strings.ContainsFunc(text, unicode.IsControl) }

func (p *Profile) check() error {
	switch {
	case !validName.MatchString(p.Name):
		return within(faultf("use up to 64 lower-case letters, digits and dashes, as in at-tirol"), "name")
	case !slices.Contains([]string{"wmbus", "mbus", "dlms", "sml", "p1", "tic"}, p.Protocol):
		return within(faultf("use wmbus, mbus, dlms, sml, p1 or tic"), "protocol")
	case !validLine.MatchString(p.Line):
		return within(faultf("give baud rate, data bits, parity and stop bits, as in 2400 8E1"), "line")
	case slices.ContainsFunc(p.Countries, func(code string) bool { return !validCountry.MatchString(code) }):
		return within(faultf("use two capital letters for each, as in [AT, CH]"), "countries")
	case p.DLMS != nil && p.Protocol != "dlms":
		return within(faultf("a profile with a dlms section needs protocol: dlms"), "protocol")
	}
	for _, field := range [][2]string{{"operator", p.Operator}, {"meters", p.Meters}, {"port", p.Port}, {"adapter", p.Adapter}, {"key", p.Key}} {
		if !isPlainText(field[1]) {
			return within(errPlainText, field[0])
		}
	}
	if p.DLMS != nil {
		if err := p.DLMS.check(); err != nil {
			return within(err, "dlms")
		}
	}
	if p.SML != nil {
		if err := p.SML.check(); err != nil {
			return within(err, "sml")
		}
	}
	if p.MBus != nil {
		if err := p.MBus.check(); err != nil {
			return within(err, "mbus")
		}
	}
	return nil
}
