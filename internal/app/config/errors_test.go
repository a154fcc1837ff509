package config

import (
	"os"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

const secretURL = "mqtt://u:" + password + "@127.0.0.1/a"

func TestConfigFileErrors(t *testing.T) {
	const twoSources = "sources: [{name: a, url: /dev/ttyUSB0}, {name: b, url: /dev/ttyUSB1}]\n"
	for name, test := range map[string]struct{ text, want string }{
		"misspelt field":     {"meters:\n- id: 1\n  naem: x", `line 3: unknown field "naem": did you mean name?`},
		"field with a dash":  {"Key-File: x", `line 1: unknown field "Key-File": did you mean key_file?`},
		"synonym":            {"sources:\n- device: /dev/ttyUSB0", "line 2: …did you mean url?"},
		"field too far left": {"meters:\n- id: 1\nkey: " + keyA, `line 3: unknown field "key": check its indentation`},
		"forgotten dash":     {"meters:\n- id: 1\n  id: 2", "line 3: id is already given on line 2"},
		"no list":            {"meters:\n  id: 1", "line 1: meters is a list"},
		"bare URL":           {"sources:\n- " + secretURL, "line 2: an entry of sources must consist of…name, url"},
		"list for a value":   {"meters: [{id: [1, 2]}]", "id takes a single value"},
		"empty key":          {"meters:\n- id: 1\n  key:", "line 3: key is empty"},
		"empty meter":        {"meters:\n-\n", "line 2: the meter is empty"},
		"short key":          {"meters:\n- id: 1\n  key: " + keyA[1:], "line 3: key: the key has 31 hex digits"},
		"variable":           {"meters:\n- id: 1\n  key: ${KEY}", "line 3: …not expanded"},
		"Home Assistant tag": {"meters:\n- id: 1\n  key: !secret gas", "line 3: …!secret are not supported"},
		"curly quotes":       {"meters:\n- id: “12345678”", "line 2: id: the id has a quotation mark"},
		"later version":      {"future: 1\nversion: 2", "line 2: the file has version 2…upgrade"},
		"odd version":        {"version: one", "version must be 1"},
		"two documents":      {"version: 1\n---\nmeters: []", "line 3: a second YAML document"},
		"tab":                {"meters:\n\t- id: 1", "line 2: …not tabs"},
		"Markdown fence":     {"```yaml\nversion: 1\n```", "line 1: …remove the lines with ```"},
		"backslashes":        {`key_file: "C:\Users\keys.csv"`, "line 1: …backslashes"},
		"open quote":         {"meters:\n- key: \"" + keyA + "\n- id: 1\n", "not valid YAML…line 2"},
		"control character":  {"meters:\n- name: \x1b[2J", "line 2: …control character"},
		"escape in a name":   {`meters: [{id: 1, name: "\e[2J"}]`, "control character"},
		"long name":          {"meters: [{id: 1, name: " + strings.Repeat("x", maxNameLength+1) + "}]", "longer than 128"},
		"long id":            {"meters: [{id: " + strings.Repeat("x", maxIDLength+1) + "}]", "longer than 96"},
		"time without unit":  {"stale_after: 60", "line 1: stale_after: …with its unit"},
		"time of zero":       {"stale_after: 0s", "above 0"},
		"unknown quantity":   {"meters: [{id: 1, multipliers: {enrgy: 2}}]", "did you mean energy?"},
		"multiplier of zero": {"meters: [{id: 1, multipliers: {energy: 0}}]", "energy: give a number above 0"},
		"multiplier NaN":     {"meters: [{id: 1, multipliers: {energy: NaN}}]", "above 0"},
		"multiplier Inf":     {"meters: [{id: 1, multipliers: {energy: Inf}}]", "above 0"},
		"decimal comma":      {"meters:\n- id: 1\n  multipliers:\n    energy: 1,5", "line 4: …a point for decimals"},

		"source without url": {"sources: [{name: a}]", "has no url"},
		"source name twice":  {"sources:\n- {name: a, url: /dev/ttyUSB0}\n- {name: a, url: /dev/ttyUSB1}", "line 3: …already used at config.yml line 2"},
		"port twice":         {"sources:\n- url: /dev/ttyUSB7\n- url: serial:///dev/ttyUSB7?baud=2400", "line 3: /dev/ttyUSB7 is already opened at config.yml line 2"},
		"Windows port twice": {"sources:\n- url: COM3\n- url: serial://com3?baud=2400", "line 3: COM3 is already opened"},
		"address twice":      {"sources:\n- url: listen://127.0.0.1:9\n- url: listen://127.0.0.1:9", "line 3: …already opened"},
		"broker twice":       {"sources:\n- url: " + secretURL + "\n- url: " + secretURL, "line 3: the same source is already given at config.yml line 2"},
		"unknown profile":    {"sources:\n- url: serial:///dev/ttyUSB0?profile=nowhere", "line 2: there is no profile nowhere"},
		"unknown source":     {twoSources + "meters: [{source: c}]", "line 2: …use one of the names a, b"},
		"no id, two sources": {twoSources + "meters: [{name: x}]", "line 2: the meter needs an id"},
		"two without id":     {twoSources + "meters:\n- source: a\n- source: a", "line 4: source a already has a meter without id at config.yml line 3"},
		"id twice":           {"meters:\n- id: 00328769\n- id: 328769", "line 3: meter 00328769 is already listed at config.yml line 2"},
		"name twice":         {"meters:\n- {id: 1, name: x}\n- {id: 2, name: x}", `line 3: the name "x" is already used at config.yml line 2`},
		"key twice":          {"meters: [{id: 1, key_file: a.key, key: " + keyA + "}]", "both key and key_file"},
		"auth key alone":     {"meters: [{id: 1, auth_key: " + keyA + "}]", "auth_key but no key"},

		"missing file":       {"\nkey_file: none.csv", "config.yml line 2: cannot read none.csv"},
		"list as a key":      {"meters: [{id: 1, key_file: list.csv}]", "list.csv: this is a key list"},
		"key as a list":      {"key_file: a.key", "a.key line 1: this is a single key"},
		"key as a profile":   {"profile_files: [a.key]", "a.key: this is not a profile"},
		"key in a profile":   {"profile_files: [profile.yaml]", "profile.yaml: "},
		"two keys for an id": {"key_file: list.csv\nmeters: [{id: 1, key: " + keyA + "}]", "list.csv line 2: meter 00000001 has a different key at config.yml line 2"},
		"password cut by ,":  {"sources: [{url: mqtt://u:" + password + "," + password + ",x@127.0.0.1/a}]", "a value with a comma in quotes"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := load(t, Flags{}, files{
				"config.yml": test.text, "a.key": keyA, "list.csv": "id,key\n1," + keyB, "profile.yaml": "name: a\ncountries: " + keyA,
			})
			wantError(t, err, test.want)
		})
	}
}

