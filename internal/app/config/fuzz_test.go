package config

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// fuzzLoader feeds texts to a loader from memory, which is far quicker than Load.
func fuzzLoader(f *testing.F, add func(*loader, file) error) {
	profiles, err := decoders.BuiltinProfiles()
	if err != nil {
		f.Fatal(err)
	}
	load := func(content string) (*Config, error) {
		l := &loader{config: &Config{Profiles: profiles}}
		text, err := decodeText([]byte(content))
		if err != nil {
			return nil, err
		}
		if err := add(l, file{name: "file", text: text}); err != nil {
			return nil, err
		}
		return l.finish()
	}
	f.Fuzz(func(t *testing.T, content string) {
		c, err := load(content)
		if err != nil {
			checkFitToShow(t, err.Error())
			return
		}
		checkFitToShow(t, c.Warnings...)
		for _, m := range c.Meters {
			checkFitToShow(t, m.Name, m.ID)
			if m.ID != "" && hasKey(m) && c.Keyring(m.Source).For(m.ID)[0] != m.Credentials {
				t.Errorf("meter %s does not get its key", m.ID)
			}
		}
	})
}

func checkFitToShow(t *testing.T, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !utf8.ValidString(text) || strings.ContainsFunc(text, isControl) || strings.Contains(strings.ToUpper(text), keyA) {
			t.Errorf("%q must not be shown", text)
		}
	}
}

func FuzzKeyList(f *testing.F) {
	for _, text := range savedLists {
		f.Add(withKeys(text))
	}
	fuzzLoader(f, (*loader).addKeyList)
}

func FuzzConfigFile(f *testing.F) {
	sample := testkit.ReadFile(f, "testdata/v1/config.yml")
	f.Add(regexp.MustCompile(`(?m)^.*_file.*\n|\?profile=.*`).ReplaceAllString(sample, ""))
	f.Add("key_file: keys.csv\nprofile_files: [a]\nmeters: [{id: 1, key_file: a.key}]")
	f.Add("sources: [{url: '" + secretURL + "'}]\nmeters: [{key: &k " + keyA + ", multipliers: {power: 2}}, {id: 1, key: *k}]")
	dir := f.TempDir()
	fuzzLoader(f, func(l *loader, config file) error {
		// No invented path may lead out of the empty directory.
		if strings.ContainsAny(config.text, `/\`) {
			config.text = strings.ReplaceAll(config.text, "_file", "")
		}
		return l.addConfigFile(config, dir)
	})
}
