package dashboards_test

import (
	"image"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestPanelsTileTheGrid(t *testing.T) {
	const columns = 24
	for name, b := range boards(t) {
		var taken []image.Rectangle
		var area, bottom int
		for _, p := range b.expanded() {
			at := image.Rect(p.GridPos.X, p.GridPos.Y, p.GridPos.X+p.GridPos.W, p.GridPos.Y+p.GridPos.H)
			if at.Empty() || at.Min.X < 0 || at.Max.X > columns || slices.ContainsFunc(taken, at.Overlaps) {
				t.Errorf("%s: %q at %v leaves the grid or overlaps another panel", name, p.Title, at)
			}
			taken, area, bottom = append(taken, at), area+at.Dx()*at.Dy(), max(bottom, at.Max.Y)
		}
		if area != columns*bottom {
			t.Errorf("%s: the panels cover %d of %d cells", name, area, columns*bottom)
		}
	}
}

func TestPanelsExplainThemselves(t *testing.T) {
	for name, b := range boards(t) {
		ids := make(map[int]bool)
		for _, p := range b.expanded() {
			if p.ID == 0 || ids[p.ID] {
				t.Errorf("%s: %q has no id of its own", name, p.Title)
			}
			ids[p.ID] = true
			if p.Type == "row" {
				continue
			}
			for _, lack := range lacks(p) {
				t.Errorf("%s: %q lacks %s", name, p.Title, lack)
			}
		}
	}
}

func lacks(p panel) []string {
	chosen := datasource{"prometheus", "${datasource}"}
	isGraph, isTable := p.Type == "timeseries", p.Type == "table"
	has := map[string]bool{
		"a title and a description": p.Title != "" && p.Description != "",
		"a query":                   len(p.Targets) > 0,
		"a unit":                    p.FieldConfig.Defaults.Unit != "" || isTable || p.Type == "state-timeline",
		"a legend and a tooltip":    !isGraph || p.Options.Legend.ShowLegend && p.Options.Tooltip.Mode == "multi",
		"the chosen data source":    p.Datasource == chosen,
		// With one query, Grafana would name the field "Value", not "Value #A".
		"a second query": !isTable || len(p.Targets) > 1,
	}
	for _, q := range p.Targets {
		has["the chosen data source in "+q.RefID] = q.Datasource == chosen
		has["a name for the series of "+q.RefID] = isTable || q.LegendFormat != ""
	}
	for _, o := range p.FieldConfig.Overrides {
		has["the styled column "+o.Matcher.Options] = o.Matcher.ID != "byName" ||
			slices.Contains(slices.Collect(maps.Values(p.columns())), o.Matcher.Options)
	}
	maps.DeleteFunc(has, func(_ string, present bool) bool { return present })
	return slices.Sorted(maps.Keys(has))
}

func TestDashboardsHaveVariablesAndLinkToEachOther(t *testing.T) {
	all := boards(t)
	for name, b := range all {
		if v := b.Templating.List; len(v) < 2 || v[0].Name != "datasource" || v[1].Name != "meter" && v[1].Name != "location" || v[1].Datasource.UID != "${datasource}" {
			t.Errorf("%s: the variables are %+v, want the data source and then the meter", name, v)
		}
		var inSight []string
		for _, link := range b.Links {
			if address, _, _ := strings.Cut(link.URL, "?"); link.Placement == "" {
				inSight = append(inSight, address)
			}
		}
		for otherName, other := range all {
			if slices.Contains(inSight, "/d/"+other.UID) != (otherName != name) {
				t.Errorf("%s: its links are %v, and the uid of %s is %s", name, inSight, otherName, other.UID)
			}
		}
	}
}

func TestProvisioning(t *testing.T) {
	var got struct {
		APIVersion  int `yaml:"apiVersion"`
		Providers   []struct{ Options struct{ Path string } }
		Datasources []struct{ Type, URL string }
	}
	for _, kind := range []string{"dashboards", "datasources"} {
		got.APIVersion = 0
		if err := yaml.Unmarshal([]byte(testkit.ReadFile(t, "provisioning/"+kind+"/smartmeter.yml")), &got); err != nil || got.APIVersion != 1 {
			t.Fatalf("%s: apiVersion %d, %v", kind, got.APIVersion, err)
		}
	}
	if len(got.Providers) != 1 || len(got.Datasources) != 1 || got.Datasources[0].Type != "prometheus" {
		t.Fatalf("want one provider and one Prometheus, got %+v", got)
	}
	manual := testkit.ReadFile(t, "../docs/dashboards.md")
	for _, place := range []string{got.Providers[0].Options.Path, got.Datasources[0].URL} {
		if !strings.Contains(manual, "`"+place+"`") {
			t.Errorf("the manual does not name %q", place)
		}
	}
}

func TestGeneratorStaysOutOfTheBinary(t *testing.T) {
	list := exec.Command("go", "list", "-deps", ".", "./dashboards")
	list.Dir = testkit.Root(t)
	packages, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	if strings.Contains(string(packages), "grafana") {
		t.Errorf("the binary links Grafana's SDK:\n%s", packages)
	}
}
