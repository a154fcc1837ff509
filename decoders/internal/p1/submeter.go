package p1

import (
	"bytes"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// maxChannel limits the sub-meters' channels. DSMR has four.
const maxChannel = 8

// media is indexed by the M-Bus device type.
var media = [...]string{
	2: "electricity", 3: "gas", 4: "heat", 6: "warm_water", 7: "water", 10: "cooling", 11: "cooling", 12: "heat", 13: "heat",
	21: "warm_water", 22: "water",
}

// Groups C to E of the lines about a sub-meter.
var (
	deviceType = [3]byte{24, 1, 0}
	// reading is (time)(value*unit); Belgium sends gas as uncorrectedReading.
	reading            = [3]byte{24, 2, 1}
	uncorrectedReading = [3]byte{24, 2, 3}
	// profileReading is (time)(status)(period)(1)(code)(unit)(value), in DSMR 2.2 and 3.
	profileReading = [3]byte{24, 3, 0}
)

// channelOf returns the channel of a line about a sub-meter, and 0 for any other.
func channelOf(code obis.Code) byte {
	if code[0] != 0 {
		return 0
	}
	return code[1]
}

// subReading returns the number in a sub-meter's reading, if the line is one.
func (l *line) subReading() (number, bool) {
	if channelOf(l.code) == 0 || l.code[5] != 255 {
		return number{}, false
	}
	switch [3]byte(l.code[2:5]) {
	case reading, uncorrectedReading:
		n, ok := parseNumber(l.last)
		return n, ok && l.count == 2
	case profileReading:
		n, ok := parseNumber(l.last)
		n.unit = l.value(5)
		return n, ok && l.count == 7
	}
	return number{}, false
}

// addSubMeters adds the meters that have a reading, and returns their lines.
func (d *Decoder) addSubMeters(t *meter.Telegram) (used [maxChannel + 1]*line) {
	var medium [maxChannel + 1]string
	for i := range d.lines {
		l := &d.lines[i]
		channel := channelOf(l.code)
		if channel == 0 || channel > maxChannel {
			continue
		}
		if [3]byte(l.code[2:5]) == deviceType {
			if n, ok := parseNumber(l.last); ok && uint64(n.mantissa) < uint64(len(media)) {
				medium[channel] = media[n.mantissa]
			}
		} else if value := subValue(l); value.Quantity != 0 && (used[channel] == nil || l.code[4] < used[channel].code[4]) {
			used[channel], d.subValues[channel] = l, value
		}
	}
	for channel, l := range used {
		if l == nil {
			continue
		}
		identity := meter.Identity{ID: d.id(byte(channel)), Medium: medium[channel]}
		if d.subValues[channel].Number == 0 && (identity.ID == "" || neverRead(l.value(0))) {
			used[channel] = nil
			continue
		}
		t.SubMeters = append(t.SubMeters, meter.SubMeter{
			Channel: uint8(channel), Meter: identity, Values: d.subValues[channel : channel+1 : channel+1], Captured: parseClock(l.value(0)),
		})
	}
	return used
}

// subValue returns the total in a sub-meter's line, or the zero Value.
func subValue(l *line) meter.Value {
	n, ok := l.subReading()
	if !ok {
		return meter.Value{}
	}
	switch total, unit, _ := n.measure(); {
	case total < 0:
	case unit == meter.CubicMeter:
		return meter.Value{Quantity: meter.Volume, Unit: unit, Number: total}
	case unit == meter.Joule || unit == meter.WattHour:
		return meter.Value{Quantity: meter.Energy, Direction: meter.Import, Unit: unit, Number: total}
	}
	return meter.Value{}
}

// neverRead knows the dates on a channel whose meter has not answered yet: the
// start of an epoch, or bytes that were never set.
func neverRead(timestamp []byte) bool {
	switch string(timestamp[:min(len(timestamp), 6)]) {
	case "700101", "000101", "000000", "632525":
		return true
	}
	return len(bytes.TrimSpace(timestamp)) == 0
}
