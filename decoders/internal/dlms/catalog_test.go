package dlms

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	df "github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

type elements = []df.Data

func u32s(numbers ...uint32) (all elements) {
	for _, n := range numbers {
		all = append(all, df.Uint32(n))
	}
	return all
}

func u16s(numbers ...uint16) (all elements) {
	for _, n := range numbers {
		all = append(all, df.Uint16(n))
	}
	return all
}

func texts(words ...string) (all elements) {
	for _, word := range words {
		all = append(all, df.Text(word))
	}
	return all
}

func listOf(parts ...elements) []byte { return list(slices.Concat(parts...)...) }

// described turns pairs of code and value into a descriptor list.
func described(pushObject byte, pairs ...df.Data) []byte {
	entries, body := elements{df.Descriptor(classPushSetup, df.OBIS(0, pushObject, 25, 9, 0), attributeValue)}, elements{}
	for pair := range slices.Chunk(pairs, 2) {
		entries, body = append(entries, df.Descriptor(classRegister, pair[0], attributeValue)), append(body, pair[1])
	}
	return listOf(elements{df.Array(entries...)}, body)
}

// unscaled is a number for each quantity: energy, power, voltage, current and power factor.
func unscaled(channel byte, number func(uint16) df.Data, volts, factor uint16) elements {
	return elements{
		df.OBIS(1, channel, 1, 8, 0), df.Uint32(5000), df.OBIS(1, channel, 3, 8, 0), df.Uint32(60), electric(1, 7, 0), df.Uint32(700),
		electric(4, 7, 0), df.Uint32(80), electric(32, 7, 0), number(volts), electric(31, 7, 0), number(310), electric(13, 7, 0), number(factor),
	}
}

func scaled(energyScale, amperes float64) values {
	return values{
		"energy import": 5000 * energyScale, "reactive_energy import": 60 * energyScale, "power import": 700, "reactive_power export": 80,
		"voltage L1": 230, "current L1": amperes, "power_factor": 0.98,
	}
}

type sample struct {
	profile string
	// title is the system title's manufacturer; without one the message is plain.
	title string
	apdu  []byte
	id    string
	want  values
	// chosen says that the profile cannot be recognised.
	chosen bool
}

var (
	clock, clockTime, date = elements{df.Clock(noon)}, df.Octets(12, 0, 5, 0), df.Octets(0x07, 0xE9, 3, 9, 7)

	energies       = values{"energy import": 1, "energy export": 2}
	allEnergies    = merged(energies, values{"reactive_energy import": 3, "reactive_energy export": 4})
	powers         = values{"power import": 5, "power export": 6}
	allPowers      = merged(powers, values{"reactive_power import": 7, "reactive_power export": 8})
	tariffs        = values{"energy import T1": 11, "energy import T2": 12, "energy export T1": 21, "energy export T2": 22}
	firstPhase     = values{"voltage L1": 231, "current L1": 1}
	threePhases    = merged(firstPhase, values{"voltage L2": 232, "voltage L3": 233, "current L2": 2, "current L3": 3})
	powersOfPhases = values{
		"power import L1": 31, "power import L2": 32, "power import L3": 33, "power export L1": 41, "power export L2": 42, "power export L3": 43,
	}
)

