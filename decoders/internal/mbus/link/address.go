package link

import (
	"encoding/binary"
	"fmt"
)

// Address is a device's manufacturer, id, version and type, read as one
// little-endian number in the order of the radio link layer.
type Address uint64

// LongAddress reads the order of a long header, where the id comes first.
func LongAddress(field []byte) Address {
	n := binary.LittleEndian.Uint64(field)
	return Address(n>>48<<48 | uint64(uint32(n))<<16 | uint64(uint16(n>>32)))
}

// WithIDLast reads an address whose version and type were sent before the id.
func (a Address) WithIDLast() Address { return a&0xFFFF | a>>32<<16 | a>>16<<48 }

// ID is the number on the label, in BCD.
func (a Address) ID() uint32 { return uint32(a >> 16) }

// Version is the manufacturer's number for the model.
func (a Address) Version() byte { return byte(a >> 48) }

// DeviceType says what is measured.
func (a Address) DeviceType() byte { return byte(a >> 56) }

// WithoutID is the same for all meters of a model.
func (a Address) WithoutID() Address { return a &^ (0xFFFFFFFF << 16) }

func (a Address) letters() [3]byte {
	return [3]byte{'@' + byte(a>>10&31), '@' + byte(a>>5&31), '@' + byte(a&31)}
}

// lettered reports whether the manufacturer's code is three letters.
func (a Address) lettered() bool {
	for _, letter := range a.letters() {
		if letter < 'A' || letter > 'Z' {
			return false
		}
	}
	return true
}

// Manufacturer is three letters, or empty.
func (a Address) Manufacturer() string {
	if !a.lettered() {
		return ""
	}
	letters := a.letters()
	return string(letters[:])
}

// PrintedID is the id as the label shows it.
func (a Address) PrintedID() string { return fmt.Sprintf("%08X", a.ID()) }

// Medium is empty for a device type that is not standard.
func (a Address) Medium() string { return media[a.DeviceType()] }

// RadioConverter is the device type of an adapter that sends for a meter.
const RadioConverter = 0x37

// media is indexed by device type. A meter of both heat and cooling is "heat",
// since its main energy is the heat.
var media = [256]string{
	0x00: "other", 0x01: "oil", 0x02: "electricity", 0x03: "gas", 0x04: "heat", 0x05: "steam",
	0x06: "warm_water", 0x07: "water", 0x08: "heat_cost_allocator", 0x09: "compressed_air",
	0x0A: "cooling", 0x0B: "cooling", 0x0C: "heat", 0x0D: "heat", 0x0E: "system_component",
	0x10: "water", 0x11: "water_logger", 0x12: "gas_logger", 0x13: "gas_converter", 0x14: "calorific_value",
	0x15: "warm_water", 0x16: "water", 0x17: "water", 0x18: "pressure", 0x19: "analog_converter",
	0x1A: "smoke_detector", 0x1B: "room_sensor", 0x1C: "gas_detector", 0x1D: "sensor", 0x1E: "sensor", 0x1F: "sensor",
	0x20: "breaker", 0x21: "valve", 0x25: "display", 0x28: "waste_water", 0x29: "garbage", 0x2A: "carbon_dioxide",
	0x30: "service_tool", 0x31: "gateway", 0x32: "repeater", 0x33: "repeater",
	0x36: "radio_converter", RadioConverter: "radio_converter", 0x38: "bus_converter",
}
