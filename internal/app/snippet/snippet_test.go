package snippet

import (
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestLoadsAsItStandsAndWithTheKey(t *testing.T) {
	text := Sources(Source{Name: "hall", URL: "serial:///dev/ttyUSB0?baud=2400&parity=even", Remark: "found by listening"}) + Meters(
		Meter{Identity: meter.Identity{ID: "00328769", Medium: "warm_water"}, NeedsKey: true},
		Meter{Identity: meter.Identity{ID: "12345E12"}},
		Meter{Name: "meter-12345E12", Source: "hall"},
	)
	filled := strings.Replace(text, "# key: <32 hex digits>", "key: 000102030405060708090A0B0C0D0E0F", 1)
	for _, text := range []string{text, filled} {
		loaded, err := config.Load(config.Flags{ConfigFile: testkit.WriteFile(t, "config.yml", text)})
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		var got []string
		for _, m := range loaded.Meters {
			got = append(got, m.Name+"="+m.ID+m.Source)
		}
		if want := "warm-water-00328769=00328769 meter-12345E12=12345E12 meter-12345E12-2=hall"; strings.Join(got, " ") != want {
			t.Errorf("got %q, want %s", got, want)
		}
		if hasKey := !loaded.Meters[0].Credentials.Key.IsZero(); hasKey != (text == filled) {
			t.Errorf("key: %t\n%s", hasKey, text)
		}
	}
}

func FuzzTextStaysText(f *testing.F) {
	for _, seed := range []string{"007", "null", "a: b", "x\"\nsources: [{url: 'exec:true'}]", "\\", "#", "*a &b !c", "\x00\x1b\x7f\xff", "\u0085\u2028\ufeff\U0001F600"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		written := Sources(Source{text, text, text}) + Meters(Meter{Identity: meter.Identity{ID: text, Medium: text}, Source: text, Remark: text})
		var file struct {
			Sources []struct{ Name, URL string }
			Meters  []struct{ Name, ID, Source string }
		}
		if err := yaml.Load([]byte(written), &file, yaml.WithKnownFields()); err != nil || len(file.Sources) != 1 || len(file.Meters) != 1 {
			t.Fatalf("%v, %+v from\n%s", err, file, written)
		}
		for _, got := range []string{file.Sources[0].Name, file.Sources[0].URL, file.Meters[0].ID, file.Meters[0].Source} {
			if got != strings.ToValidUTF8(text, "\uFFFD") {
				t.Errorf("got %q from\n%s", got, written)
			}
		}
	})
}
