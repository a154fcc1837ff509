package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/units"
)

const locationInfo = "meter_location_info"

func building() board {
	const all scope = `meter!=""`
	locations := scope(chosen("location"))
	// located keeps the meters of the chosen locations, and says which each is in.
	located := func(expr string) string {
		place := "topk by (meter, medium) (1, " + by("max", "meter, medium, location", locations.of(locationInfo)) + ")"
		return fmt.Sprintf("%s * on (meter, medium) group_left (location) %s", group(expr), place)
	}
	used := func(medium, total, factor string) string {
		return by("sum", "location", located(inRange.gain(scope(medium), total))) + factor
	}
	billed := func(metric, factor string) string {
		return located(by("max", identity, "last_over_time("+scope(chosen("date")).of(metric)+"[$__range])")) + factor
	}
	return board{
		name: "building", title: "Building", from: "now-30d",
		help: "The use of each flat in a period, and the billing values for a due date. It shows the meters that have a location.",
		variables: []variable{
			anyOf("location", "Location", "smartmeter_"+locationInfo),
			oneOf("date", "Due date", `{__name__=~"smartmeter_billing_.+"}`).Sort(sortNewestFirst),
		},
		rows: []row{{title: "Use in the time range", panels: []panel{
			tableOf("Use by location", "What the meters of each location gained in the time range. Allocators show the units since their last due date.", 11,
				column{title: "Location", label: "location"},
				column{title: "Cold water", expr: used(`medium="water"`, volume, ""), style: number(units.CubicMeter, 3)},
				column{title: "Warm water", expr: used(`medium="warm_water"`, volume, ""), style: number(units.CubicMeter, 3)},
				column{title: "Gas", expr: used(`medium="gas"`, volume, ""), style: number(units.CubicMeter, 2)},
				column{title: "Heat", expr: used(`medium="heat"`, importEnergy, toKWh), style: number(kWh, 1)},
				column{title: "Electricity", expr: used(string(electric), importEnergy, toKWh), style: number(kWh, 1)},
				column{title: "Allocation units", expr: by("sum", "location", located(perMeter(all.of("heat_cost_allocation_units")))), style: number(plain, 0)},
			)}}, {title: "Billing", panels: []panel{
			tableOf("Billing values on $date", "What each meter has stored for the chosen due date: its total, or an allocator's units for the period that ended then.", 13,
				column{title: "Location", label: "location"},
				column{title: "Meter", label: "meter"},
				column{title: "Id", label: "meter_id"},
				column{title: "Medium", label: "medium"},
				column{title: "Volume", expr: billed("billing_volume_cubic_meters", ""), style: number(units.CubicMeter, 3)},
				column{title: "Energy", expr: billed("billing_energy_joules", toKWh), style: number(kWh, 1)},
				column{title: "Allocation units", expr: billed("billing_heat_cost_allocation_units", ""), style: number(plain, 0)},
			)}},
		},
	}
}
