package main

import (
	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/prometheus"
)

// Units that Grafana lacks, or would scale: a meter never shows MWh.
const (
	kWh                = "suffix:kWh"
	litres             = "suffix:L"
	cubicMetresPerHour = "suffix:m³/h"
	perMinute          = "suffix:/min"
	kelvinDifference   = "suffix:K"
	dBm                = "suffix:dBm"
	// plain is a number that is neither scaled nor has a unit.
	plain = "none"
)

// automatic leaves the number of decimals to Grafana.
const automatic = -1

// Texts that several panels share.
const (
	notSent     = "The meter does not send this"
	noSuchMeter = "No such meter"
	rangeHelp   = "The reading at the end of the time range less that at its start. A replaced meter and its successor are added up. Steps that are no consumption are left out."
	rateHelp    = " For a meter that sends only totals, it is their mean rate over the last 15 minutes to 13 hours."
	dayHelp     = " Each bar begins at the midnight that starts its day; the last one is today so far."
)

// panel is what all kinds of panel have in common.
type panel struct {
	id          uint32
	title, help string
	// look is the kind of panel with its own options.
	look          cog.Builder[dashboard.Panel]
	width, height uint32
	unit          string
	decimals      float64
	// color is that of every series which has none of its own.
	color  string
	colors []seriesColor
	// empty is shown in place of "No data".
	empty   string
	queries []query
}

// query is one PromQL expression of a panel.
type query struct {
	legend, expr string
	color        string
	// below draws it under the axis, while legend and tooltip stay positive.
	below bool
}

// seriesColor colours the series whose names match a regular expression.
type seriesColor struct{ pattern, color string }

type property = dashboard.DynamicConfigValue

// Build adds the common parts to the panel's look.
func (p panel) Build() (dashboard.Panel, error) {
	built, err := p.look.Build()
	if err != nil {
		return built, err
	}
	built.Id, built.Title, built.Description = &p.id, &p.title, &p.help
	built.Datasource, built.RepeatDirection = new(datasource()), nil
	built.GridPos = &dashboard.GridPos{W: p.width, H: p.height}
	if built.FieldConfig == nil {
		built.FieldConfig = dashboard.NewFieldConfigSource()
	}
	fields := built.FieldConfig
	fields.Overrides = append([]dashboard.DashboardFieldConfigSourceOverrides{}, fields.Overrides...)
	if p.unit != "" {
		fields.Defaults.Unit = &p.unit
	}
	if p.unit != "" && p.decimals != automatic {
		fields.Defaults.Decimals = &p.decimals
	}
	override := func(matcher, value string, style ...property) {
		fields.Overrides = append(fields.Overrides, dashboard.DashboardFieldConfigSourceOverrides{
			Matcher: dashboard.MatcherConfig{Id: matcher, Options: value}, Properties: style,
		})
	}
	for _, c := range p.colors {
		override("byRegexp", c.pattern, property{Id: "color", Value: fixed(c.color)})
	}
	if p.color != "" {
		fields.Defaults.Color = fixed(p.color)
	}
	if p.empty != "" {
		fields.Defaults.NoValue = &p.empty
	}
	for i, q := range p.queries {
		target, err := q.target(built.Type).RefId(refID(i)).Build()
		if err != nil {
			return built, err
		}
		built.Targets = append(built.Targets, target)
		if style := q.style(); style != nil {
			override("byFrameRefID", refID(i), style...)
		}
	}
	return built, nil
}

func refID(index int) string { return string(rune('A' + index)) }

func (q query) target(panelType string) *prometheus.DataqueryBuilder {
	target := prometheus.NewDataqueryBuilder().Datasource(datasource()).
		EditorMode(prometheus.QueryEditorModeCode).Expr(q.expr)
	switch panelType {
	case "table":
		return target.Instant().Format(prometheus.PromQueryFormatTable)
	case "stat", "bargauge":
		return target.Instant().LegendFormat(q.legend)
	default:
		return target.Range().LegendFormat(q.legend)
	}
}

func (q query) style() []property {
	var style []property
	if q.color != "" {
		style = append(style, property{Id: "color", Value: fixed(q.color)})
	}
	if q.below {
		style = append(style, property{Id: "custom.transform", Value: "negative-Y"})
	}
	return style
}

func fixed(color string) *dashboard.FieldColor {
	return &dashboard.FieldColor{Mode: dashboard.FieldColorModeIdFixed, FixedColor: &color}
}