func austrianSamples() []sample {
	burgenland := slices.Concat(u16s(231, 232, 233, 100, 200, 300), u32s(5, 6, 1, 2))
	wien := slices.Concat(clock, u32s(1, 2, 3, 4, 5, 6, 7, 8))
	wels := slices.Concat(elements{df.OBIS(0, 6, 25, 9, 0), df.Text("42"), clockTime, date}, u32s(1, 2, 3, 4, 5, 6))
	noe := listOf(clock, elements{
		electric(1, 8, 0), df.Uint32(1), df.ScalerUnit(0, df.WattHour), electric(13, 7, 0), df.Int16(975), df.ScalerUnit(-3, df.NoUnit),
	}, texts("42"))
	styria := listOf(clock, elements{electric(1, 8, 0), df.Uint32(1), electric(3, 8, 1), df.Uint32(2), electric(4, 8, 2), df.Uint32(3)})
	ma309 := df.Readings{
		MeterNumber: "KFM42", EnergyImport: 1, EnergyExport: 2, ReactiveEnergyImport: 3, ReactiveEnergyExport: 4, PowerImport: 5, PowerExport: 6,
	}
	return []sample{
		{profile: "at-tirol", title: "KFM", apdu: df.TirolNotification(household), id: household.MeterNumber, want: householdValues},
		{profile: "at-netz-noe", title: "KFM", apdu: noe, id: "42", want: values{"energy import": 1, "power_factor": 0.975}},
		{profile: "at-netz-noe", title: "SAG", apdu: noe, id: "42", want: values{"energy import": 1, "power_factor": 0.975}},
		{profile: "at-burgenland-ma309", title: "KFM", apdu: df.BurgenlandNotification(ma309), id: "KFM42", want: merged(allEnergies, powers)},
		{profile: "at-burgenland-e450", title: "LGZ", apdu: listOf(burgenland, u16s(9, 9, 9), texts("42")), id: "42", want: merged(threePhases, powers, energies)},
		{profile: "at-burgenland-e450", title: "LGZ", apdu: listOf(burgenland, texts("42")), id: "42", want: merged(threePhases, powers, energies)},
		{profile: "at-wien", title: "ISK", apdu: listOf(wien), want: merged(allEnergies, allPowers)},
		{profile: "at-wien", title: "SMS", apdu: listOf(texts("SMS42"), wien), id: "SMS42", want: merged(allEnergies, allPowers)},
		{profile: "at-kaernten", title: "ISK", apdu: listOf(wels, texts("", "")), id: "42", want: merged(allEnergies, powers)},
		{profile: "at-wels", title: "SMS", apdu: listOf(wels), id: "42", want: merged(allEnergies, powers)},
		{profile: "at-steiermark-e450", title: "LGZ", apdu: listOf(clock, unscaled(0, df.Uint16, 230, 980)), want: scaled(1, 3.1)},
		{profile: "at-steiermark-e450", apdu: styria, want: values{"energy import": 1}},
		{
			profile: "at-klagenfurt", title: "LGZ", id: "42", want: scaled(1, 3.1),
			apdu: described(8, append(unscaled(0, df.Uint16, 230, 980), df.OBIS(0, 0, 96, 1, 0), df.Text("42"))...),
		},
	}
}

func swissSamples() []sample {
	named := func(name string, pairs elements) elements {
		return append(pairs, df.OBIS(0, 0, 42, 0, 0), df.Text(name))
	}
	wide := func(n uint16) df.Data { return df.Int64(int64(n)) }
	whole, tenths := unscaled(1, df.Uint16, 230, 980), unscaled(1, df.Uint16, 2300, 980)
	return []sample{
		{profile: "ch-landis-gyr-e450", apdu: described(8, named("LGZ42", whole)...), id: "LGZ42", want: scaled(1, 3.1)},
		{profile: "ch-landis-gyr-e450", apdu: described(8, whole...), want: scaled(1, 3.1)},
		{profile: "ch-landis-gyr-e450", apdu: described(9, tenths...), want: scaled(1, 3.1)},
		{profile: "ch-landis-gyr-e360", apdu: described(6, named("LGZ42", tenths)...), id: "LGZ42", want: scaled(1, 3.1)},
		{profile: "ch-landis-gyr-e570", title: "LGZ", apdu: described(8, unscaled(1, wide, 230, 980)...), want: scaled(1, 310)},
		{profile: "ch-landis-gyr-e570", title: "LGZ", apdu: described(6, unscaled(0, wide, 230, 980)...), want: scaled(1, 310)},
		{profile: "ch-landis-gyr-e570", title: "LGZ", apdu: listOf(unscaled(0, wide, 230, 980)), want: scaled(1, 310)},
		{profile: "ch-landis-gyr-e570", apdu: described(8, unscaled(1, wide, 230, 980)...), want: scaled(1, 310)},
		{profile: "ch-iskra-am550", apdu: described(6, named("ISK42", tenths)...), id: "ISK42", want: scaled(1, 3.1)},
		{profile: "ch-iskra-am550", apdu: described(6, tenths...), want: scaled(1, 3.1)},
	}
}

