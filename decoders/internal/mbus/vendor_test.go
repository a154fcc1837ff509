package mbus

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func device(manufacturer string, version, deviceType byte) mbusframe.Address {
	return mbusframe.Address{Manufacturer: manufacturer, ID: 0x11223344, Version: version, Type: deviceType}
}

// walkBy is a Qundis block with its first 22 bytes given.
func walkBy(start string) string { return "0D FF5F 35" + start + strings.Repeat("00", 31) }

func TestProfiles(t *testing.T) {
	const short = "7A 01 00 0000 "
	for _, c := range []struct {
		from                        mbusframe.Address
		body, profile, medium, want string
	}{
		{device("TCH", 0x74, 0x62), "A2 06 9F25 6400 B029 1700 0000", "techem", "warm_water", "volume 12.3 m³"},
		{device("TCH", 0x50, 0x72), "A2 0C00 7C31 000001 00", "techem", "water", "volume 6553.6 m³"},
		{device("TCH", 0x45, 0x43), "A1 00 9F27 000001 60 050000", "techem", "heat", "energy import 65541000 Wh"},
		{device("TCH", 0x27, 0xC3), "A2 12 9F25 0A0000 A8 020000", "techem", "heat", "energy import 12000000 J"},
		{device("TCH", 0x69, 0x80), "A0 11 9F27 0204 8004 2A00", "techem", "heat_cost_allocator", "heat_cost_allocation 42"},
		{device("BFW", 0x02, 0x08), short + "2F2F 011F0203 0102 0000", "bfw", "heat_cost_allocator", "heat_cost_allocation 258"},
		{device("QDS", 0x18, 0x07), "78" + walkBy("0082 000000 0000 07C1 13 FFFF 56341200 BF2C 00100000"), "qundis", "water", "volume 123.456 m³"},
		{device("QDS", 0x35, 0x37), "78 0779 88776655 9344 47 04" + walkBy("0082 000000 0000 07C0 06 FFFF 14000000 FFFF FFFFFFFF"), "qundis", "heat", "energy import 14000 Wh"},
		{device("GSS", 1, 2), "78 828040 FD48 FD08 82C040 FD5B 0200", "gran-system", "electricity", "voltage L2 230.1 V; current L3 0.2 A"},
		{device("NZR", 0, 2), short + "8203 FD49 E600 8201 2B 0500 8201 03 0500", "nzr", "electricity", "voltage L3 230 V; power net L1 5 W"},
		{device("ESY", 1, 2), short + "02 A9FF03 F401", "phase-in-vife", "electricity", "power net L3 5 W"},
		{device("SEC", 0x15, 2), short + "0783FF09 0700000000000000 05FF0B 00004842", "schneider-iem3000", "electricity", "energy export 7 Wh; frequency 50 Hz"},
		{device("SEC", 0x15, 2), short + "0503 00004842 05FF0A 0000C03F", "schneider-iem3000", "electricity", ""},
		{device("IME", 0x66, 2), short + "849010FF80843B 05000000 849020FF8748 FD080000", "ime", "electricity", "energy import 50 Wh; voltage L2 230.1 V"},
		{device("IME", 0x1D, 2), short + "8E5004 120000000000 05FF5A 0000FA43", "ime", "electricity", "energy import 120 Wh; frequency 50 Hz"},
		{device("TEC", 0x10, 1), short + "0167 09 0A14 6045", "tecson", "oil", "external_temperature 9 °C"},
	} {
		got := newRig().read(mbusframe.Radio(0x44, c.from, unhex(c.body)))
		if expect(t, got, c.want); got.Profile != c.profile || got.Meter.Medium != c.medium || got.Notice != "" && c.want != "" {
			t.Errorf("%s: got profile %q, medium %q, notice %q", c.profile, got.Profile, got.Meter.Medium, got.Notice)
		}
	}
}

func TestFormatThatIsNotKnownIsNoValueAndNoError(t *testing.T) {
	for name, c := range map[string]struct {
		from mbusframe.Address
		body string
	}{
		"manufacturer's CI":        {water, "A0 0413 01000000"},
		"only manufacturer's data": {water, "7A 01 00 0000 0F 0413 01000000"},
		"records that are noise":   {water, "7A 01 00 0000 0000 0000 0000 0013 0000 0113 07"},
		"another Techem version":   {device("TCH", 0x01, 0x72), "A2 06 9F25 6400 B029 1700"},
		"Techem cut short":         {device("TCH", 0x74, 0x72), "A2 06 9F25 6400"},
		"Qundis block without BCD": {device("QDS", 0x18, 0x07), "78" + walkBy("0082 000000 0000 07C1 13 FFFF 5A341200 BF2C 00100000")},
		"Apator":                   {device("APA", 0x05, 0x07), "7A 01 00 0000 0413 01000000"},
		"Diehl's scrambler":        {device("HYD", 0x89, 0x60), "7A 01 00 107D 0413 01000000"},
	} {
		got := newRig().read(mbusframe.Radio(0x44, c.from, unhex(c.body)))
		if outcome(got) != "" || got.Kind != meter.Data || got.Notice != ownFormatNotice {
			t.Errorf("%s: got %q with the notice %q", name, outcome(got), got.Notice)
		}
	}
}

