package dashboards_test

import (
	"encoding/json"
	"io/fs"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"

	"github.com/smartmeter-exporter/smartmeter_exporter/dashboards"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// This file stands in for Grafana: it reads the committed JSON, and turns a
// panel into the requests that Grafana makes for it.

const day = 24 * time.Hour

type board struct {
	UID, Title, Description string
	Panels                  []panel
	Links                   []struct{ URL, Placement string }
	Templating              struct{ List []variable }
}

type variable struct {
	Name, Type, Query, AllValue string
	IncludeAll                  bool
	Datasource                  datasource
}

type datasource struct{ Type, UID string }

type panel struct {
	ID                                 int
	Type, Title, Description, Interval string
	Datasource                         datasource
	GridPos                            struct{ X, Y, W, H int }
	Targets                            []target
	// Panels are those of a collapsed row.
	Panels  []panel
	Options struct {
		Legend  struct{ ShowLegend bool }
		Tooltip struct{ Mode string }
	}
	FieldConfig struct {
		Defaults  struct{ Unit string }
		Overrides []struct{ Matcher struct{ ID, Options string } }
	}
	Transformations []struct {
		Options struct {
			RenameByName  map[string]string
			ExcludeByName map[string]bool
		}
	}
}

type target struct {
	RefID, Expr, LegendFormat string
	Instant                   bool
	Datasource                datasource
}

func boards(t *testing.T) map[string]board {
	t.Helper()
	all := make(map[string]board)
	for _, name := range []string{"electricity", "gas-water-heat", "building", "health"} {
		var b board
		if err := json.Unmarshal([]byte(shipped(t, "grafana/"+name+".json")), &b); err != nil {
			t.Fatal(err)
		}
		all[name] = b
	}
	return all
}

func shipped(t *testing.T, name string) string {
	t.Helper()
	content, err := fs.ReadFile(dashboards.Files(), name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// expanded returns rows and panels as they are with every row open.
func (b board) expanded() []panel {
	var all []panel
	for _, p := range b.Panels {
		all = append(append(all, p), p.Panels...)
	}
	return all
}

// columns maps a table's fields to their titles.
func (p panel) columns() map[string]string {
	if p.Type != "table" {
		return nil
	}
	return p.Transformations[len(p.Transformations)-1].Options.RenameByName
}

// view is a dashboard as someone has it open.
type view struct {
	board
	prometheus *testkit.Prometheus
	// The zone of to is the viewer's.
	from, to time.Time
	step     time.Duration
	// meter is chosen in the variable, or else the date is; empty for all.
	meter string
}

// interpolate fills in the variables.
func (v view) interpolate(expr string) string {
	seconds := func(d time.Duration) string { return strconv.Itoa(int(d.Seconds())) + "s" }
	pairs := []string{"$__range", seconds(v.to.Sub(v.from)), "$__interval", seconds(v.step), "$__rate_interval", seconds(4 * v.step)}
	for _, each := range v.Templating.List {
		switch {
		case each.Type == "textbox":
			pairs = append(pairs, "$"+each.Name, each.Query)
		case each.Name == "meter" && v.meter != "":
			pairs = append(pairs, "${meter:regex}", strings.ReplaceAll(regexp.QuoteMeta(v.meter), "/", `\/`))
		case each.Name == "date":
			pairs = append(pairs, "$date", v.meter, "${date}", v.meter, "${date:regex}", v.meter)
		case each.IncludeAll:
			pairs = append(pairs, "${"+each.Name+":regex}", each.AllValue)
		}
	}
	return strings.NewReplacer(pairs...).Replace(expr)
}

// run returns what one query of a panel draws.
func (v view) run(t *testing.T, p panel, q target) model.Matrix {
	t.Helper()
	// One step at the end of the range is an instant query.
	start, end := v.to, v.to
	if !q.Instant {
		if p.Interval == "1d" {
			v.step = day
		}
		start, end = v.align(v.from), v.align(v.to)
	}
	var data struct{ Result model.Matrix }
	v.get(t, "query_range", url.Values{
		"query": {v.interpolate(q.Expr)}, "start": {unix(start)}, "end": {unix(end)}, "step": {model.Duration(v.step).String()},
	}, &data)
	return data.Result
}

// align rounds down to a step of the viewer's clock.
func (v view) align(at time.Time) time.Time {
	_, seconds := v.to.Zone()
	offset := time.Duration(seconds) * time.Second
	return at.Add(offset).Truncate(v.step).Add(-offset)
}

// draw returns the series of the query with this legend or column title.
func (v view) draw(t *testing.T, title, legend string) model.Matrix {
	t.Helper()
	for _, p := range v.expanded() {
		for _, q := range p.Targets {
			if p.Title == title && (q.LegendFormat == legend || p.columns()["Value #"+q.RefID] == legend) {
				return v.run(t, p, q)
			}
		}
	}
	t.Fatalf("no panel %q has a query %q", title, legend)
	return nil
}

// options returns what a query variable offers.
func (v view) options(t *testing.T, of variable) []string {
	t.Helper()
	parts := regexp.MustCompile(`^label_values\((.+), (\w+)\)$`).FindStringSubmatch(of.Query)
	if parts == nil {
		t.Fatalf("variable %s has the unknown query %s", of.Name, of.Query)
	}
	var values []string
	v.get(t, "label/"+parts[2]+"/values", url.Values{"match[]": {parts[1]}, "start": {unix(v.from)}, "end": {unix(v.to)}}, &values)
	return values
}

func (v view) get(t *testing.T, endpoint string, parameters url.Values, data any) {
	t.Helper()
	body, err := testkit.Get(v.prometheus.URL + "/api/v1/" + endpoint + "?" + parameters.Encode())
	if err != nil {
		t.Fatal(err)
	}
	answer := struct {
		Data     any
		Warnings []string
	}{Data: data}
	if err := json.Unmarshal([]byte(body), &answer); err != nil || len(answer.Warnings) > 0 {
		t.Fatalf("%v: %v %v", parameters, err, answer.Warnings)
	}
}

func unix(at time.Time) string { return strconv.FormatInt(at.Unix(), 10) }
