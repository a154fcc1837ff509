package words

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
		"electricity":  {[]meter.Value{tariff, exported, imported}, imported},
		"heat":         {[]meter.Value{volume, imported}, imported},
		"water":        {[]meter.Value{room, volume}, volume},
		"allocator":    {[]meter.Value{room, units}, units},
		"net register": {[]meter.Value{{Quantity: meter.Power}, {Quantity: meter.NetEnergy}}, meter.Value{Quantity: meter.NetEnergy}},
		"room sensor":  {[]meter.Value{{Quantity: meter.Humidity}, {Quantity: meter.RoomTemperature}}, meter.Value{Quantity: meter.RoomTemperature}},
		"only power":   {[]meter.Value{{Quantity: meter.Power}}, meter.Value{}},
	} {
		if got, found := MainValue(c.values); got != c.want || found != (c.want != meter.Value{}) {
			t.Errorf("%s: got %+v, %t", name, got, found)
		}
	}
}

func TestLabelFitsTheKindOfMeter(t *testing.T) {
	energy := meter.Value{Quantity: meter.Energy, Direction: meter.Import}
	for _, c := range []struct {
		medium string
		value  meter.Value
		want   string
	}{
		{"electricity", meter.Value{Quantity: meter.Energy, Direction: meter.Import, Tariff: 1}, "Energy import, tariff 1"},
		{"electricity", meter.Value{Quantity: meter.Voltage, Phase: 1}, "Voltage L1"},
		{"electricity", meter.Value{Quantity: meter.Power, Direction: meter.Export, Phase: 3}, "Power export L3"},
		{"electricity", meter.Value{Quantity: meter.Power, Direction: meter.Net}, "Power"},
		{"", energy, "Energy import"},
		{"heat", energy, "Heat energy"},
		{"heat", meter.Value{Quantity: meter.Energy, Direction: meter.Export}, "Heat energy export"},
		{"heat", meter.Value{Quantity: meter.Power, Direction: meter.Import}, "Power"},
		{"cooling", energy, "Cooling energy"},
		{"gas", energy, "Energy"},
		{"room_sensor", meter.Value{Quantity: meter.ExternalTemperature}, "Temperature"},
		{"water", meter.Value{Quantity: meter.ExternalTemperature}, "Ambient temperature"},
		{"warm_water", meter.Value{Quantity: meter.FlowTemperature}, "Water temperature"},
		{"heat", meter.Value{Quantity: meter.FlowTemperature}, "Flow temperature"},
	} {
		if got := Label(c.medium, c.value); got != c.want {
			t.Errorf("%s: got %q, want %q", c.medium, got, c.want)
		}
	}
}

func TestEveryQuantityHasItsOwnLabel(t *testing.T) {
	for _, medium := range []string{"electricity", "heat", "water", "room_sensor"} {
		seen := map[string]bool{"": true}
		for quantity := meter.Energy; quantity.String() != ""; quantity++ {
			label := Label(medium, meter.Value{Quantity: quantity})
			if seen[label] {
				t.Errorf("%s of %s has the label %q", quantity, medium, label)
			}
			seen[label] = true
		}
	}
}

func TestBillingLabel(t *testing.T) {
	for want, value := range map[string]meter.BillingValue{
		"Heat energy on 2025-12-31": {Quantity: meter.Energy, Date: meter.Date{Year: 2025, Month: 12, Day: 31}},
		"Volume on the due date":    {Quantity: meter.Volume},
	} {
		if got := BillingLabel("heat", value); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
