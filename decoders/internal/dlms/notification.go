package dlms

import (
	"fmt"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// maxDepth is twice that of the deepest list known, and maxElements ten
	// times the count of the longest.
	maxDepth    = 8
	maxElements = 2048

	// untaggedSize is that of a class, an OBIS code and an attribute.
	untaggedSize = 9
)

// fault is why data is no notification. It costs nothing to return, since
// trying keys and scanning noise give many.
type fault struct {
	reason meter.Reason
	text   string
}

var (
	errShort        = &fault{meter.Truncated, "the message ends inside an element"}
	errNotPush      = &fault{meter.Unsupported, "the content is not a push message"}
	errHeader       = &fault{meter.Malformed, "the header has no date, or no list follows it"}
	errTag          = &fault{meter.Malformed, "an element has an unknown type"}
	errCompactArray = &fault{meter.Unsupported, "compact arrays are not supported"}
	errTrailing     = &fault{meter.Malformed, "bytes are left over behind the list"}
	errLimit        = &fault{meter.Malformed, fmt.Sprintf("the list exceeds %d bytes, %d elements or %d levels", maxMessage, maxElements, maxDepth)}
)

// within words a fault that was found at an offset of m.
func (f *fault) within(m message, offset int) *meter.Error {
	if m.seam > 0 && offset >= m.seam && f.reason != meter.Unsupported {
		return frame.Errorf(meter.Incomplete, "data-notification: the pieces do not fit together: at byte %d, %s", offset, f.text)
	}
	return frame.Errorf(f.reason, "data-notification: at byte %d, %s", offset, f.text)
}

// notification is a parsed data-notification APDU. It points into its input.
type notification struct {
	data     []byte
	invokeID uint32
	// sent is the header's date and time, or nil.
	sent     []byte
	elements []element
	// untagged says that the list has a tagUntagged element before each value.
	untagged bool
	// complete says that parseAll found no fault.
	complete bool

	// count is that of the elements read, which countOnly keeps from being stored.
	count     int
	countOnly bool
}

func (n *notification) content(e element) []byte { return n.data[e.offset:][:e.size] }

// parseHeader returns the offset of the list.
func (n *notification) parseHeader(data []byte) (int, *fault) {
	c := wire.NewCursor(data)
	if c.Byte() != tagNotification {
		return 0, errNotPush
	}
	n.invokeID = uint32(c.Big(4))
	size := c.Byte()
	// Nordic meters put a type tag before the date's length.
	if size == tagOctetString {
		size = c.Byte()
	}
	if size == dateTimeSize {
		n.sent = c.Bytes(dateTimeSize)
	} else if size != 0 {
		return 0, errHeader
	}
	offset := len(data) - c.Len()
	if tag := c.Byte(); c.Short() {
		return len(data), errShort
	} else if tag != tagStructure && tag != tagArray {
		return offset, errHeader
	}
	return offset, nil
}

// parse reads the notification at the beginning of data, and returns where it
// ends or fails. With surplus, the outermost list may be longer than it
// announces, as in Burgenland; that is not for data in which only the count
// shows the end, or reveals a repeated segment.
func (n *notification) parse(data []byte, surplus bool) (int, *fault) {
	n.data, n.sent, n.elements, n.count = data, nil, n.elements[:0], 0
	if len(data) > maxMessage {
		return 0, errLimit
	}
	at, fault := n.parseHeader(data)
	if fault != nil {
		return at, fault
	}
	n.untagged = isUntaggedList(data[at:])
	at, fault = n.parseTree(at, 0)
	for surplus && fault == nil && !endsMessage(data[at:]) {
		at, fault = n.parseTree(at, 1)
	}
	return at, fault
}

// parseAll is parse for data whose length is known to be right.
func (n *notification) parseAll(data []byte) (int, *fault) {
	end, fault := n.parse(data, true)
	if fault == nil && end < len(data) {
		fault = errTrailing
	}
	n.complete = fault == nil
	return end, fault
}

// isMerelyUnsupported reports whether a fault lies in what is not supported, in a message
// whose date shows that it is no garbage.
func (n *notification) isMerelyUnsupported(f *fault) bool {
	return f == errCompactArray && n.sent != nil && isDateTime(n.sent)
}

// isUntaggedList recognises the Czech list: an enum, then an array of pairs that
// begin with the high byte of a class where a type tag should be.
func isUntaggedList(list []byte) bool {
	return len(list) > 8 && list[0] == tagStructure && list[1] == 2 && list[2] == tagEnum &&
		list[4] == tagArray && list[6] == tagStructure && list[7] == 2 && list[8] == 0
}

// parseTree reads one element of that depth, with all below it.
func (n *notification) parseTree(at int, root uint8) (int, *fault) {
	const pairDepth = 3
	data, depth := n.data, root
	// left counts the elements that are still due at this depth, and above at the others.
	left, above := 1, [maxDepth]int{}
	for {
		for ; left == 0; left = above[depth] {
			if depth == root {
				return at, nil
			}
			depth--
		}
		if at == len(data) {
			return at, errShort
		}
		tag := data[at]
		next, size := at+1, int(tagInfo[tag].size)
		var fault *fault
		if n.untagged && depth == pairDepth && left == 2 {
			tag, next, size = tagUntagged, at, untaggedSize
		} else if size <= 0 {
			if next, size, fault = readSize(data, at); fault != nil {
				return next, fault
			}
		}
		at = next
		left--
		if fault = n.add(tag, depth, at, size); fault != nil {
			return at, fault
		}
		if tag == tagArray || tag == tagStructure {
			above[depth], left = left, size
			depth++
		} else if at += size; at > len(data) {
			return len(data), errShort
		}
	}
}

func (n *notification) add(tag, depth uint8, offset, size int) *fault {
	if n.count++; n.count > maxElements || depth == maxDepth {
		return errLimit
	}
	if !n.countOnly {
		// Filled in place, since copying a small struct that was just built stalls the processor.
		n.elements = append(n.elements, element{})
		e := &n.elements[len(n.elements)-1]
		e.tag, e.depth, e.offset, e.size = tag, depth, uint16(offset), uint16(size)
	}
	return nil
}

// readSize reads the tag of an element that has no content of a fixed size, and
// its length. It returns the offset behind them.
func readSize(data []byte, at int) (next, size int, f *fault) {
	tag := data[at]
	switch {
	case tag == tagNull:
		return at + 1, 0, nil
	case tag == tagCompactArray:
		return at, 0, errCompactArray
	case tagInfo[tag].size == 0:
		return at, 0, errTag
	case at+1 < len(data) && data[at+1] < longLength && tag != tagBitString:
		return at + 2, int(data[at+1]), nil
	}
	c := wire.NewCursor(data[at+1:])
	size = readLength(&c)
	next = len(data) - c.Len()
	switch {
	case c.Short():
		return next, 0, errShort
	case size > maxMessage:
		return next, 0, errLimit
	case tag == tagBitString:
		size = (size + 7) / 8
	}
	return next, size, nil
}
