package mbus

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

type recordCase struct{ name, records, want string }

func expectRecords(t *testing.T, from mbusframe.Address, cases []recordCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			expect(t, newRig().read(mbusframe.Telegram{Meter: from, Payload: unhex(c.records)}.Wired()), c.want)
		})
	}
}

func TestUnitsAndCodings(t *testing.T) {
	expectRecords(t, heat, []recordCase{
		{"kWh", "04 06 0A000000", "energy import 10000 Wh"},
		{"MJ", "0C 0E 34120000", "energy import 1234000000 J"},
		{"MWh", "02 FB00 0500", "energy import 500000 Wh"},
		{"GJ", "02 FB09 0500", "energy import 5000000000 J"},
		{"Mcal", "02 FB0D 0100", "energy import 4186800 J"},
		{"J/h", "02 33 2400", "power net 10 W"},
		{"litres a minute", "01 44 02", "flow 0.12 m³/h"},
		{"cubic feet", "02 FB20 E803", "volume 28.316846592 m³"},
		{"US gallons", "02 FB22 1027 02 FB25 0100", "volume 3.785411784 m³; flow 0.22712470704 m³/h"},
		{"Fahrenheit", "02 FB5B D400", "flow_temperature 100 °C"},
		{"scaling VIFE", "02 93 75 0A00", "volume 0.001 m³"},
		{"times 1000", "02 93 7D 0A00", "volume 10 m³"},
		{"no-error VIFE", "02 93 00 0A00", "volume 0.01 m³"},
		{"negative binary", "03 2B 86F1FF", "power net -3706 W"},
		{"negative BCD", "0B 3B 0200F0", "flow -0.002 m³/h"},
		{"float", "05 5F 0000AC41", "return_temperature 21.5 °C"},
		{"48 and 64 bits", "06 13 000000000100 07 03 0000000000010000", "volume 4294967.296 m³; energy import 1.09951162778e+12 Wh"},
		{"variable length", "0D 13 C2 3412 0D 5A D1 40 0D 2B E1 07", "volume 1.234 m³; flow_temperature -4 °C; power net 7 W"},
		{"humidity", "02 FB1A 9102 02 65 1E09", "humidity 65.7 %; external_temperature 23.34 °C"},
		{"humidity in plain text", "02 FC 03 485225 74 D411", "humidity 45.64 %"},
		{"empty DIFE", "84 00 13 01000000", "volume 0.001 m³"},
	})
}

func TestOnlyACurrentValueOfTheMainUnitCounts(t *testing.T) {
	expectRecords(t, heat, []recordCase{
		{"due date", "44 13 01000000 8401 13 01000000", ""},
		{"extremes", "12 3B 0100 22 5B 0100", ""},
		{"during an error", "34 13 01000000", ""},
		{"subunit", "8440 13 01000000", ""},
		{"second register", "8410 06 01000000", ""},
		{"per pulse", "04 9028 0B000000", ""},
		{"duration beyond a limit", "04 BE50 71BBB000", ""},
		{"error VIFE", "04 9315 01000000", ""},
		{"future", "04 937E 01000000", ""},
		{"manufacturer's VIFE", "04 937F 01000000 04 ABFF01 01000000", ""},
		{"backward", "04 933C 01000000 04 863C 01000000", ""},
		{"battery voltage", "01 FD48 1D", "battery_voltage 2.9 V"},
		{"BCD with letters", "0C 13 DDEB0000", ""},
		{"NaN and infinity", "05 2B 0000C0FF 05 3B 0000807F", ""},
		{"marked invalid", "02 2B 0080", ""},
		{"negative total", "04 13 FFFFFFFF", ""},
		{"total at its field's maximum", "04 13 FFFFFF7F", ""},
		{"no sensor", "02 59 F0D8 01 67 7F 02 5D FF7F", ""},
		{"humidity over 100", "01 FB1B 65", ""},
		{"text", "0D 13 02 3231", ""},
		{"forward alone", "04 863B 01000000", "energy import 1000 Wh"},
		{"plain before forward", "04 933B 02000000 04 13 01000000", "volume 0.001 m³"},
		{"gas at base conditions", "04 933E 01000000", "volume 0.001 m³"},
		{"first of two", "04 13 01000000 04 13 02000000", "volume 0.001 m³"},
		{"second cannot stand in", "0C 13 FFFFFFFF 0C 13 02000000", ""},
	})
	allocator := mbusframe.Address{Manufacturer: "ABC", Type: mbusframe.HeatCostAllocator}
	expectRecords(t, allocator, []recordCase{{"allocator", "0B 6E 341200 02 03 0100 02 3B 0100", "heat_cost_allocation 1234"}})
}

