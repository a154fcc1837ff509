package dlms

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
)

// The attributes of a register, and the classes that have them in these places.
const (
	attributeAll        = 0
	attributeName       = 1
	attributeValue      = 2
	attributeScalerUnit = 3

	classRegister         = 3
	classExtendedRegister = 4
	classPushSetup        = 40
)

// item is an element with what the message or a profile says about it.
type item struct {
	element
	// code is zero for an element that nothing names.
	code      obis.Code
	attribute int8
	scale     profile.Scale
	unit      obis.UnitCode
	// selfScaled says that scale and unit came with the message.
	selfScaled bool
	// awaited says that the scale is being measured.
	awaited bool
}

// holdsValue reports whether the item is the value of a named object.
func (it *item) holdsValue() bool {
	return it.attribute == attributeValue && it.code != obis.Code{}
}

// leaves appends an item without a name for every element that holds data.
func (n *notification) leaves(items []item) []item {
	for _, e := range n.elements {
		if e.kind() != 0 {
			items = append(items, item{element: e})
		}
	}
	return items
}

// selfNamed appends the items of a list that names its values. It gives the
// zero List for one that does not, or where a name could be meant for another.
func (n *notification) selfNamed(items []item) ([]item, profile.List) {
	switch {
	case n.untagged:
		return n.untaggedItems(items)
	case n.isDescriptor(2) && n.elements[1].tag == tagArray:
		return n.describedItems(items)
	}
	return n.labelledItems(items)
}

// next returns the index behind element i and all below it.
func (n *notification) next(i int) int {
	behind := i + 1
	for behind < len(n.elements) && n.elements[behind].depth > n.elements[i].depth {
		behind++
	}
	return behind
}

// at reports whether there is an element i, and at that depth.
func (n *notification) at(i int, depth uint8) bool {
	return i < len(n.elements) && n.elements[i].depth == depth
}

// isCode reports whether e is an OBIS code. Its first byte, the medium, is below
// any letter or digit, so that a text of six characters is none.
func (n *notification) isCode(e element) bool {
	const maxMedium = 15
	return e.tag == tagOctetString && int(e.size) == len(obis.Code{}) && n.data[e.offset] <= maxMedium
}

func (n *notification) code(e element) obis.Code { return obis.Code(n.data[e.offset:]) }

// scalerUnit reads a scaler and a unit from element i on, if they stand there at
// that depth, in a structure or bare. It returns the index behind them, or i.
func (n *notification) scalerUnit(i int, depth uint8, it *item) int {
	first := i
	if n.at(i, depth) && n.elements[i].tag == tagStructure && n.elements[i].size == 2 {
		first, depth = i+1, depth+1
	}
	if !n.at(first+1, depth) {
		return i
	}
	scaler, unit := n.elements[first], n.elements[first+1]
	if scaler.tag != tagInt8 || unit.tag != tagEnum || scaler.depth != depth {
		return i
	}
	it.scale = profile.Scale{Exponent: int8(n.data[scaler.offset]), Known: true}
	it.unit, it.selfScaled = obis.UnitCode(n.data[unit.offset]), true
	return first + 2
}

// isPushObject reports whether a code names a push set-up. Positional lists
// carry one as their own name, with no value behind it.
func isPushObject(c obis.Code) bool { return c[0] == 0 && c[2] == 25 && c[3] == 9 }

// labelledItems reads a list in which each value follows its code, nested or flat.
func (n *notification) labelledItems(items []item) ([]item, profile.List) {
	var list profile.List
	for i := 0; i < len(n.elements); {
		e := n.elements[i]
		if !n.isCode(e) || isPushObject(n.code(e)) {
			if i++; !e.isContainer() {
				items = append(items, item{element: e})
			}
			continue
		}
		items = append(items, item{})
		it := &items[len(items)-1]
		it.code, it.attribute = n.code(e), attributeValue
		var ok bool
		if i, ok = n.labelled(i+1, e.depth, it); !ok {
			return items, 0
		}
		list = profile.Labelled
	}
	return items, list
}

