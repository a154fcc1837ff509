// Package record reads the data records of EN 13757-3: their grammar, what
// their VIF and VIFEs mean, and their values.
package record

import (
	"errors"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
)

// Limits on a list of records.
const (
	// maxExtensions is the standard's limit on the DIFEs, and on the VIFEs, of a record.
	maxExtensions = 10
	// maxRecords is three times what the largest frame can hold.
	maxRecords = 384
)

// Filler may stand between records, and pads a cipher's last block.
const Filler = 0x2F

const (
	extensionBit     = 0x80
	manufacturerData = 0x0F
	moreRecords      = 0x1F
	erased           = 0xFF
)

// Why the bytes at some place are no record.
var (
	errCutShort   = errors.New("the record runs past the end")
	errReserved   = errors.New("the DIF or length byte is a reserved one")
	errExtensions = errors.New("the record has more than 10 DIFEs or VIFEs")
	errNoText     = errors.New("the unit in plain text is no text")
	errTooMany    = errors.New("there are more than 384 records")
)

// Function says whether a record is a present value, an extreme or doubtful.
type Function uint8

// The functions.
const (
	Instantaneous Function = iota
	Maximum
	Minimum
	DuringError
)

// Record is one data record. Its slices point into the parsed bytes.
type Record struct {
	// Header is the DIF, the DIFEs, the VIF and the VIFEs.
	Header []byte
	// Data is the value, without the length byte of a variable one.
	Data []byte
	// Vendor is the VIFEs that follow the mark of the manufacturer's own.
	Vendor []byte

	Storage  uint64
	Tariff   uint32
	Subunit  uint16
	Function Function
	Meaning

	coding coding
	vifAt  uint8 // where in Header the VIF stands
	vifeAt uint16
}

// List is the records of one message.
type List struct {
	Records []Record
	// Ended says that a DIF of 0F or 1F ended the records, and More that it was 1F.
	Ended, More bool
	// Manufacturer is what follows that DIF.
	Manufacturer []byte
	// padding counts the filler bytes.
	padding int
}

// Reset empties the list and keeps its memory.
func (l *List) Reset() { *l = List{Records: l.Records[:0]} }

// Parse appends the records in data. If it fails, it keeps those before the
// fault and returns the bytes from there on.
func (l *List) Parse(data []byte) (unread []byte, err error) {
	for len(data) > 0 && !l.Ended {
		switch dif := data[0]; {
		case dif == Filler:
			l.padding++
			data = data[1:]
		case dif == manufacturerData, dif == moreRecords:
			l.Ended, l.More, l.Manufacturer = true, dif == moreRecords, data[1:]
		case (dif == erased || dif == 0) && isPadding(data):
			l.padding += len(data)
			return nil, nil
		case len(l.Records) == maxRecords:
			return data, errTooMany
		default:
			l.Records = append(l.Records, Record{})
			c := wire.NewCursor(data)
			if err := l.Records[len(l.Records)-1].read(&c, &c); err != nil {
				l.Records = l.Records[:len(l.Records)-1]
				return data, err
			}
			data = c.Rest()
		}
	}
	return nil, nil
}

// AppendHeaders appends the records without their values: the format that a
// compact frame refers to.
func (l *List) AppendHeaders(format []byte) []byte {
	for i := range l.Records {
		format = append(format, l.Records[i].Header...)
	}
	return format
}

// Expand appends the records that a format and the values of a compact frame
// make together. Values that are left over are padding.
func Expand(records, format, values []byte) ([]byte, error) {
	headers, data := wire.NewCursor(format), wire.NewCursor(values)
	for headers.Len() > 0 {
		var r Record
		value := data.Rest()
		if err := r.read(&headers, &data); err != nil {
			return records, err
		}
		records = append(append(records, r.Header...), value[:len(value)-data.Len()]...)
	}
	return records, nil
}

