package mbus

import (
	"fmt"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func billed(t *meter.Telegram) string {
	var all []string
	for _, b := range t.Billing {
		all = append(all, strings.Join(strings.Fields(fmt.Sprint(b.Date, " ", b.Number, " ", b.Unit)), " "))
	}
	return strings.Join(all, "; ")
}

func TestBillingValues(t *testing.T) {
	const total, stored, newYear = "0413 88130000", "4413 E8030000", "426C 3F3C"
	for name, c := range map[string]struct {
		from          mbusframe.Address
		records, want string
	}{
		"with its date":              {water, total + stored + newYear, "2025-12-31 1 m³"},
		"yearly and monthly":         {water, newYear + stored + "840413 D0070000 82046C 5F31", "2025-12-31 1 m³; 2026-01-31 2 m³"},
		"one day twice":              {water, newYear + stored + "840413 E8030000 82046C 3F3C", "2025-12-31 1 m³"},
		"one minute before midnight": {water, stored + "446D 3B173F3C", "2025-12-31 1 m³"},
		"from an hourly log":         {water, stored + "446D 000E3F3C", ""},
		"without a date":             {water, total + stored + "840113 D0070000", "1 m³"},
		"without a date, too high":   {water, "0413 01000000" + stored, ""},
		"due every year":             {water, stored + "426C FFFC", "1 m³"},
		"only the next due date":     {water, stored + "42EC7E 5F3C", "1 m³"},
		"due in the future":          {water, "026C 2131" + stored + newYear, ""},
		"date FFFF":                  {water, stored + "426C FFFF", ""},
		"January 2000":               {water, stored + "426C 1F01", ""},
		"all F":                      {water, "4413 FFFFFFFF" + newYear, ""},
		"80000000 in BCD":            {water, "4C13 00000080" + newYear, ""},
		"during an error":            {water, "7413 E8030000" + newYear, ""},
		"backflow, tariff, subunit":  {water, "44933C E8030000 C41013 E8030000 C44013 E8030000" + newYear, ""},
		"forward beside plain":       {water, "44933B 01000000" + stored + newYear, "2025-12-31 1 m³"},
		"heat":                       {heat, "4406 05000000" + stored + newYear, "2025-12-31 5000 Wh; 2025-12-31 1 m³"},
		"electricity without a date": {powerline, "4406 05000000", ""},
	} {
		if got := billed(newRig().read(mbusframe.Radio(0x44, c.from, unhex("7A 01 00 0000"+c.records)))); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestFurtherQuantitiesStayRegistersToo(t *testing.T) {
	for _, c := range []struct {
		from         mbusframe.Address
		record, want string
	}{
		{water, "04933C 0F000000", "reverse_volume 0.015 m³"},
		{water, "02FD74 6400", "battery_remaining 100 d"},
		{water, "01FD74 62", ""},
		{device("AXI", 0x10, 0x07), "01FD74 62", "battery_level 98 %"},
		{water, "02FD46 100E", "battery_voltage 3.6 V"},
		{device("ABC", 1, 0x19), "02FD46 100E", ""},
		{water, "0269 6600", "pressure 1.02 bar"},
		{device("ABC", 1, 0x1B), "027C03324F43 9001", "carbon_dioxide 400 ppm"},
		{device("ABC", 1, 0x0D), "04863C 02000000", "cooling_energy 2000 Wh"},
		{device("ABC", 1, 0x0D), "841006 02000000", ""},
		{device("EFE", 1, 0x0D), "841006 02000000", "cooling_energy 2000 Wh"},
		{device("EFE", 1, 0x04), "841006 02000000", ""},
	} {
		got := newRig().read(mbusframe.Radio(0x44, c.from, unhex("7A 01 00 0000"+c.record)))
		if outcome(got) != c.want || len(got.Registers) != 1 || (got.Notice == noReadingNotice) != (c.want == "" && got.KnownHazards == 0) {
			t.Errorf("%s of %v: got %q, %v and the notice %q", c.record, c.from, outcome(got), got.Registers, got.Notice)
		}
	}
}

func TestAlarmsNeedAKnownModel(t *testing.T) {
	for _, c := range []struct {
		from                  mbusframe.Address
		status, records, want string
		known                 bool
	}{
		{device("KAM", 0x1B, 0x16), "00", "02FF20 7500", "leak dry", true},
		{device("KAM", 0x1B, 0x16), "00", "02FF20 7000", "", true},
		{device("KAM", 0x1B, 0x16), "00", "0413 01000000", "", false},
		{device("AXI", 0x10, 0x07), "A0", "0413 01000000", "burst", true},
		{device("BMT", 0x13, 0x07), "01", "0413 01000000", "", true},
		{device("BMT", 0x13, 0x07), "03", "0413 01000000", "leak", true},
		{water, "E0", "02FF20 FF00 02FD17 FFFF", "", false},
	} {
		got := newRig().read(mbusframe.Radio(0x44, c.from, unhex("7A 01"+c.status+"0000"+c.records)))
		if strings.Join(got.Hazards.Names(), " ") != c.want || (got.KnownHazards != 0) != c.known {
			t.Errorf("%+v: got %v of %v", c, got.Hazards.Names(), got.KnownHazards.Names())
		}
	}
}