func nordicSamples() []sample {
	kaifa := slices.Concat(texts("KFM_001", "42", "MA304H3E"), u32s(5, 6, 7, 8))
	one, three, hourly := u32s(1000, 2310), u32s(1000, 2000, 3000, 2310, 2320, 2330), slices.Concat(clock, u32s(1, 2, 3, 4))
	kamstrup := func(volts uint16, names ...df.Data) []byte {
		return listOf(elements{df.VisibleString("Kamstrup_V0001")}, names, unscaled(1, df.Uint16, volts, 98), elements{df.Null(), df.Null()})
	}
	wide := elements{hourly[0], df.Uint64(1), df.Uint64(2), df.Uint64(3), df.Uint64(4)}
	id, model, version := df.OBIS(1, 1, 0, 0, 5), df.OBIS(1, 1, 96, 1, 1), df.OBIS(1, 1, 0, 2, 129)
	return []sample{
		{profile: "no-aidon", apdu: list(df.Structure(version, df.VisibleString("AIDON_V0001")), power(5)), want: values{"power import": 5}},
		{profile: "no-kaifa", apdu: df.Notification(0x40000000, noon, df.Structure(df.Uint32(5))), want: values{"power import": 5}},
		{profile: "no-kaifa", apdu: listOf(kaifa, one), id: "42", want: merged(allPowers, firstPhase)},
		{profile: "no-kaifa", apdu: listOf(kaifa, three), id: "42", want: merged(allPowers, threePhases)},
		{profile: "no-kaifa", apdu: listOf(kaifa, one, hourly), id: "42", want: merged(allPowers, firstPhase, allEnergies)},
		{profile: "no-kaifa", apdu: listOf(kaifa, three, hourly), id: "42", want: merged(allPowers, threePhases, allEnergies)},
		{profile: "no-kaifa", apdu: listOf(kaifa, one, wide), id: "42", want: merged(allPowers, firstPhase, allEnergies)},
		{profile: "no-kaifa", apdu: listOf(kaifa, three, wide), id: "42", want: merged(allPowers, threePhases, allEnergies)},
		{profile: "no-kaifa", apdu: list(version, df.Text("KFM_001"), electric(31, 7, 0), one[0], electric(32, 7, 0), one[1]), want: firstPhase},
		{profile: "no-kamstrup", apdu: kamstrup(230, id, df.Text("42"), model, df.Text("6841040")), id: "42", want: scaled(10, 3.1)},
		{profile: "no-kamstrup-transformer", chosen: true, apdu: kamstrup(230, model, df.Text("6851040")), want: scaled(10, 0.31)},
		{profile: "dk-kamstrup", chosen: true, title: "KAM", apdu: kamstrup(23000, df.OBIS(1, 1, 0, 0, 1), df.Uint32(42)), id: "42", want: scaled(10, 3.1)},
		{profile: "se-kamstrup", chosen: true, apdu: kamstrup(23000), want: scaled(1, 3.1)},
	}
}

func otherSamples() []sample {
	iskra, phases, perPhase := texts("ISK42", "list"), u16s(2310, 2320, 2330, 100, 200, 300), u32s(31, 32, 33, 41, 42, 43)
	single := values{"voltage L1": 231, "power import L1": 31, "power export L1": 41}
	limit := df.Array(df.Uint16(9400))
	croatia := listOf(texts("42"), elements{clockTime, date}, u32s(1, 11, 12, 2, 21, 22, 9, 9, 9, 9, 5, 6), u16s(889), perPhase, phases,
		elements{df.Uint32(9), limit, limit, limit, df.Bool(true)})
	bare := func(class byte, code, value df.Data) df.Data {
		return df.Structure(slices.Concat([]byte{0, class}, code[2:], []byte{attributeValue}), value)
	}
	czech := df.Notification(1, time.Time{}, df.Structure(df.Enum(1), df.Array(
		bare(1, df.OBIS(0, 0, 96, 1, 1), df.Text("42")), bare(3, electric(1, 7, 0), df.Uint32(5)), bare(3, electric(1, 8, 4), df.Uint32(14)))))
	return []sample{
		{profile: "si-ljubljana", apdu: listOf(iskra, u32s(5, 6, 7, 8), phases, perPhase), id: "ISK42", want: merged(allPowers, threePhases, powersOfPhases)},
		{
			profile: "si-ljubljana", id: "ISK42", want: merged(allEnergies, tariffs, values{"active_tariff": 1}),
			apdu: listOf(iskra, elements{df.Enum(1), df.Octets(0, 1)}, u32s(1, 11, 12, 2, 21, 22, 3, 4)),
		},
		{profile: "si-ljubljana", apdu: listOf(iskra, u32s(5, 6, 7, 8), u16s(2310), u32s(31, 41)), id: "ISK42", want: merged(allPowers, single)},
		{profile: "si-ljubljana", apdu: listOf(iskra, u32s(5, 6, 7, 8), u16s(2310, 100), u32s(31, 41)), id: "ISK42", want: merged(allPowers, single, firstPhase)},
		{profile: "si-ljubljana", apdu: listOf(iskra[:1], u32s(5, 6, 1, 11, 12, 2, 21, 22)), id: "ISK42", want: merged(powers, energies, tariffs)},
		{profile: "si-ljubljana", apdu: listOf(texts("80000318"), elements{df.Uint8(0)}, u32s(1, 2)), want: energies},
		{profile: "si-celje", apdu: listOf(iskra, phases, u32s(5, 6, 7, 8)), id: "ISK42", want: merged(allPowers, threePhases)},
		{profile: "hr-iskra-ie5", apdu: croatia, id: "42", want: merged(energies, tariffs, powers, powersOfPhases, threePhases, values{"power_factor": 0.889})},
		{profile: "cz-sagemcom-xt211", apdu: czech, id: "42", want: values{"power import": 5, "energy import T4": 14}},
	}
}

func samples() []sample {
	return slices.Concat(austrianSamples(), swissSamples(), nordicSamples(), otherSamples())
}

func (s *sample) message() []byte {
	if s.title == "" {
		return s.apdu
	}
	return cipherOf(s.title).Seal(s.apdu)
}

