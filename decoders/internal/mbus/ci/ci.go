// Package ci says what each CI field announces: the byte with which every layer
// of M-Bus names the next.
package ci

// Content is what a transport layer carries.
type Content uint8

// The contents.
const (
	Unknown Content = iota
	Records
	Compact
	Format
	SML
	Fixed
	Own
	// Foreign is data that this decoder does not read.
	Foreign
	// The rest is no reading.
	Nothing
	Command
	ApplicationError
	Alarm
	SecurityTransfer
)

// Sizes of a transport header after the CI, without any extension.
const (
	NoHeader    = 0
	ShortHeader = 4
	LongHeader  = 12
)

// Field is what a CI field announces.
type Field struct {
	Name       string
	Content    Content
	HeaderSize uint8
	// HighFirst says that numbers are sent with their high byte first.
	HighFirst bool
}

// Codes that need more than the table. Those from 8C to 8F open an extended link
// layer, and their low bits say what it holds.
const (
	CompactOrFixed = 0x73
	Fragmentation  = 0x90
	extendedLink   = 0x8C
	HasSession     = 0x01
	HasReceiver    = 0x02
)

// ClockCommand is the name of the fields that set a meter's clock.
const ClockCommand = "clock command"

// Of returns what a code announces.
func Of(code byte) Field { return fields[code] }

// IsExtendedLink reports whether a code opens an extended link layer.
func IsExtendedLink(code byte) bool { return code&^(HasSession|HasReceiver) == extendedLink }

var fields = ciTable()

func ciTable() *[256]Field {
	var table [256]Field
	// add takes the codes for no header, a short and a long one; 0 where there is none.
	add := func(name string, c Content, none, short, long byte) {
		for size, code := range map[uint8]byte{NoHeader: none, ShortHeader: short, LongHeader: long} {
			if code != 0 {
				table[code] = Field{Name: name, Content: c, HeaderSize: size}
			}
		}
	}
	add("data records", Records, 0x78, 0x7A, 0x72)
	add("data records of a selected application", Records, 0x66, 0x67, 0x68)
	add("compact frame", Compact, 0x79, 0x7B, CompactOrFixed)
	add("format of compact frames", Format, 0x69, 0x6A, 0x6B)
	add("SML", SML, 0, 0x7F, 0x7E)
	add("DLMS", Foreign, 0, 0x7D, 0x7C)
	add("data records with the high byte first", Records, 0, 0, 0x76)
	add("fixed data structure with the high byte first", Fixed, 0x77, 0, 0)
	table[0x76].HighFirst, table[0x77].HighFirst = true, true
	add("no application data", Nothing, 0, 0x8A, 0x8B)
	add("no application data", Nothing, 0, 0, 0x80)
	add("application reset", Command, 0x50, 0, 0x53)
	add("command", Command, 0x51, 0x5A, 0x5B)
	add("selection by secondary address", Command, 0x52, 0, 0)
	add("selection of an application", Command, 0x54, 0, 0x55)
	add("synchronisation", Command, 0x5C, 0, 0)
	add("DLMS command", Command, 0, 0x61, 0x60)
	add("SML command", Command, 0, 0x65, 0x64)
	add(ClockCommand, Command, 0, 0, 0x6C)
	add(ClockCommand, Command, 0, 0, 0x6D)
	add("application error", ApplicationError, 0x70, 0x6E, 0x6F)
	add("alarm", Alarm, 0x71, 0x74, 0x75)
	add("security information transfer (SITP) to the meter", SecurityTransfer, 0, 0, 0xC3)
	add("security information transfer (SITP)", SecurityTransfer, 0, 0xC4, 0xC5)
	for code := byte(0xA0); code <= 0xB7; code++ {
		add("manufacturer's own format", Own, code, 0, 0)
	}
	for code := byte(0xB8); code <= 0xBF; code++ {
		add("change of baud rate", Command, code, 0, 0)
	}
	return &table
}

// StartsLayer reports whether a byte is a CI field that is known here.
func StartsLayer(ci byte) bool {
	return fields[ci].Content != Unknown || IsExtendedLink(ci) || ci == Fragmentation
}