func TestElectricity(t *testing.T) {
	expectRecords(t, powerline, []recordCase{
		{"directions", "02 03 0100 02 833C 0200", "energy import 1 Wh; energy export 2 Wh"},
		{"forward before plain", "02 03 0100 02 833B 0200", "energy import 2 Wh"},
		{"tariffs", "8210 03 0100 828010 833C 0200", "energy import T1 1 Wh; energy export T4 2 Wh"},
		{"reactive", "02 FB8273 0100 02 FB943C 0200", "reactive_energy import 1 varh; reactive_power export 2 var"},
		{"signed power", "02 2B FEFF", "power net -2 W"},
		{"power beside an export", "02 2B 0100 02 AB3C 0000", "power import 1 W; power export 0 W"},
		{"signed power beside both", "02 2B FEFF 02 AB3B 0000 02 AB3C 0200", "power import 0 W; power export 2 W"},
		{"signed power beside an export", "02 2B FEFF 02 AB3C 0200", "power export 2 W"},
		{"phases", "02 FDC8FC02 FD08 02 FDD9FC03 0100 02 ABFC01 0500", "voltage L2 230.1 V; current L3 0.001 A; power net L1 5 W"},
		{"manufacturer's phases", "02 FDC8FF01 FD08 02 ABFF8200 0500 02 ABFF00 0600", "voltage L1 230.1 V; power net L2 5 W; power net 6 W"},
		{"mean of the phases", "02 FDD9FF00 0100", ""},
		{"between phases", "02 FDC8FC05 A00F 02 FDC8FF05 A00F", ""},
		{"energy of one phase", "02 83FC01 0100 02 83FF01 0100", ""},
		{"single phase", "02 FD48 FD08 02 FB2E F401", "voltage L1 230.1 V; frequency 50 Hz"},
		{"battery", "02 03 0100 02 FD46 100E", "energy import 1 Wh"},
		{"lone voltage between phases", "02 FD48 A00F 02 FD59 0300", ""},
		{"one current beside three voltages", "02 FD59 0300 02 FDC8FF01 FD08 02 FDC8FF02 FD08", "voltage L1 230.1 V; voltage L2 230.1 V"},
		{"sum beside phases", "02 FD59 0300 02 FDD9FC02 0100", "current L2 0.001 A"},
		{"phases by place alone", "02 FD48 FD08 02 FD48 FD08 02 2B 0100 02 2B 0200 02 2B 0300", ""},
		{"power of a tariff", "8210 2B 0100", ""},
		{"limit", "02 ABC8FC10 0100", ""},
	})
}

func TestElectricityBehindADeviceTypeThatNamesNoMedium(t *testing.T) {
	expectRecords(t, adapter, []recordCase{
		{"export", "02 03 0100 02 833C 0200 02 2B 0000 02 AB3C 0500", "energy import 1 Wh; energy export 2 Wh; power import 0 W; power export 5 W"},
		{"cooling", "02 03 0100 02 833C 0200 02 13 0300", "energy import 1 Wh; volume 0.003 m³"},
		{"battery", "02 03 0100 02 FD46 100E", "energy import 1 Wh"},
	})
}

func TestGrammar(t *testing.T) {
	const litre = " 04 13 01000000 "
	expectRecords(t, water, []recordCase{
		{"filler", "2F" + litre + "2F2F 01 5B 14 2F", "volume 0.001 m³; flow_temperature 20 °C"},
		{"manufacturer's data", litre + "0F 01 5B 14", "volume 0.001 m³"},
		{"erased tail", litre + "FFFFFFFFFFFF", "volume 0.001 m³"},
		{"zeros at the end", litre + "000000", "volume 0.001 m³"},
		{"erased, then filler", litre + "FFFF2F2F", "volume 0.001 m³"},
		{"text after the VIFEs", "02 FC A2 73 04 6C616769 0100" + litre, "volume 0.001 m³"},
		{"no text in either place", "02 FC A2 73 02 0102 0100" + litre, "malformed"},
		{"VIF 7B alone", "0C 7B 02030000" + litre, "volume 0.001 m³"},
		{"16 binary bytes", "0D 7C 02 5750 F0" + strings.Repeat("AB", 16) + litre, "volume 0.001 m³"},
		{"ten DIFEs", "81" + strings.Repeat("80", 9) + "01 13 00" + litre, "volume 0.001 m³"},
		{"eleven DIFEs", "81" + strings.Repeat("80", 10) + "01 13 00" + litre, "malformed"},
		{"eleven VIFEs", "01 93" + strings.Repeat("80", 10) + "00 00" + litre, "malformed"},
		{"reserved DIF", litre + "3F 00", "malformed"},
		{"reserved length", litre + "0D 13 FA 00", "malformed"},
		{"cut short", litre + "04 3B 01", "malformed"},
	})
}

func TestRadioTailThatIsNoRecord(t *testing.T) {
	for tail, want := range map[string]string{"DE47": readingText, "046D1E02": readingText, "0E03 01020304": "malformed"} {
		expect(t, newRig().read(mbusframe.Telegram{Meter: water, Payload: slices.Concat(reading, unhex(tail))}.Wireless()), want)
	}
}