func TestFlagErrors(t *testing.T) {
	for want, flags := range map[string]Flags{
		"--key: the key has 31":                            {Keys: []string{keyA[1:]}},
		"--key number 2: digit 1 ":                         {Keys: []string{keyA, "O" + keyB[1:]}},
		"--key: the id looks like a key…--key=ID=HEX":      {Keys: []string{keyA + "=12345678"}},
		"--key: the id is empty":                           {Keys: []string{"=" + keyA}},
		"number 2: …a different key at --key number 1":     {Keys: []string{"1=" + keyA, "01=" + keyB}},
		"--auth-key: the key has 2":                        {AuthKey: "00"},
		"--key-file: the file name looks like a key":       {KeyFile: keyA},
		"--config.file: cannot read .":                     {ConfigFile: "."},
		"--source: the source holds what looks like a key": {Sources: []string{"mqtts://127.0.0.1/a?cert_file=a&key_file=" + keyA}},
		"--source: ": {Sources: []string{keyA}},
		"--source number 2: standard input is already o": {Sources: []string{"-", "-"}},
		"--stale-after: give a time above 0":             {StaleAfter: -1},
	} {
		_, err := Load(flags)
		wantError(t, err, want)
	}
}

func TestDeviceIsNotRead(t *testing.T) {
	_, err := Load(Flags{KeyFile: os.DevNull})
	wantError(t, err, "it is a device")
}

func TestFileTooLarge(t *testing.T) {
	path := testkit.WriteFile(t, "keys.csv", "")
	if err := os.Truncate(path, maxFileSize+1); err != nil {
		t.Fatal(err)
	}
	_, err := Load(Flags{KeyFile: path})
	wantError(t, err, "larger than 64 MiB")
}

// A secret is put, in each spelling, wherever the configuration takes text.
func TestSecretInTheWrongPlaceIsNotRepeated(t *testing.T) {
	spaced := keyA[:8] + " " + keyA[8:16] + " " + keyA[16:24] + " " + keyA[24:]
	secrets := []string{keyA, strings.ToLower(keyA), "0x" + keyA, spaced, keyA[:15] + "O" + keyA[16:], keyA[2:], secretURL}
	slots := []string{
		"§", "§: 1", "§:", "- §", "version: §", "sources: §", "meters: §", "key_file: §", "profile_files: ['§']", "stale_after: §",
		"key_file: *§", "key_file: !§ x", "key_file: !!int §", "%§\n---", "sources: [{name: '§', url: /dev/ttyUSB0}]",
		"sources: [{url: 'serial:///dev/ttyUSB0?profile=§'}]", "meters: [{id: '§'}]", "meters: [{id: 1, name: '§'}]", "meters: [{source: '§'}]", "meters: [{id: 1, key_file: '§'}]",
		"meters: [{id: 1, auth_key_file: '§'}]", "meters: [{id: 1, key:§}]", "meters:\n- key=§", "meters:\n- id: 1\n  key §\n  name: x",
		"meters: [{id: 1, multipliers: {'§': 1}}]", "meters: [{id: 1, multipliers: {energy: '§'}}]",
	}
	for _, secret := range secrets {
		for _, slot := range slots {
			text := strings.ReplaceAll(slot, "§", secret)
			if _, err := load(t, Flags{}, files{"config.yml": text}); err == nil {
				t.Errorf("%q was accepted", text)
			} else {
				checkNoSecret(t, err.Error())
			}
		}
		for _, row := range []string{"§,12345678,x", "1," + keyC + ",§", "1,,§", "1," + keyC + ",x,§"} {
			if _, err := load(t, Flags{}, files{"keys.csv": "id,key,name\n" + strings.ReplaceAll(row, "§", secret)}); err == nil {
				t.Errorf("%q was accepted", row)
			} else {
				checkNoSecret(t, err.Error())
			}
		}
	}
}
