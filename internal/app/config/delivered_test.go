package config

import (
	"path/filepath"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestKeysAsDeliveredOpenTheirMeters(t *testing.T) {
	const folder = "testdata/delivered/"
	paths, _ := filepath.Glob(folder + "[^f]*")
	further, _ := filepath.Glob(folder + "f*.csv")
	if paths = append(paths, further...); len(paths) != 15 {
		t.Fatalf("found %d lists", len(paths))
	}
	for _, path := range paths {
		c, err := Load(Flags{KeyFile: path, KeyFilePassword: "Sample123"})
		if err != nil {
			t.Error(err)
			continue
		}
		opened := 0
		decoder, _ := decoders.New(decoders.Options{Keys: c.Keyring("")}, func(telegram *meter.Telegram) { opened += min(len(telegram.Values), 1) })
		_, _ = decoder.Write([]byte(testkit.ReadFile(t, folder+"frames.hex")))
		if decoder.Flush(); opened != 2 || len(c.Meters) != 2 {
			t.Errorf("%s lists %d meters and opens %d: %s", path, len(c.Meters), opened, c.Columns)
		}
	}
	for password, want := range map[string]string{"": "give its password", "wrong": "does not open"} {
		_, err := Load(Flags{KeyFile: folder + "kamstrup.kem", KeyFilePassword: password})
		wantError(t, err, want)
	}
}

func TestNamesAndLocationsInKeyLists(t *testing.T) {
	for text, want := range map[string]string{
		"Name;Raum;id;key\nMüller;Bad;1;<A>\nMüller;Küche;2;<B>": "Müller Bad@Müller|Müller Küche@Müller|",
		"name,id,key,location\nx,1,<A>,Top 1\nx,2,<B>,":          "x 00000001@Top 1|x 00000002@x|",
		"Compteur;Clé;Nom;Logement\n1;<A>;eau;A":                 "eau@A|",
		"id;key;Nom\n1;<A>;not a name today":                     "@|",
		"foo;bar\n12345678;<A>":                                  "@|",
	} {
		got := ""
		for _, m := range mustLoad(t, Flags{}, files{"keys.csv": withKeys(text)}).Meters {
			got += m.Name + "@" + m.Location + "|"
		}
		same(t, text, got, want)
	}
}