// read takes two cursors since a compact frame keeps headers and values apart.
func (r *Record) read(header, value *wire.Cursor) error {
	start := header.Rest()
	if err := r.readDIF(header); err != nil {
		return err
	}
	r.vifAt = uint8(len(start) - header.Len())
	if err := r.readVIF(header, len(start)); err != nil {
		return err
	}
	r.Header = start[:len(start)-header.Len()]

	layout := dataFields[start[0]&0x0F]
	if layout.coding == variable {
		layout = variableField(value.Byte())
	}
	if layout.coding == reserved {
		return errReserved
	}
	r.coding, r.Data = layout.coding, value.Bytes(int(layout.size))
	if header.Short() || value.Short() {
		return errCutShort
	}
	return nil
}

func (r *Record) readDIF(c *wire.Cursor) error {
	b := c.Byte()
	if dataFields[b&0x0F].coding == reserved {
		return errReserved
	}
	r.Function, r.Storage = Function(b>>4&3), uint64(b>>6&1)
	for n := 0; b&extensionBit != 0; n++ {
		if n == maxExtensions {
			return errExtensions
		}
		b = c.Byte()
		r.Storage |= uint64(b&0x0F) << (1 + 4*n)
		r.Tariff |= uint32(b>>4&3) << (2 * n)
		r.Subunit |= uint16(b>>6&1) << n
	}
	return nil
}

// readVIF reads the VIF and VIFEs of a record that began at c.Len() == begin.
func (r *Record) readVIF(c *wire.Cursor, begin int) error {
	b := c.Byte()
	r.Kind = &primary[b&^extensionBit]
	switch b {
	case 0xFB:
		b = c.Byte()
		r.Kind = &tableFB[b&^extensionBit]
	case 0xFD:
		b = c.Byte()
		r.Kind = &tableFD[b&^extensionBit]
		if b == 0xFD { // A further table, which has no main quantity.
			b = c.Byte()
		}
	case 0x7C, 0xFC:
		if b == 0xFC && !startsWithText(c.Rest()) {
			return r.readTextAfterVIFEs(c, begin)
		}
		// Real meters send the text before the VIFEs, last character first.
		if string(c.Bytes(int(c.Byte()))) == "HR%" {
			r.Kind = &humidityAsText
		}
	}
	r.vifeAt = uint16(begin - c.Len())
	if b&extensionBit == 0 {
		r.HasVendor = r.Kind == &primary[vifManufacturer]
		return nil
	}
	vifes, err := readVIFEs(c)
	r.Vendor = r.qualify(vifes, nil)
	return err
}

func readVIFEs(c *wire.Cursor) ([]byte, error) {
	vifes := c.Rest()
	for range maxExtensions {
		if c.Byte()&extensionBit == 0 {
			return vifes[:len(vifes)-c.Len()], nil
		}
	}
	return nil, errExtensions
}

// readTextAfterVIFEs reads a unit in plain text in the standard's order.
func (r *Record) readTextAfterVIFEs(c *wire.Cursor, begin int) error {
	vifes, err := readVIFEs(c)
	// Only a length that is no character tells the two orders apart by the header alone.
	if text := c.Rest(); err == nil && (!startsWithText(text) || isCharacter(text[0])) {
		err = errNoText
	}
	r.qualify(vifes, nil)
	c.Bytes(int(c.Byte()))
	r.vifeAt = uint16(begin - c.Len())
	return err
}

// startsWithText reports whether data starts with a length and so many characters.
func startsWithText(data []byte) bool {
	return len(data) > 0 && int(data[0]) < len(data) &&
		!slices.ContainsFunc(data[1:][:data[0]], func(c byte) bool { return !isCharacter(c) })
}

// isCharacter includes the zeros that meters pad a text with.
func isCharacter(c byte) bool { return c == 0 || c >= ' ' }

// Current reports whether the record is a present value of the main unit, as
// far as its DIF says.
func (r *Record) Current() bool {
	return r.Function == Instantaneous && r.Storage == 0 && r.Subunit == 0
}

// isPadding reports whether data holds only bytes that meters fill a frame with.
func isPadding(data []byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return b != 0 && b != erased && b != Filler })
}

func allErased(data []byte) bool {
	for _, b := range data {
		if b != erased {
			return false
		}
	}
	return true
}

// VIF returns the VIF with its extensions.
func (r *Record) VIF() []byte { return r.Header[r.vifAt:] }
