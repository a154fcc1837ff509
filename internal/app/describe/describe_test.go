package describe

import (
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestMainValue(t *testing.T) {
	var (
		imported = meter.Value{Quantity: meter.Energy, Direction: meter.Import}
		exported = meter.Value{Quantity: meter.Energy, Direction: meter.Export}
		tariff   = meter.Value{Quantity: meter.Energy, Direction: meter.Import, Tariff: 1}
		volume   = meter.Value{Quantity: meter.Volume}
		units    = meter.Value{Quantity: meter.HeatCostAllocation}
		room     = meter.Value{Quantity: meter.ExternalTemperature}
	)
	for name, c := range map[string]struct {
		values []meter.Value
		want   meter.Value
	}{
		"electricity": {[]meter.Value{tariff, exported, imported}, imported},
		"heat":        {[]meter.Value{volume, imported}, imported},
		"water":       {[]meter.Value{room, volume}, volume},
		"allocator":   {[]meter.Value{room, units}, units},
		"only power":  {[]meter.Value{{Quantity: meter.Power}}, meter.Value{}},
	} {
		if got, found := MainValue(c.values); got != c.want || found != (c.want != meter.Value{}) {
			t.Errorf("%s: got %+v, %t", name, got, found)
		}
	}
}
