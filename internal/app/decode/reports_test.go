package decode_test

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/decode"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// report is an input that was made up after a public bug report about another program.
type report struct {
	Name, Text, Key string
	AuthKey         string `json:"auth_key"`
	MeterID         string `json:"meter_id"`
	Frames          []string
	Expect          map[string]float64
	MayBeSilent     bool `json:"may_be_silent"`
}

func (r report) For(string) (all []meter.Credentials) {
	key, err := meter.ParseKey(r.Key)
	if authKey, _ := meter.ParseKey(r.AuthKey); err == nil {
		all = append(all, meter.Credentials{Key: key, AuthKey: authKey})
	}
	return all
}

func (report) Listed() []meter.Credentials { return nil }

func (r report) input() string { return r.Text + strings.Join(r.Frames, "\n") }

func reports(t testing.TB) (all []report) {
	text, err := os.ReadFile("testdata/reports.jsonl")
	for line := range bytes.Lines(text) {
		all = append(all, report{})
		err = json.Unmarshal(line, &all[len(all)-1])
	}
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestWhatUsersOfOtherProgramsHaveReported(t *testing.T) {
	names := map[meter.Value]string{
		{Quantity: meter.Volume}: "volume_m3", {Quantity: meter.Energy, Direction: meter.Import}: "energy_import_wh",
		{Quantity: meter.Power, Direction: meter.Net}: "power_net_w", {Quantity: meter.Power, Direction: meter.Import}: "power_import_w",
		{Quantity: meter.CoolingEnergy}: "cooling_energy_wh", {Quantity: meter.RoomTemperature}: "room_temperature_c", {Quantity: meter.Current, Phase: 1}: "current_l1_a",
		{Quantity: meter.Energy, Direction: meter.Import, Tariff: 1}: "only_tariff",
	}
	for _, r := range reports(t) {
		got, id := map[string]float64{}, ""
		_, err := decode.Each(strings.NewReader(r.input()), decoders.Options{Keys: r}, func(telegram *meter.Telegram) {
			id = telegram.Meter.ID
			for _, v := range telegram.Values {
				if v.Unit == meter.Joule {
					v.Number /= 3600
				}
				got[names[meter.Value{Quantity: v.Quantity, Direction: v.Direction, Phase: v.Phase, Tariff: v.Tariff}]] = v.Number
			}
		})
		if _, hasTotal := got["energy_import_wh"]; !hasTotal && !r.MayBeSilent {
			got["energy_import_wh"] = got["only_tariff"]
		}
		if err != nil || r.MeterID != "" && id != r.MeterID {
			t.Errorf("%s: meter %q, %v", r.Name, id, err)
		}
		for _, name := range names {
			want, expected := r.Expect[name]
			if number, found := got[name]; expected && (found || !r.MayBeSilent) && math.Abs(number-want) > 1e-6 {
				t.Errorf("%s: %s is %v, want %v", r.Name, name, number, want)
			}
		}
	}
}

func TestFramesAreFoundHoweverTheyAreWrittenDown(t *testing.T) {
	const water = "1844AE4C4513772068077A090000200413D1FA0000023B0000"
	p1 := reports(t)[len(reports(t))-1].Text
	p1 = strings.ReplaceAll(p1, "[09:15:00][D][data:265]: ", "")
	for name, text := range map[string]string{
		"FHEM":            "2026.03.10 09:15:00 5: CUL/RAW: /" + water,
		"ioBroker":        `{"type":"Buffer","data":[24,68,174,76,69,19,119,32,104,7,122,9,0,0,32,4,19,209,250,0,0,2,59,0,0]}`,
		"dotted":          "[D][wmbus:090]: Frame: 18.44.AE.4C.45.13.77.20.68.07.7A.09.00.00.20.04.13.D1.FA.00.00.02.3B.00.00 (25)",
		"link":            "see https://example.org/analyze/" + water + ":auto for it",
		"indented P1":     "    " + strings.ReplaceAll(p1, "\n", "\n    "),
		"trailing spaces": strings.ReplaceAll(p1, "\n", "  \r\n"),
		"mixed line ends": strings.Replace(p1, "\n", "\r\n", 4),
		"double spaced":   strings.ReplaceAll(p1, "\n", "\n\n"),
		"P1 in JSON":      `{"telegram":"` + strings.NewReplacer("\n", `\r\n`, `\`, `\\`).Replace(p1) + `"}`,
	} {
		read := 0
		failed, err := decode.Each(strings.NewReader(text), decoders.Options{}, func(telegram *meter.Telegram) { read += min(len(telegram.Values), 1) })
		if read != 1 || failed != 0 || err != nil {
			t.Errorf("%s: %d read, %d failed, %v", name, read, failed, err)
		}
	}
}

func FuzzPastedText(f *testing.F) {
	for _, r := range reports(f) {
		f.Add(r.input())
	}
	keys := reports(f)[2]
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = decode.Each(strings.NewReader(text), decoders.Options{Keys: keys, Registers: true}, func(telegram *meter.Telegram) {
			for _, v := range telegram.Values {
				if telegram.Err != nil || math.IsNaN(v.Number) || math.IsInf(v.Number, 0) {
					t.Errorf("got %+v", telegram)
				}
			}
		})
	})
}
