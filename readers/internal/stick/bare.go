package stick

import (
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// bareHeader is the L and C fields, the manufacturer and the id.
const bareHeader = 8

var (
	// usualControls are the C fields of nearly all telegrams. Each further one
	// makes a false start likelier, so the others count only with a decimal id.
	usualControls = []byte{0x44, 0x46, 0x47, 0x48, 0x08}
	otherControls = []byte{0x00, 0x06, 0x18, 0x28, 0x38, 0x40, 0x43, 0x53, 0x73, 0x5A, 0x7A, 0x5B, 0x7B}
	wrongLength   = damaged(meter.Truncated, "a telegram does not end where its length says")
)

// splitBare takes a telegram that has neither a start byte nor a checksum. One
// that lost bytes would be filled up from the next, so it counts only if a
// pause follows, or another telegram, or something that isAnswer knows.
func splitBare(data []byte, paused bool, isAnswer func([]byte) bool) (int, message) {
	if len(data) < bareHeader {
		return incomplete(paused, false)
	}
	if !beginsTelegram(data) {
		return 1, message{}
	}
	end := 1 + int(data[0])
	if len(data) < end || len(data) < end+bareHeader && !paused {
		return incomplete(paused, true)
	}
	if rest := data[end:]; len(rest) > 0 && !beginsTelegram(rest) && !isAnswer(rest) {
		return 1, wrongLength
	}
	return end, message{body: data[1:end]}
}

func beginsTelegram(data []byte) bool {
	if len(data) < bareHeader || data[0] < shortestTelegram {
		return false
	}
	isHex := func(b byte) bool { return b>>4 > 9 || b&0x0F > 9 }
	if !slices.Contains(usualControls, data[1]) && (!slices.Contains(otherControls, data[1]) || slices.ContainsFunc(data[4:8], isHex)) {
		return false
	}
	manufacturer := uint(data[2]) | uint(data[3])<<8
	for range 3 {
		if letter := manufacturer & 31; letter < 1 || letter > 26 {
			return false
		}
		manufacturer >>= 5
	}
	return true
}
