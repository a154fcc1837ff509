package config

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	keyA     = "F1046961A0FC34C200906266C1409E11"
	keyB     = "B0B1B2B3B4B5B6B7B8B9BABBBCBDBEBF"
	keyC     = "C0C1C2C3C4C5C6C7C8C9CACBCCCDCECF"
	password = "opensesame"
)

// files are the names and texts of the files in a test's working directory.
type files map[string]string

// load uses config.yml and keys.csv where the test has them.
func load(t *testing.T, flags Flags, with files) (*Config, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range with {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if _, found := with["config.yml"]; found {
		flags.ConfigFile = "config.yml"
	}
	if _, found := with["keys.csv"]; found {
		flags.KeyFile = "keys.csv"
	}
	return Load(flags)
}

func mustLoad(t *testing.T, flags Flags, with files) *Config {
	t.Helper()
	c, err := load(t, flags, with)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// wantError checks an error's text, with "…" for any gap, and that it keeps the secrets.
func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want %q", want)
	}
	rest := err.Error()
	for part := range strings.SplitSeq(want, "…") {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Errorf("got %q, want %q", err, want)
			break
		}
	}
	checkNoSecret(t, err.Error())
}

func checkNoSecret(t *testing.T, message string) {
	t.Helper()
	const piece = 6
	for _, secret := range []string{keyA, keyB, password} {
		for i := 0; i+piece <= len(secret); i++ {
			if strings.Contains(squeeze(message), squeeze(secret[i:i+piece])) {
				t.Fatalf("%q gives away a secret", message)
			}
		}
	}
}