// labelled reads the value behind a code, from element i on, with the scaler and
// unit before or behind it. It fails where the value may be another code's.
func (n *notification) labelled(i int, depth uint8, it *item) (next int, ok bool) {
	if n.at(i, depth) && n.elements[i].tag == tagStructure {
		i = n.scalerUnit(i, depth, it)
	}
	if !n.at(i, depth) {
		return i, false
	}
	it.element = n.elements[i]
	if !it.isNumber() {
		_, measured := obis.Lookup(it.code)
		return n.next(i), !measured || it.kind() == profile.Null
	}
	next = n.scalerUnit(i+1, depth, it)
	return next, it.selfScaled || !n.at(next, depth) || !n.elements[next].isNumber()
}

// isDescriptor reports whether element i is a structure that begins with a class,
// a code, an attribute and an index.
func (n *notification) isDescriptor(i int) bool {
	if i+4 >= len(n.elements) {
		return false
	}
	e := n.elements[i:]
	return e[0].tag == tagStructure && e[0].size >= 4 &&
		e[1].tag == tagUint16 && n.isCode(e[2]) && e[3].tag == tagInt8 && e[4].tag == tagUint16
}

// describedItems reads a list that begins with an array of descriptors, one for
// each element. As a rule the first describes that array.
func (n *notification) describedItems(items []item) ([]item, profile.List) {
	const firstEntry = 2
	values := n.next(1)
	value := values
	for entry := firstEntry; entry < values; entry = n.next(entry) {
		if !n.isDescriptor(entry) {
			return items, 0
		}
		fields := n.elements[entry+1:]
		class, index := number(profile.U16, n.content(fields[0])), number(profile.U16, n.content(fields[3]))
		it := item{code: n.code(fields[1]), attribute: int8(n.data[fields[2].offset])}
		if entry == firstEntry && class == classPushSetup && it.attribute == attributeValue {
			it.element = n.elements[1]
			items = append(items, it)
			continue
		}
		if value == len(n.elements) {
			return items, 0
		}
		// An index picks a part of the attribute, which is then not the value.
		if index == 0 {
			items = n.describe(items, it, int(class), value)
		}
		value = n.next(value)
	}
	if value != len(n.elements) {
		return items, 0
	}
	return shareScalers(items), profile.Descriptor
}

// untaggedItems reads a list in which each value follows a bare descriptor.
func (n *notification) untaggedItems(items []item) ([]item, profile.List) {
	for i, e := range n.elements {
		if e.tag == tagUntagged && n.at(i+1, e.depth) {
			descriptor := n.content(e)
			it := item{code: obis.Code(descriptor[2:]), attribute: int8(descriptor[untaggedSize-1])}
			items = n.describe(items, it, int(number(profile.U16, descriptor[:2])), i+1)
		}
	}
	return shareScalers(items), profile.Untagged
}

// describe appends element i as the attribute that a descriptor names.
func (n *notification) describe(items []item, it item, class, i int) []item {
	it.element = n.elements[i]
	isRegister := class == classRegister || class == classExtendedRegister
	switch {
	case it.attribute == attributeName:
		return items
	case isRegister && it.attribute == attributeScalerUnit:
		n.scalerUnit(i, it.depth, &it)
	case isRegister && it.attribute == attributeAll && it.tag == tagStructure && it.size >= 3 && n.isCode(n.elements[i+1]):
		it.element, it.attribute = n.elements[i+2], attributeValue
		n.scalerUnit(n.next(i+2), it.depth, &it)
	}
	return append(items, it)
}

// shareScalers gives each value the scaler and unit that came as an attribute
// of their own.
func shareScalers(items []item) []item {
	for _, scaler := range items {
		if !scaler.selfScaled || scaler.attribute != attributeScalerUnit {
			continue
		}
		for i := range items {
			if it := &items[i]; it.code == scaler.code && it.attribute == attributeValue {
				it.scale, it.unit, it.selfScaled = scaler.scale, scaler.unit, true
			}
		}
	}
	return items
}
