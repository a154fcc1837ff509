package tic

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	idDigits = 12
	// homeNumber names the home, and so is personal. It is never shown.
	homeNumber = "PRM"
)

// Decoder keeps its buffer between frames.
type Decoder struct {
	env    *frame.Env
	groups []group
}

// NewDecoder returns a decoder that has seen nothing.
func NewDecoder(env *frame.Env) *Decoder { return &Decoder{env: env} }

// Frame decodes a frame that Scan found whole.
func (d *Decoder) Frame(whole []byte, t *meter.Telegram) {
	t.Protocol, t.Link = "tic", meter.Port
	d.groups = d.groups[:0]
	for g := range groups(withoutParity(whole)) {
		if string(g.label) != homeNumber {
			d.groups = append(d.groups, g)
		}
	}
	if d.env.Explain {
		frame.Layer(t, "TIC frame")
		for _, g := range d.groups {
			frame.Field(t, string(g.label), "%s", strings.TrimSpace(string(g.time)+" "+string(g.value)))
		}
	}
	t.Err = d.read(t)
	clear(d.groups)
}

func (d *Decoder) find(label string) []byte {
	for _, g := range d.groups {
		if string(g.label) == label {
			return g.value
		}
	}
	return nil
}

func number(digits []byte, width int) (float64, bool) {
	n, err := strconv.ParseUint(string(digits), 10, 64)
	return float64(n), err == nil && len(digits) == width
}

func (d *Decoder) read(t *meter.Telegram) *meter.Error {
	id, profile := d.find("ADCO"), "fr-linky-historic"
	if id == nil {
		id, profile = d.find("ADSC"), "fr-linky-standard"
	}
	if _, sound := number(id, idDigits); !sound {
		return frame.Fail(meter.Malformed, "tic: the frame has no meter number of 12 digits")
	}
	c := contractOf(d.find("OPTARIF"))
	for i, g := range d.groups {
		label := string(g.label)
		m := meaningOf(label, c)
		if m.width == 0 {
			d.addRegister(g, t)
			continue
		}
		var sound bool
		if m.value.Number, sound = number(g.value, m.width); !sound {
			return frame.Errorf(meter.Malformed, "tic: %s does not have its %d digits", label, m.width)
		}
		if slices.ContainsFunc(d.groups[:i], func(earlier group) bool { return bytes.Equal(earlier.label, g.label) }) {
			return frame.Errorf(meter.Malformed, "tic: %s comes twice, so two frames have run together", label)
		}
		t.Values = append(t.Values, m.value)
	}
	t.Meter, t.Profile = meter.Identity{ID: string(id), Medium: "electricity"}, profile
	if at := slices.Index(c.periods, string(d.find("PTEC"))); at >= 0 {
		t.Values = append(t.Values, meter.Value{Quantity: meter.ActiveTariff, Number: float64(at + 1)})
	}
	t.Values = settleTariffs(t.Values, len(c.indexes))
	return nil
}

// settleTariffs gives a historic meter the sum of all its indexes. Tariffs that
// come without a total are dropped, since their sum might pass for it, and so are
// the unused ones of the standard mode.
func settleTariffs(values []meter.Value, indexes int) []meter.Value {
	total, hasTotal := energy(meter.Import, 0).value, false
	var tariffs int
	var highest uint8
	for _, v := range values {
		switch {
		case v.Tariff != 0:
			if total.Number, tariffs = total.Number+v.Number, tariffs+1; v.Number > 0 {
				highest = max(highest, v.Tariff)
			}
		case v.Quantity == meter.Energy && v.Direction == meter.Import:
			hasTotal = true
		}
	}
	if indexes > 0 && tariffs == indexes && !hasTotal {
		return append(values, total)
	}
	return slices.DeleteFunc(values, func(v meter.Value) bool {
		return v.Tariff != 0 && (!hasTotal || v.Tariff > highest) || v.Quantity == meter.ActiveTariff && v.Number == 0
	})
}

func (d *Decoder) addRegister(g group, t *meter.Telegram) {
	if !d.env.Registers {
		return
	}
	register := meter.Register{Name: string(g.label)}
	var isNumber bool
	if register.Unit, isNumber = registerUnit(register.Name); isNumber {
		register.Number, isNumber = number(g.value, len(g.value))
	}
	if !isNumber {
		register.Unit, register.Text = "", cmp.Or(strings.TrimSpace(string(g.value)), string(g.time))
	}
	if (isNumber || register.Text != "") && !slices.ContainsFunc(t.Registers, func(r meter.Register) bool { return r.Name == register.Name }) {
		t.Registers = append(t.Registers, register)
	}
}