func TestTooManyRecords(t *testing.T) {
	m := mbusframe.Telegram{Meter: water, Payload: slices.Repeat(unhex("01 13 01"), 400)}
	expect(t, newRig().read(m.WiredFragments(200)...), "malformed")
}

func TestFaultIsExplainedWithTheRecordsBeforeIt(t *testing.T) {
	got := newRig().read(mbusframe.Telegram{Meter: water, Payload: unhex("04 13 01000000 04 3B 01")}.Wired())
	if got.Err.Detail != "application layer: record 2 at byte 6: the record runs past the end" || !strings.Contains(explanation(got), "04 13: volume: 0.001 m³") {
		t.Errorf("got %v after\n%s", got.Err, explanation(got))
	}
}

func TestMoreRecords(t *testing.T) {
	for _, more := range []bool{true, false} {
		got := newRig().read(mbusframe.Telegram{Meter: water, Payload: reading, More: more}.Wired())
		if expect(t, got, readingText); got.More != more {
			t.Errorf("More is %t", got.More)
		}
	}
}

func TestRegisters(t *testing.T) {
	payload := unhex("04 13 01000000  04 13 02000000  44 13 03000000  42 6C 9F2C  12 3B 0400  02 FD17 0080" +
		"0C 78 78563400  0D FD0C 03 334B42  0D FD11 02 1B41  01 FC 74 02 6C67 05  4C 14 FFFFFFFF  0F 0102")
	want := []meter.Register{
		{Name: "0413_2", Description: "volume", Number: 0.002, Unit: "m³"},
		{Name: "4413", Description: "volume, storage 1", Number: 0.003, Unit: "m³", Storage: 1},
		{Name: "426C", Description: "date, storage 1", Text: "2020-12-31", Storage: 1},
		{Name: "123B", Description: "flow, maximum", Number: 0.004, Unit: "m³/h"},
		{Name: "02FD17", Description: "error flags", Number: 0x8000},
		{Name: "0C78", Description: "fabrication number", Text: "00345678"},
		{Name: "0DFD0C", Description: "model", Text: "BK3"},
		{Name: "0DFD11", Description: "customer", Text: "1B41"},
		{Name: "01FC74026C67", Description: "gl", Number: 0.05},
		{Name: "0F", Description: "manufacturer's data", Text: "0102"},
	}
	data := mbusframe.Telegram{Meter: water, Payload: payload}.Wired()
	if diff := cmp.Diff(want, newRig().read(data).Registers); diff != "" {
		t.Error(diff)
	}
	if got := newRig().quiet().read(data); got.Registers != nil || got.Layers != nil {
		t.Errorf("got %+v unasked", got)
	}
}

func TestFixedDataStructure(t *testing.T) {
	for fields, want := range map[string]string{
		"00 05 69 21430000 50000000": "energy import 4321000 Wh; volume 0.05 m³",
		"80 0E 6C 00010000 02000000": "energy import 256000000 J; volume 2 m³",
		"40 05 69 21430000 50000000": "",
		"00 E9 7E 02000000 01000000": "volume 0.002 m³",
		"00 05 7F 2E430000 50000000": "",
	} {
		got := newRig().read(mbusframe.Long(0x08, 1, unhex("73 78563412 0A"+fields)))
		if expect(t, got, want); got.Meter.ID != "12345678" || got.Meter.Medium != "heat" && got.Meter.Medium != "water" {
			t.Errorf("got %+v", got.Meter)
		}
	}
}

func TestRecordsOfTheSimulator(t *testing.T) {
	expect(t, newRig().read(mbusframe.Telegram{Meter: powerline, Payload: mbusframe.Records(
		mbusframe.Energy(5).InTariff(4).Export(), mbusframe.Energy(6).OfSubunit(2), mbusframe.ReactiveEnergy(7), mbusframe.ReactivePower(-8),
		mbusframe.Voltage(230.1).OnPhase(2), mbusframe.Current(1.5).OnPhase(3), mbusframe.Power(9).As(mbusframe.Maximum),
	)}.Wired()), "energy export T4 5 Wh; reactive_energy import 7 varh; reactive_power net -8 var; voltage L2 230.1 V; current L3 1.5 A")
	expect(t, newRig().read(mbusframe.Telegram{Meter: heat, Payload: mbusframe.Records(
		mbusframe.ReturnTemperature(40.25), mbusframe.ExternalTemperature(-3), mbusframe.Humidity(55.5), mbusframe.AllocatorUnits(12),
		mbusframe.Number(mbusframe.BCD4, -40, 0x5A), mbusframe.Number(mbusframe.Float32, 3, 0x2B),
	)}.Wired()), "return_temperature 40.25 °C; external_temperature -3 °C; humidity 55.5 %; heat_cost_allocation 12; flow_temperature -4 °C; power net 3 W")
}