func TestLayoutUnderMode5NeedsMoreThan2F2F(t *testing.T) {
	m := mbusframe.Telegram{Meter: device("BFW", 2, 8), Security: mbusframe.Mode5, Key: secret, Payload: unhex("011F0203 0102")}
	expect(t, newRig(secret).read(m.Wireless()), "heat_cost_allocation 258")
	m.Payload = slices.Concat(m.Payload, otherSecret[:8])
	expect(t, newRig(secret).read(m.Wireless()), "")
}

func TestAMIS(t *testing.T) {
	m := mbusframe.Telegram{
		Meter: mbusframe.Address{Manufacturer: "SAM", Version: 1, Type: 0x0E}, C: 0x73, Primary: 0xF0, CI: 0x5B, Security: mbusframe.Mode5, Key: secret,
		Payload: unhex("0403 01000000 8410FB8273 02000000 8410FB82F33C 03000000 042B 04000000 04AB3C 00000000 0483FF04 05000000"),
	}
	got := newRig(secret).read(m.Wired())
	expect(t, got, "energy import 1 Wh; reactive_energy import 2 varh; reactive_energy export 3 varh; power import 4 W; power export 0 W")
	if got.Kind != meter.Data || got.Link != meter.Port || got.Profile != "at-netzooe-amis" || got.Meter.Medium != "electricity" {
		t.Errorf("got %+v", got)
	}
	expect(t, newRig().read(m.Wired()), "missing_key")

	call := newRig().read(mbusframe.Short(0x40, 0xF0))
	if call.Kind != meter.Control || !strings.Contains(call.Notice, "profile=at-netzooe-amis") {
		t.Errorf("got %+v", call)
	}
	m.Meter.Manufacturer = "ABC"
	if got := newRig(secret).read(m.Wired()); got.Kind != meter.Control || outcome(got) != "" {
		t.Errorf("a master's command gave %+v", got)
	}
}

func TestPinnedProfileIsTheOnlyOne(t *testing.T) {
	r := newRig()
	r.env.Pinned = builtin().Named("bfw")
	r.Decoder = NewDecoder(r.env)
	expect(t, r.read(mbusframe.Radio(0x44, device("TCH", 0x69, 0x80), unhex("A0 11 9F27 0204 8004 2A00"))), "")
}

func TestProfilesInTheManualWork(t *testing.T) {
	page := string(must(os.ReadFile("../../../docs/profiles-mbus.md")))
	profiles := builtin()
	for _, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(page, -1) {
		var err error
		if profiles, err = profiles.With([]byte(block[1])); err != nil {
			t.Fatal(err)
		}
	}
	r := newRigWith(profiles)
	expect(t, r.read(mbusframe.Radio(0x44, device("XYZ", 1, 2), unhex("78 02FF52 F401 844003 05000000"))), "frequency 50 Hz; energy export 5 Wh")
	expect(t, r.read(mbusframe.Radio(0x44, device("XYZ", 3, 7), unhex("A0 01 00 39300000 E8030000"))), "volume 12.345 m³")
}

func TestDiehlSendsTheIDLastInItsOwnFormats(t *testing.T) {
	for telegram, want := range map[string]meter.Identity{
		"1244 A511 7807 78563412 A2 01180013 78D3B3DB":  {ID: "12345678", Manufacturer: "DME", Medium: "water"},
		"1244 2423 2004 78563412 7A 37004575 78D3B3DB":  {ID: "12345678", Manufacturer: "HYD", Medium: "heat"},
		"1244 A511 78563412 7007 7A 37000000 0213 0100": {ID: "12345678", Manufacturer: "DME", Medium: "water"},
		"1244 6850 78563412 7007 A2 01180013 78D3B3DB":  {ID: "12345678", Manufacturer: "TCH", Medium: "water"},
	} {
		if got := newRig().read(unhex(telegram)); got.Meter != want || got.Err != nil {
			t.Errorf("%s: got %+v, %v", telegram, got.Meter, got.Err)
		}
	}
}
