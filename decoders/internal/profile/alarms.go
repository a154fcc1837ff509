package profile

import (
	"errors"
	"strconv"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// MBusAlarms says which of a maker's bits raise which alarm.
type MBusAlarms struct {
	// In lists the headers of the record that has the bits. Without it they are the status byte's.
	In []MBusBytes `yaml:"in"`

	Leak        Condition `yaml:"leak"`
	Burst       Condition `yaml:"burst"`
	Dry         Condition `yaml:"dry"`
	ReverseFlow Condition `yaml:"reverse_flow"`
	Tamper      Condition `yaml:"tamper"`
	Frost       Condition `yaml:"frost"`
	Smoke       Condition `yaml:"smoke"`
	LowBattery  Condition `yaml:"low_battery"`
}

// Conditions yields the hazards that the model reports.
func (a *MBusAlarms) Conditions(yield func(meter.Hazards, Condition) bool) {
	for bit, c := range [...]Condition{a.Leak, a.Burst, a.Dry, a.ReverseFlow, a.Tamper, a.Frost, a.Smoke} {
		if c.mask != 0 && !yield(meter.Leak<<bit, c) {
			return
		}
	}
}

// Condition is written in hex: "0A" holds if any of these bits is set, and
// "20 of E0" if the bits E0 have the value 20.
type Condition struct{ mask, code uint64 }

// Holds is false for the zero value.
func (c Condition) Holds(flags uint64) bool {
	if c.code != 0 {
		return flags&c.mask == c.code
	}
	return flags&c.mask != 0
}

// UnmarshalText reads either form.
func (c *Condition) UnmarshalText(text []byte) error {
	number := func(digits string) uint64 {
		n, err := strconv.ParseUint(strings.TrimPrefix(digits, "0x"), 16, 64)
		if err != nil {
			return 0
		}
		return n
	}
	code, mask, isCode := strings.Cut(string(text), " of ")
	if *c = (Condition{mask: number(code)}); isCode {
		*c = Condition{number(mask), number(code)}
	}
	if c.mask == 0 || isCode && (c.code == 0 || c.code&^c.mask != 0) {
		return errors.New(`write the bits in hex, as in "04", or a value under a mask, as in "20 of E0"`)
	}
	return nil
}
