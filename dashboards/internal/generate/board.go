package main

import (
	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
)

// schemaVersion is that of Grafana 10.0. Later versions migrate from it.
const schemaVersion = 38

const manual = "https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/"

const sortNewestFirst = dashboard.VariableSortAlphabeticalDesc

type variable = cog.Builder[dashboard.VariableModel]

// board is one dashboard.
type board struct {
	name, title, help string
	// from is where its time range starts when it is opened.
	from      string
	variables []variable
	rows      []row
}

// row is a titled section whose panels fill lines of 24 columns.
type row struct {
	title string
	// collapsed rows run no query until they are opened.
	collapsed bool
	panels    []panel
}

func (b board) uid() string { return "smartmeter-" + b.name }

//nolint:staticcheck // Grafana 10 and 11 cannot load the newer dashboardv2.
func (b board) build(all []board) (dashboard.Dashboard, error) {
	builder := dashboard.NewDashboardBuilder("Smart meters: "+b.title).
		Uid(b.uid()).Description(b.help).Tags([]string{"smartmeter"}).
		Time(b.from, "now").Refresh("1m").Tooltip(dashboard.DashboardCursorSyncCrosshair).
		WithVariable(dashboard.NewDatasourceVariableBuilder("datasource").Label("Data source").Type("prometheus"))
	for _, v := range b.variables {
		builder.WithVariable(v)
	}
	for _, other := range all {
		if other.name != b.name {
			// The meter is not passed on: each dashboard shows other media.
			builder.Link(link(other.title, "dashboard", "/d/"+other.uid()+"?${datasource:queryparam}").KeepTime(true))
		}
	}
	builder.Link(link("Troubleshooting", "question", manual+"troubleshooting.md").TargetBlank(true))

	var id uint32
	for _, r := range b.rows {
		id++
		section := dashboard.NewRowBuilder(r.title).Id(id)
		if !r.collapsed {
			builder.WithRow(section)
		}
		for _, p := range r.panels {
			id++
			p.id = id
			if r.collapsed {
				section.WithPanel(p)
			} else {
				builder.WithPanel(p)
			}
		}
		if r.collapsed {
			builder.WithRow(section.Collapsed(true))
		}
	}
	built, err := builder.Build()
	built.SchemaVersion = schemaVersion
	for i := range built.Links {
		// The SDK's default would hide them in a menu.
		built.Links[i].Placement = nil
	}
	return built, err
}

func link(title, icon, url string) *dashboard.DashboardLinkBuilder {
	return dashboard.NewDashboardLinkBuilder(title).Type(dashboard.DashboardLinkTypeLink).
		Icon(icon).Url(url).Tags([]string{})
}

func datasource() common.DataSourceRef {
	return common.DataSourceRef{Type: new("prometheus"), Uid: new("${datasource}")}
}

// oneOf is a variable that chooses one value of the label with its name.
func oneOf(label, title, selector string) *dashboard.QueryVariableBuilder {
	query := "label_values(" + selector + ", " + label + ")"
	return dashboard.NewQueryVariableBuilder(label).Label(title).Datasource(datasource()).
		Query(dashboard.StringOrMap{String: &query}).Definition(query).
		Refresh(dashboard.VariableRefreshOnTimeRangeChanged).Sort(dashboard.VariableSortAlphabeticalCaseInsensitiveAsc)
}

// anyOf is like oneOf, but chooses any number of values, and at first all.
func anyOf(label, title, selector string) variable {
	return oneOf(label, title, selector).Multi(true).IncludeAll(true).AllValue(".+").Current(option("All", "$__all"))
}

func textBox(name, title, value, help string) variable {
	return dashboard.NewTextBoxVariableBuilder(name).Label(title).Description(help).
		DefaultValue(dashboard.StringOrMap{String: &value}).Current(option(value, value))
}

func option(text, value string) dashboard.VariableOption {
	return dashboard.VariableOption{
		Text:  dashboard.StringOrArrayOfString{String: &text},
		Value: dashboard.StringOrArrayOfString{String: &value},
	}
}
