package dlms

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obislist"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Mains voltages span less than a factor of ten, so at most one scale gives one.
const minMains, maxMains = 80, 500

// reading is one message on its way from items to values.
type reading struct {
	*notification
	items   []item
	list    profile.List
	profile *profile.Profile
	// unscaled are the quantities that the message has, but whose scale is unknown.
	unscaled []meter.Quantity
}

// interpret gives the parsed notification its meaning.
func (d *Decoder) interpret(t *meter.Telegram) *meter.Error {
	r := d.recognise(t)
	d.items = r.items
	if r.list == 0 && r.profile == nil {
		if d.env.Explain {
			r.explain(t)
			r.explainLayout(t)
		}
		return frame.Errorf(meter.Unsupported, "data-notification: the %d elements have no names, and fit no known layout", len(r.items))
	}
	if id := d.meterID(&r); id != "" {
		t.Meter.ID = id
	}
	if r.profile != nil {
		t.Profile = r.profile.Name
		r.applyScales()
		if d.env.Pinned == nil {
			addNotice(t, r.profile.DLMS.Notice)
		}
		if d.env.Pinned == nil && r.profile.DLMS.Measure != nil {
			d.measureScales(&r, t)
		}
	}
	d.addValues(&r, t)
	if d.env.Explain {
		r.explain(t)
	}
	if len(r.unscaled) == 0 {
		return nil
	}
	if d.env.Explain {
		r.explainScales(t)
	}
	names := quantityNames(r.unscaled)
	if len(t.Values) == 0 {
		return frame.Errorf(meter.Unsupported, "data-notification: the meter sends no scale for %s, and no profile knows it", names)
	}
	addNotice(t, fmt.Sprintf("Left out, since the meter sends no scale and no profile knows it: %s. "+
		"Run `smartmeter_exporter decode` on a capture for a profile to complete.", names))
	return nil
}

// recognise names the items, by a profile's layout or else by the message itself.
func (d *Decoder) recognise(t *meter.Telegram) reading {
	r := reading{notification: &d.notification}
	if r.items, r.profile = d.catalog.positional(r.notification, t.Meter.Manufacturer, d.items[:0]); r.profile == nil {
		if r.items, r.list = r.selfNamed(r.items); r.list == 0 {
			r.items = r.leaves(r.items[:0])
			return r
		}
	}
	if t.Meter.Manufacturer == "" {
		t.Meter.Manufacturer = d.manufacturer.of(r.deviceNamePrefix(), flagCode)
	}
	if r.profile == nil {
		r.profile = d.catalog.matching(r.notification, t.Meter.Manufacturer, r.list, r.items)
	}
	return r
}

func quantityNames(quantities []meter.Quantity) string {
	names := make([]string, len(quantities))
	for i, quantity := range quantities {
		names[i] = quantity.String()
	}
	return strings.Join(names, ", ")
}

func addNotice(t *meter.Telegram, notice string) {
	switch {
	case t.Notice == "":
		t.Notice = notice
	case !strings.Contains(t.Notice, notice):
		t.Notice += " " + notice
	}
}

// measures returns the value that the item stands for, without its number.
func (it *item) measures() (meter.Value, bool) {
	if it.attribute != attributeValue || !it.isNumber() {
		return meter.Value{}, false
	}
	return obis.Lookup(it.code)
}

func (r *reading) raw(it *item) float64 { return number(it.kind(), r.content(it.element)) }

// applyScales gives the profile's scales to the values that have none.
func (r *reading) applyScales() {
	scales := &r.profile.DLMS.Scales
	for i := range r.items {
		it := &r.items[i]
		if it.scale.Known {
			continue
		}
		if value, ok := it.measures(); ok && value.Quantity == meter.Voltage && len(scales.Voltage) > 1 {
			it.scale = r.mainsScale(scales.Voltage)
		} else if ok {
			it.scale = scales.Of(value.Quantity)
		}
	}
}

// mainsScale picks the scale under which the highest voltage is a mains voltage.
// The highest decides for all, since a dead phase may float at a tenth of it.
func (r *reading) mainsScale(candidates []profile.Scale) profile.Scale {
	highest := 0.0
	for i := range r.items {
		if value, ok := r.items[i].measures(); ok && value.Quantity == meter.Voltage {
			highest = max(highest, r.raw(&r.items[i]))
		}
	}
	for _, scale := range candidates {
		if volts := wire.Scale(highest, int(scale.Exponent)); highest == 0 || volts >= minMains && volts <= maxMains {
			return scale
		}
	}
	return profile.Scale{}
}

