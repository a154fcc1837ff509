package profile

import (
	"io/fs"
	"path"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"
)

func builtinSet(t testing.TB) *Set {
	t.Helper()
	set, err := Builtin()
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func eachDataFile(t testing.TB, visit func(name string, text []byte)) {
	t.Helper()
	paths, err := fs.Glob(embedded, "data/*")
	if err != nil || len(paths) == 0 {
		t.Fatal(paths, err)
	}
	for _, file := range paths {
		text, err := embedded.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		visit(strings.TrimSuffix(path.Base(file), ".yaml"), text)
	}
}

func TestEveryDataFileIsCompleteAndValidAsAUsersFile(t *testing.T) {
	eachDataFile(t, func(name string, text []byte) {
		p, err := parseSupplied(text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if p.Name != name || p.Meters == "" || p.Port == "" || p.Adapter == "" || p.Key == "" {
			t.Errorf("%s must be named after its file, and give meters, port, adapter and key", name)
		}
	})
}

func TestASuppliedProfileGoesFirstAndReplacesItsNamesake(t *testing.T) {
	original := builtinSet(t)
	set, err := original.With([]byte("name: at-wien\nprotocol: dlms\nline: 300 7E1"))
	if err != nil {
		t.Fatal(err)
	}
	if first := set.All()[0]; first != set.Named("at-wien") || first.Line != "300 7E1" || !first.Supplied || len(set.All()) != len(original.All()) {
		t.Errorf("got %+v among %d", first, len(set.All()))
	}
	if kept := original.Named("at-wien"); kept.Supplied || kept.Line != "9600 8N1" || original.Named("nobody") != nil {
		t.Errorf("the original set now has %+v", kept)
	}
}

const minimal = "name: mine\nprotocol: dlms\n"

func TestSpellingsThatMeanTheSame(t *testing.T) {
	layout := func(code, scale string) string {
		return minimal + "dlms:\n  layouts:\n    - elements:\n        - {type: u32, obis: " + code + ", scale: " + scale + "}\n"
	}
	clean := layout("1-0:1.8.0", "0.01")
	want := []Element{{Type: U32, OBIS: Code{1, 0, 1, 8, 0, 255}, Scale: Scale{-2, true}}}
	for _, text := range []string{
		clean, layout("1.8.0", "1e-2"), layout("1.0.1.8.0.255", ".01"), layout("1-0:1.8.0*255", `"0.010"`), layout(`"1-0:1.8.0.255"`, "0.01"),
		"---\n" + clean + "---\n", strings.ReplaceAll(clean, "\n", "\r\n"), "    " + strings.ReplaceAll(clean, "\n", "\n    "),
	} {
		p, err := parseSupplied([]byte(text))
		if err != nil {
			t.Errorf("%v, in:\n%s", err, text)
		} else if diff := cmp.Diff(want, p.DLMS.Layouts[0].Elements); diff != "" {
			t.Errorf("%s\n%s", text, diff)
		}
	}
}

func TestMistakesNameTheirLineAndCure(t *testing.T) {
	const secret = "F1046961A0FC34C200906266C1409E11"
	element := func(fields string) string {
		return minimal + "dlms:\n  layouts:\n    - elements:\n        - {type: u32, obis: 2.8.0, scale: 1}\n        - {" + fields + "}\n"
	}
	section := func(text string) string { return minimal + "dlms:\n  " + text + "\n" }
	for text, want := range map[string]string{
		"":                                   "the file is empty",
		"# nothing":                          "the file is empty",
		strings.Repeat("#", maxFileSize+1):   "the file is larger than 256 KiB",
		secret:                               "line 1: write fields",
		secret + ": 1":                       "line 1: unknown field",
		minimal + "---\n" + minimal:          "line 3: a second profile begins here",
		minimal + "dlms:\n\tscales: {}":      "line 4: this is not YAML",
		minimal + "key: Ask: them":           "line 3: this is not YAML",
		minimal + "name: again":              "line 3: name: mapping key",
		minimal + "version: 2\nnovelty: 1":   "line 3: version: this program reads version 1",
		minimal + "version: 0":               "line 3: version: this program reads version 1",
		minimal + "version: one":             "line 3: version: write a number here",
		minimal + "baud: 2400":               "line 3: baud: unknown field: use one of version, name, countries,",
		minimal + "line: 2400":               "line 3: line: give baud rate",
		minimal + "countries: AT":            "line 3: countries: write a list",
		minimal + "countries: [Austria]":     "line 3: countries: use two capital letters",
		minimal + "acknowledge: maybe":       "line 3: acknowledge: write true or false here",
		minimal + "meters: [a, b]":           "line 3: meters: write a single value here",
		minimal + `operator: "\e[31m"`:       "line 3: operator: write the text on one line",
		minimal + "sml: {manufacturer: dzg}": "line 3: sml: manufacturer: give the three capital letters",
		"protocol: dlms":                     "line 1: name: use up to 64 lower-case letters",
		"name: a\nprotocol: cosem":           "line 2: protocol: use wmbus, mbus, dlms, sml, p1 or tic",
		"name: a\nprotocol: sml\ndlms: {}":   "line 2: protocol: a profile with a dlms section needs protocol: dlms",

		section(`notice: "\a"`):                                    "line 4: notice: write the text on one line",
		section("scales: {energie: 1}"):                            "line 4: energie: unknown field: use one of energy, reactive_energy,",
		section("scales: {energy: 40}"):                            "line 4: energy: give a power of ten",
		section("scales: {energy: [1, 10]}"):                       "line 4: energy: write a single value here",
		section("scales: {voltage: [1, 0]}"):                       "line 4: voltage: give a power of ten",
		section("scales:\n    current: 0,01"):                      "line 5: current: give a power of ten",
		section("match: [{}]"):                                     "line 4: match: the entry would match every message",
		section("match: [{manufacturer: Kaifa}]"):                  "line 4: manufacturer: use three capital letters",
		section("match: [{list: flat}]"):                           "line 4: list: use one of labelled, descriptor, untagged",
		section("match: [{has: [{obis: 1.8.0, scale: 1}]}]"):       "line 4: has: give obis, type, size or prefix here",
		section("layouts: [{manufacturers: [kfm], elements: []}]"): "line 4: manufacturers: use three capital letters",
		section("layouts: [{elements: [{type: u8}]}]"):             "line 4: elements: no element has a meaning yet",

		element("type: uint32"):                        "line 7: type: use one of none, string,",
		element("obis: 1.8.0"):                         "line 7: elements: the type is missing",
		element("type: u32, unit: Wh"):                 "line 7: unit: unknown field: use one of type, size, prefix, obis, scale",
		element("type: u32, obis: 1.8"):                "line 7: obis: write an OBIS code",
		element("type: u32, obis: 1.8.256"):            "line 7: obis: the numbers of an OBIS code run from 0 to 255",
		element("type: u32, obis: 1.8.0"):              "line 7: elements: 1-0:1.8.0 has no scale",
		element("type: u32, obis: 2.8.0, scale: 1"):    "line 7: elements: 1-0:2.8.0 is given twice",
		element("type: string, obis: 1.8.0, scale: 1"): "line 7: elements: a string is no number",
		element("type: u32, size: 4"):                  "line 7: elements: size and prefix describe a string",
	} {
		_, err := parseSupplied([]byte(text))
		if err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), secret[:6]) {
			t.Errorf("got %q, want %q, for:\n%.200s", err, want, text)
		}
	}
}

func FuzzSuppliedProfile(f *testing.F) {
	eachDataFile(f, func(_ string, text []byte) { f.Add(text) })
	f.Add([]byte("name: &a x\nprotocol: dlms\nmeters: *a\ndlms: {<<: {match: [{}]}}"))
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := parseSupplied(text)
		if err == nil && !validName.MatchString(p.Name) || err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl) {
			t.Errorf("got %+v and %q", p, err)
		}
	})
}

// BenchmarkBuiltin measures what the profiles add to every start.
func BenchmarkBuiltin(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := readEmbedded(); err != nil {
			b.Fatal(err)
		}
	}
}