func TestEveryProfileReadsItsMeter(t *testing.T) {
	profiles, err := profile.Builtin()
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range profiles.All() {
		count := 0
		for _, s := range samples() {
			if s.profile == p.Name {
				count++
			}
		}
		if p.DLMS != nil && count < max(1, len(p.DLMS.Layouts)) {
			t.Errorf("%s has %d samples: add one for each of its layouts", p.Name, count)
		}
	}
	for _, s := range samples() {
		t.Run(s.profile, func(t *testing.T) {
			ports := []*port{newPort(t, pinned(s.profile))}
			if !s.chosen {
				ports = append(ports, newPort(t))
			}
			for _, p := range ports {
				got := p.send(df.HDLC(s.message()))
				wantValues(t, got, s.want)
				if got.Profile != s.profile || got.Meter.ID != s.id {
					t.Errorf("got profile %q and id %q", got.Profile, got.Meter.ID)
				}
			}
		})
	}
}

func TestLookAlikesAreNotGuessed(t *testing.T) {
	wien := listOf(clock, u32s(1, 2, 3, 4, 5, 6, 7, 8))
	for name, s := range map[string]sample{
		"Wien's list from another maker":    {title: "XYZ", apdu: wien},
		"Wien's list, one longer":           {title: "ISK", apdu: listOf(clock, u32s(1, 2, 3, 4, 5, 6, 7, 8, 9))},
		"Wien's list with a name for time":  {title: "ISK", apdu: listOf(texts("name"), u32s(1, 2, 3, 4, 5, 6, 7, 8))},
		"Burgenland's list, one shorter":    {apdu: listOf(elements{df.Text("KFM42"), df.OBIS(0, 17, 25, 9, 0)}, u32s(1, 2, 3, 4, 5))},
		"a lone number that is not Kaifa's": {apdu: list(df.Uint32(21040168))},
		"a Swiss list from another maker":   {title: "XYZ", apdu: described(8, unscaled(1, df.Uint16, 230, 980)...)},
		"a list of unknown scales":          {apdu: listOf(unscaled(0, df.Uint16, 230, 980))},
	} {
		t.Run(name, func(t *testing.T) { wantFailure(t, newPort(t).send(df.HDLC(s.message())), meter.Unsupported) })
	}
	foreign := cipherOf("XYZ").Seal(wien)
	wantValues(t, newPort(t, pinned("at-wien")).send(foreign), merged(allEnergies, allPowers))
	wantFailure(t, newPort(t, pinned("at-wels")).send(cipherOf("ISK").Seal(wien)), meter.Unsupported)
}

func TestTheHighestVoltageChoosesTheScale(t *testing.T) {
	for name, c := range map[string]struct {
		l1, l2 uint16
		want   values
	}{
		"volts":             {230, 23, values{"voltage L1": 230, "voltage L2": 23}},
		"tenths":            {230, 2300, values{"voltage L1": 23, "voltage L2": 230}},
		"no voltage":        {0, 0, values{"voltage L1": 0, "voltage L2": 0}},
		"mains at no scale": {600, 610, nil},
		"above every scale": {11000, 11000, nil},
	} {
		t.Run(name, func(t *testing.T) {
			got := newPort(t).send(described(8, electric(1, 7, 0), df.Uint32(5), electric(32, 7, 0), df.Uint16(c.l1), electric(52, 7, 0), df.Uint16(c.l2)))
			wantValues(t, got, merged(c.want, values{"power import": 5}))
			if _, raw := registerOf(got, "1-0:32.7.0"); raw != (c.want == nil) || strings.Contains(got.Notice, "voltage") != raw {
				t.Errorf("got notice %q and registers %v", got.Notice, got.Registers)
			}
		})
	}
}

func TestAnAmbiguousScaleIsPointedOutUntilTheUserChooses(t *testing.T) {
	apdu := list(df.VisibleString("Kamstrup_V0001"), df.OBIS(1, 1, 1, 8, 0), df.Uint32(1))
	if got := newPort(t).send(apdu); !strings.Contains(got.Notice, awaitingEnergy) || !got.Waiting || len(got.Values) > 0 {
		t.Errorf("got notice %q", got.Notice)
	}
	if got := newPort(t, pinned("no-kamstrup")).send(apdu); got.Notice != "" {
		t.Errorf("got notice %q", got.Notice)
	}
}

func TestTheUsersProfileGoesFirst(t *testing.T) {
	p := newPort(t, supplied(t, "name: mine\nprotocol: dlms\ndlms: {match: [{list: descriptor}], scales: {power: 10}}"))
	got := p.send(described(8, electric(1, 7, 0), df.Uint32(5)))
	if wantValues(t, got, values{"power import": 50}); got.Profile != "mine" {
		t.Errorf("got profile %q", got.Profile)
	}
}
