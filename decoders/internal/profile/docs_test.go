package profile

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

var update = flag.Bool("update", false, "rewrite the tables in docs/meters.md")

const (
	tablesStart = "<!-- The tables are generated: go test ./decoders/internal/profile -update -->\n"
	tablesEnd   = "<!-- End of the generated tables -->\n"
	everywhere  = "Any country"
)

var protocolNames = map[string]string{"dlms": "DLMS", "mbus": "M-Bus", "wmbus": "wireless M-Bus", "sml": "SML", "p1": "P1", "tic": "TIC"}

func tables(profiles []*Profile) string {
	rows := map[string]string{}
	for _, p := range profiles {
		meters := p.Meters
		if p.SingleReport {
			meters += " (**single report**)"
		}
		cells := []string{cmp.Or(p.Operator, "any"), meters, protocolNames[p.Protocol], p.Port, p.Adapter, p.Line, p.Key, "`" + p.Name + "`"}
		for i, cell := range cells {
			cells[i] = strings.ReplaceAll(cmp.Or(cell, "–"), "|", `\|`)
		}
		row := "| " + strings.Join(cells, " | ") + " |\n"
		for _, code := range p.Countries {
			rows[display.English.Regions().Name(language.MustParseRegion(code))] += row
		}
		if len(p.Countries) == 0 {
			rows[everywhere] += row
		}
	}
	var page strings.Builder
	for _, country := range slices.Sorted(maps.Keys(rows)) {
		fmt.Fprintf(&page, "\n## %s\n\n| Operator | Meters | Protocol | Port | Adapter | Line | Key | Profile |\n|---|---|---|---|---|---|---|---|\n%s",
			country, rows[country])
	}
	return page.String() + "\n"
}

func TestSupportedMetersPageIsCurrent(t *testing.T) {
	const path = "../../../docs/meters.md"
	before, rest, hasStart := strings.Cut(testkit.ReadFile(t, path), tablesStart)
	got, after, hasEnd := strings.Cut(rest, tablesEnd)
	if !hasStart || !hasEnd {
		t.Fatal("the page has lost the comments around its tables")
	}
	want := tables(builtinSet(t).All())
	if *update {
		if err := os.WriteFile(path, []byte(before+tablesStart+want+tablesEnd+after), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if got != want {
		t.Error("docs/meters.md is stale: run go test ./decoders/internal/profile -update")
	}
}

func TestTheManualsProfilesLoad(t *testing.T) {
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(testkit.ReadFile(t, "../../../docs/profiles.md"), -1)
	if len(examples) == 0 {
		t.Fatal("the page has no examples")
	}
	for _, example := range examples {
		if _, err := builtinSet(t).With([]byte(example[1])); err != nil {
			t.Errorf("%v, in:\n%s", err, example[1])
		}
	}
}
