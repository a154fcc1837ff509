package profile

import (
	"slices"
	"strconv"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// DLMS says how to read a push message that does not describe itself.
type DLMS struct {
	// Match recognises messages that name their values; one entry must hold.
	Match []Match `yaml:"match"`
	// Layouts recognise and name the values of messages that do not.
	Layouts []Layout `yaml:"layouts"`
	// Scales apply to numbers that come without a scaler.
	Scales Scales `yaml:"scales"`
	// Measure says that the scales of energy, power and current may be ten times
	// too high, and must be measured. It does not apply to a profile that the user chose.
	Measure *Measure `yaml:"measure"`
	// Notice is shown to the owner when the profile was recognised, not chosen.
	Notice string `yaml:"notice"`
}

// Measure names a text whose ending vouches for the scales until a measurement says otherwise.
type Measure struct {
	VouchedBy Code   `yaml:"vouched_by"`
	Ending    string `yaml:"ending"`
}

// Match is conditions that must all hold. An empty field is no condition.
type Match struct {
	// Manufacturer is the three letters that begin the system title or the
	// logical device name, or Unnamed for a message that has neither.
	Manufacturer string `yaml:"manufacturer"`
	List         List   `yaml:"list"`
	// Has are elements that the message must have, in any order.
	Has []Element `yaml:"has"`
}

// Unnamed stands for the manufacturer of a message that names none.
const Unnamed = "unnamed"

// Conditions counts what m asks for. The match that asks the most wins.
func (m *Match) Conditions() int {
	count := countTrue(m.Manufacturer != "", m.List != 0)
	for _, e := range m.Has {
		count += e.conditions()
	}
	return count
}

// Layout is a message whose values are known only by their places.
type Layout struct {
	// Manufacturers rules out messages that name another one.
	Manufacturers []string `yaml:"manufacturers"`
	// InvokeID rules out messages with another long-invoke-id-and-priority.
	InvokeID *uint32 `yaml:"invoke_id"`
	// Elements are all of the message's, without arrays and structures.
	Elements []Element `yaml:"elements"`
}

// Admits reports whether a message may have this layout, going by its sender.
// The manufacturer is empty if the message names none.
func (l *Layout) Admits(manufacturer string, invokeID uint32) bool {
	return (l.InvokeID == nil || *l.InvokeID == invokeID) &&
		(manufacturer == "" || len(l.Manufacturers) == 0 || slices.Contains(l.Manufacturers, manufacturer))
}

// Element describes one element of a message. An empty field fits any.
type Element struct {
	Type Type `yaml:"type"`
	// Size is a string's length in bytes, and Prefix its beginning.
	Size   int    `yaml:"size"`
	Prefix string `yaml:"prefix"`
	// OBIS is a condition in a Match, and the element's meaning in a Layout.
	OBIS Code `yaml:"obis"`
	// Scale takes the place of the profile's for one element of a Layout.
	Scale Scale `yaml:"scale"`
}

func (e *Element) conditions() int {
	return countTrue(e.Type != 0, e.Size != 0, e.Prefix != "", e.OBIS != Code{})
}

func countTrue(conditions ...bool) int {
	count := 0
	for _, holds := range conditions {
		if holds {
			count++
		}
	}
	return count
}

// Scales says what one count is worth, in the quantity's own unit.
type Scales struct {
	Energy         Scale         `yaml:"energy"`
	ReactiveEnergy Scale         `yaml:"reactive_energy"`
	Power          Scale         `yaml:"power"`
	ReactivePower  Scale         `yaml:"reactive_power"`
	Voltage        VoltageScales `yaml:"voltage"`
	Current        Scale         `yaml:"current"`
	Frequency      Scale         `yaml:"frequency"`
	PowerFactor    Scale         `yaml:"power_factor"`
}

// Of returns a quantity's scale; for voltage, the first.
func (s *Scales) Of(quantity meter.Quantity) Scale {
	switch quantity {
	case meter.Energy:
		return s.Energy
	case meter.ReactiveEnergy:
		return s.ReactiveEnergy
	case meter.Power:
		return s.Power
	case meter.ReactivePower:
		return s.ReactivePower
	case meter.Current:
		return s.Current
	case meter.Frequency:
		return s.Frequency
	case meter.PowerFactor:
		return s.PowerFactor
	case meter.Voltage:
		if len(s.Voltage) > 0 {
			return s.Voltage[0]
		}
	}
	return Scale{}
}

func (d *DLMS) check() error {
	if !isPlainText(d.Notice) {
		return within(errPlainText, "notice")
	}
	for i := range d.Match {
		if err := d.Match[i].check(); err != nil {
			return within(err, "match", strconv.Itoa(i))
		}
	}
	for i := range d.Layouts {
		if err := d.Layouts[i].check(&d.Scales); err != nil {
			return within(err, "layouts", strconv.Itoa(i))
		}
	}
	return nil
}

func (m *Match) check() error {
	if m.Conditions() == 0 {
		return faultf("the entry would match every message: give manufacturer, list or has")
	}
	if m.Manufacturer != "" && m.Manufacturer != Unnamed && !validManufacturer.MatchString(m.Manufacturer) {
		return within(faultf("use three capital letters, as in KFM, or %s", Unnamed), "manufacturer")
	}
	for i, e := range m.Has {
		if e.conditions() == 0 || e.Scale.Known {
			return within(faultf("give obis, type, size or prefix here, and scales under scales"), "has", strconv.Itoa(i))
		}
	}
	return nil
}

func (l *Layout) check(scales *Scales) error {
	if slices.ContainsFunc(l.Manufacturers, func(name string) bool { return !validManufacturer.MatchString(name) }) {
		return within(faultf("use three capital letters for each, as in [KFM, LGZ]"), "manufacturers")
	}
	named := map[Code]bool{}
	for i, e := range l.Elements {
		err := e.checkInLayout(scales)
		if err == nil && named[e.OBIS] {
			err = faultf("%s is given twice: each code names one element", obis.Code(e.OBIS))
		}
		if err != nil {
			return within(err, "elements", strconv.Itoa(i))
		}
		if e.OBIS != (Code{}) {
			named[e.OBIS] = true
		}
	}
	if len(named) == 0 {
		return within(faultf("no element has a meaning yet: add one, as in {type: u32, obis: 1-0:1.8.0, scale: 1}"), "elements")
	}
	return nil
}

func (e *Element) checkInLayout(scales *Scales) error {
	value, isValue := obis.Lookup(obis.Code(e.OBIS))
	switch {
	case e.Type == 0:
		return faultf("the type is missing: copy it from what `smartmeter_exporter decode` prints")
	case e.Size < 0 || e.Type != String && (e.Size != 0 || e.Prefix != ""):
		return faultf("size and prefix describe a string: leave them out, or give its length and beginning")
	case !e.Type.IsNumber() && (isValue || e.Scale.Known):
		return faultf("a %s is no number: move obis and scale to the element that holds the value", e.Type)
	case isValue && !e.Scale.Known && !scales.Of(value.Quantity).Known:
		return faultf("%s has no scale: say what one count is worth, as in scale: 1, or set %s under scales", obis.Code(e.OBIS), value.Quantity)
	}
	return nil
}