// describe gives each meter as name|id|source|key|auth key, with keys cut to a byte.
func describe(meters []Meter) []string {
	var all []string
	for _, m := range meters {
		all = append(all, fmt.Sprintf("%s|%s|%s|%.1X|%.1X", m.Name, m.ID, m.Source, m.Credentials.Key.Bytes(), m.Credentials.AuthKey.Bytes()))
	}
	return all
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestVersion1StillLoads(t *testing.T) {
	c, err := Load(Flags{ConfigFile: "testdata/v1/config.yml"})
	if err != nil {
		t.Fatal(err)
	}
	same(t, "meters", describe(c.Meters), []string{
		"grid||hall|F1|D0", "gas|12345678||00|", "Küche|00328769|radio|10|F1",
		"Flat 2, Müller|87654321||20|", "heat pump|1KFM0200000001||30|D0", "garden|00000042|||",
	})
	same(t, "sources", sourceNames(c.Sources), "use one of the names hall, radio, cellar, file:capture.hex")
	same(t, "capture", c.Sources[3].Reader.String(), "file:"+filepath.FromSlash("testdata/v1/capture.hex"))
	same(t, "stale_after", []time.Duration{c.StaleAfter, c.Meters[1].StaleAfter}, []time.Duration{24 * time.Hour, 2 * time.Hour})
	same(t, "multipliers", c.Meters[0].Multipliers, map[meter.Quantity]float64{meter.Energy: 40, meter.Power: 0.5})
	if _, found := c.Profiles.Named("my-meter"); !found {
		t.Error("the profile file was not read")
	}
}

func TestFlagsAndFilesCombine(t *testing.T) {
	c := mustLoad(t, Flags{
		Sources: []string{"/dev/ttyUSB1", ""}, Keys: []string{"328769=" + keyA, "", "1 EMH 00 4711=" + keyA}, AuthKey: keyC, StaleAfter: time.Hour,
	}, files{
		"config.yml": "stale_after: 5m\nsources: [{name: hall, url: /dev/ttyUSB0}]\nmeters: [{name: gas, id: 00328769}, {id: 7, source: /dev/ttyUSB1}]",
		"keys.csv":   "id,key,name\n0000328769," + keyA + ",other\n7," + keyB + ",water\n8,,plain",
	})
	same(t, "meters", describe(c.Meters), []string{
		"gas|00328769||F1|C0", "water|00000007|/dev/ttyUSB1|B0|C0", "|1EMH004711||F1|C0", "plain|00000008|||",
	})
	same(t, "sources", len(c.Sources), 2)
	same(t, "stale_after", c.StaleAfter, time.Hour)
}

func TestConfigFileAsPeopleWriteIt(t *testing.T) {
	for name, test := range map[string]struct{ text, want string }{
		"the only source":     {"sources: [{name: hall, url: /dev/ttyUSB0}]\nmeters: [{name: grid}]", "grid||hall||"},
		"ids like numbers":    {"meters: [{id: 0777}, {id: 12345E12}, {id: 0x10}]", "|00000777||| |12345E12||| |0x10|||"},
		"a key of digits":     {"meters: [{id: 1, key: 00112233445566778899001122334455}]", "|00000001||00|"},
		"a key with colons":   {"meters:\n- id: 1\n  key: f1:04:69:61:a0:fc:34:c2:00:90:62:66:c1:40:9e:11", "|00000001||F1|"},
		"anchors":             {"meters: [{id: 1, key: &k " + keyA + "}, {id: 2, key: *k}]", "|00000001||F1| |00000002||F1|"},
		"Windows":             {"\xEF\xBB\xBFmeters:\r\n- id: 1\r\n  name: B\xFCro\r\n", "Büro|00000001|||"},
		"from a web page":     {"meters:\n-\u00A0id: 1\n\u00A0\u00A0name: a", "a|00000001|||"},
		"document marks":      {"---\nmeters: [{id: 1}]\n---\n", "|00000001|||"},
		"all commented out":   {"sources:\n# - url: /dev/ttyUSB0\nmeters:\n", ""},
		"nothing but comment": {"# soon", ""},
	} {
		t.Run(name, func(t *testing.T) {
			same(t, "meters", strings.Join(describe(mustLoad(t, Flags{}, files{"config.yml": test.text}).Meters), " "), test.want)
		})
	}
}

func TestKeyFileAsPeopleSaveIt(t *testing.T) {
	for _, text := range []string{
		keyA, "\xEF\xBB\xBF" + keyA + "\r\n\r\n", `"` + keyA + "\" \r\n", "# from the letter\n" + keyA[:16] + "\n" + keyA[16:] + " # grid\n",
		"\xFF\xFE" + strings.Join(strings.Split(keyA+"\r\n", ""), "\x00") + "\x00",
	} {
		c := mustLoad(t, Flags{}, files{"config.yml": "meters: [{id: 1, key_file: a.key}]", "a.key": text})
		same(t, text, fmt.Sprintf("%X", c.Meters[0].Credentials.Key.Bytes()), keyA)
	}
}

func TestSourcesThatDifferInTheirPassword(t *testing.T) {
	c := mustLoad(t, Flags{Sources: []string{"mqtt://u:" + password + "@127.0.0.1/a", "mqtt://u:other@127.0.0.1/a"}}, nil)
	same(t, "second name", c.Sources[1].Name, c.Sources[0].Name+" (2)")
	checkNoSecret(t, c.Sources[0].Name)
}

func TestPathsInURLsBeginAtTheFile(t *testing.T) {
	const url = "mqtts://u@127.0.0.1/a?ca_file=/etc/ca.pem&password_file=my%20secret"
	path := testkit.WriteFile(t, "config.yml", "sources: [{url: '"+url+"'}]")
	c, err := Load(Flags{ConfigFile: path})
	if err != nil {
		t.Fatal(err)
	}
	same(t, "name", c.Sources[0].Name, url)
	same(t, "URL", c.Sources[0].Reader.String(), strings.Replace(url, "my%20secret", filepath.Join(filepath.Dir(path), "my secret"), 1))
}

func TestOnePortUnderTwoNames(t *testing.T) {
	port := testkit.WriteFile(t, "ttyUSB0", "")
	if err := os.Symlink(port, port+"-by-id"); err != nil {
		t.Skip(err)
	}
	_, err := Load(Flags{Sources: []string{port, "serial://" + port + "-by-id?baud=2400"}})
	wantError(t, err, "--source number 2: …ttyUSB0 is already opened at --source number 1")
}

func TestWarnsOfSecretsThatAllCanRead(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	with := files{
		"config.yml": "meters: [{id: 1, key_file: a.key}]", "a.key": keyA, "keys.csv": "id,key\n2," + keyB,
		"inline.yml":   "meters: [{id: 1, key: " + keyA + "}, {id: 2, key: " + keyA + "}]",
		"password.yml": "sources: [{url: 'mqtt://u:" + password + "@127.0.0.1/a'}]",
	}
	same(t, "warnings of private files", mustLoad(t, Flags{}, with).Warnings, nil)
	chmod := func(name string, mode os.FileMode) {
		if err := os.Chmod(name, mode); err != nil {
			t.Fatal(err)
		}
	}
	for name := range with {
		chmod(name, 0o644)
	}
	chmod(".", 0o750)
	if c, err := Load(Flags{KeyFile: "keys.csv"}); err != nil || c.Warnings != nil {
		t.Errorf("in a closed directory: got %+v, %v", c, err)
	}
	chmod(".", 0o755)
	for want, flags := range map[string]Flags{
		"a.key": {ConfigFile: "config.yml"}, "keys.csv": {KeyFile: "keys.csv"},
		"inline.yml": {ConfigFile: "inline.yml"}, "password.yml": {ConfigFile: "password.yml"},
	} {
		c, err := Load(flags)
		if err != nil || len(c.Warnings) != 1 || !strings.HasPrefix(c.Warnings[0], want+": the file holds a key") {
			t.Errorf("%s: got %+v, %v", want, c, err)
		}
	}
}

func TestWarnsOfAnAuthKeyAlone(t *testing.T) {
	same(t, "warnings", mustLoad(t, Flags{AuthKey: keyA}, nil).Warnings, []string{"--auth-key: it has no effect without an encryption key: add --key"})
}

func TestWarningsAreCapped(t *testing.T) {
	l := &loader{config: &Config{}}
	for line := range 2 * maxWarnings {
		l.warn(place{"config.yml", line}, "odd")
	}
	same(t, "warnings", len(l.config.Warnings), maxWarnings)
}

func TestPolled(t *testing.T) {
	const bus, radio = "{name: bus, url: '/dev/ttyUSB0?poll='}", "{name: radio, url: /dev/ttyUSB1}"
	for text, want := range map[string]string{
		"sources: [" + bus + "]\nmeters: [{id: A1}, {name: x}]":                            "A1",
		"sources: [" + bus + ", " + radio + "]\nmeters: [{id: A1}, {id: B2, source: bus}]": "B2",
		"sources: [" + radio + "]\nmeters: [{id: A1, source: radio}]":                      "",
	} {
		c, err := Load(Flags{ConfigFile: testkit.WriteFile(t, "config.yml", text)})
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(c.Polled(c.Sources[0]), ","); got != want {
			t.Errorf("%s: polls %q, want %q", text, got, want)
		}
	}
}