// addValues adds the message's values to t, and on request its registers. They
// replace those of an earlier message in the same frame.
func (d *Decoder) addValues(r *reading, t *meter.Telegram) {
	list := &d.values
	list.Reset(len(r.items))
	for i := range r.items {
		r.setValue(list, i)
	}
	list.Settle()
	t.Values = list.AppendTo(slices.DeleteFunc(t.Values, func(old meter.Value) bool {
		return slices.ContainsFunc(list.Values, func(fresh meter.Value) bool {
			fresh.Unit, fresh.Number = old.Unit, old.Number
			return fresh == old
		})
	}))
	for i := range r.items {
		it := &r.items[i]
		if list.Values[i].Quantity != 0 || r.subMeter(it, t) {
			continue
		}
		if r.addFurther(it, t); d.env.Registers {
			r.register(it, t)
		}
	}
}

// addFurther adds a value that is a register too. The tariff may come as one or two bytes of a string.
func (r *reading) addFurther(it *item, t *meter.Telegram) {
	value, found := obis.Further(it.code)
	if !found || !it.holdsValue() {
		return
	}
	isTariff := value.Quantity == meter.ActiveTariff
	if it.kind() == profile.String && isTariff && it.size <= 2 {
		t.Values = obislist.AppendFurther(t.Values, it.code, float64(wire.Big(r.content(it.element))), meter.Unitless)
	}
	if !it.isNumber() || !it.scale.Known && !isTariff {
		return
	}
	unit, known := it.unit.Unit()
	if !it.selfScaled {
		unit, known = value.Unit, true
	}
	if n, ok := r.scaled(it); ok && known {
		t.Values = obislist.AppendFurther(t.Values, it.code, n, unit)
	}
}

// setValue makes an item a main value, unless there is any doubt.
func (r *reading) setValue(list *obislist.List, i int) {
	it := &r.items[i]
	if it.attribute != attributeValue || !it.isNumber() {
		return
	}
	number, ok := r.scaled(it)
	if !ok {
		return
	}
	if it.selfScaled {
		setInUnit(list, i, it, number)
		return
	}
	value, _ := it.measures()
	if it.scale.Known {
		list.Set(i, it.code, number, value.Unit)
	} else if value.Quantity != 0 && !it.awaited && !slices.Contains(r.unscaled, value.Quantity) {
		r.unscaled = append(r.unscaled, value.Quantity)
	}
}

// setInUnit is for a number that came with its unit. A reactive quantity may have
// the active one's, as in the Tirol description.
func setInUnit(list *obislist.List, i int, it *item, number float64) {
	unit, known := it.unit.Unit()
	if !known {
		return
	}
	switch list.Set(i, it.code, number, unit); {
	case list.Values[i].Quantity != 0:
	case unit == meter.WattHour:
		list.Set(i, it.code, number, meter.VarHour)
	case unit == meter.Watt:
		list.Set(i, it.code, number, meter.Var)
	}
}

// scaled returns the item's number, or false for one that no meter could mean.
func (r *reading) scaled(it *item) (float64, bool) {
	exponent := int(it.scale.Exponent)
	n := wire.Scale(r.raw(it), exponent)
	return n, max(exponent, -exponent) <= profile.MaxExponent && math.Abs(n) <= math.MaxFloat32
}

// subMeter adds the item to t if it is the volume of a meter on the M-Bus
// channel 1 to 4, 0-n:24.2.1, and came with its unit.
func (r *reading) subMeter(it *item, t *meter.Telegram) bool {
	const maxChannel = 4
	channel := it.code[1]
	if it.code != (obis.Code{0, channel, 24, 2, 1, 255}) || channel < 1 || channel > maxChannel || !it.holdsValue() || !it.isNumber() {
		return false
	}
	volume, ok := r.scaled(it)
	if unit, _ := it.unit.Unit(); !ok || volume < 0 || unit != meter.CubicMeter {
		return false
	}
	sub := meter.SubMeter{Channel: channel, Values: []meter.Value{{Quantity: meter.Volume, Unit: meter.CubicMeter, Number: volume}}}
	if id := r.find(obis.Code{0, channel, 96, 1, 0, 255}); id != nil && id.kind() == profile.String {
		sub.Meter.ID = idText(r.content(id.element))
	}
	t.SubMeters = append(slices.DeleteFunc(t.SubMeters, func(s meter.SubMeter) bool { return s.Channel == channel }), sub)
	return true
}

// register adds an object's value to t. A number of unknown scale is the bare count.
func (r *reading) register(it *item, t *meter.Telegram) {
	var register meter.Register
	ok := false
	if it.isNumber() {
		register.Number, ok = r.scaled(it)
		register.Unit = it.unitSymbol()
	} else if !it.isContainer() {
		register.Text = displayText(r.content(it.element))
		ok = register.Text != ""
	}
	if ok && it.holdsValue() {
		obislist.AddRegister(t, it.code, register)
	}
}

func (it *item) unitSymbol() string {
	if value, ok := it.measures(); ok && it.scale.Known && !it.selfScaled {
		return value.Unit.String()
	}
	return it.unit.String()
}
