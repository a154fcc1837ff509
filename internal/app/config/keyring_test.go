package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const systemTitle = "4B464D6750000009"

func firstBytes(list []meter.Credentials) string {
	var all []string
	for _, credentials := range list {
		all = append(all, fmt.Sprintf("%.1X%.1X", credentials.Key.Bytes(), credentials.AuthKey.Bytes()))
	}
	return strings.Join(all, " ")
}

func TestKeyring(t *testing.T) {
	key := func(first string) string { return first + keyA[2:] }
	c := mustLoad(t, Flags{Keys: []string{key("01"), key("02"), key("01")}, AuthKey: key("AA")}, files{"config.yml": fmt.Sprintf(`
sources: [{name: hall, url: /dev/ttyUSB0}, {name: cellar, url: /dev/ttyUSB1}, {name: radio, url: /dev/ttyUSB2}]
meters:
  - {id: 328769, key: %s, auth_key: %s}
  - {source: hall, key: %s}
  - {id: 1kfm0200000001, source: cellar, key: %s}
  - {id: 12345678}
`, key("10"), key("BB"), key("20"), key("30"))})
	for _, test := range []struct{ source, id, want string }{
		{"radio", "00328769", "10BB"},
		{"hall", "00328769", "10BB"},
		{"cellar", "1KFM0200000001", "30AA"},
		{"radio", "12345678", "01AA 02AA"},
		{"radio", systemTitle, "01AA 02AA"},
		{"hall", "99999999", "20AA 01AA 02AA"},
		{"", "99999999", "20AA 01AA 02AA"},
		{"cellar", "99999999", "01AA 02AA"},
		{"cellar", systemTitle, "30AA 01AA 02AA"},
	} {
		ring := c.Keyring(test.source)
		same(t, test.source+" "+test.id, firstBytes(ring.For(test.id)), test.want)
		same(t, "allocations", testing.AllocsPerRun(10, func() { ring.For(test.id) }), 0)
	}
	for source, want := range map[string]string{"cellar": "30AA 10BB", "radio": "10BB", "": "30AA 10BB"} {
		same(t, "listed for "+source, firstBytes(c.Keyring(source).Listed()), want)
	}
	same(t, "a general key", c.HasGeneralKey(), true)
}

func TestListedIsCapped(t *testing.T) {
	c := mustLoad(t, writeLongList(t, 2*maxListedKeys), nil)
	same(t, "listed", len(c.Keyring("").Listed()), maxListedKeys)
	same(t, "keys for a stranger", len(c.Keyring("").For(systemTitle)), 0)
	same(t, "a general key", c.HasGeneralKey(), false)
}
