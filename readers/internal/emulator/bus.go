package emulator

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
)

// Meter is a meter on a wired bus.
type Meter struct {
	Primary byte
	ID      uint32
	// Frames are its answers, one for each change of the frame count bit.
	Frames [][]byte
	// Unselectable is a meter that knows only its primary address.
	Unselectable bool
	Dead         bool
	// Damage lists the requests, counted from 1, whose answers lose a bit.
	Damage []int
	// Requests counts the requests for data.
	Requests int

	selected, begun bool
	countBit        byte
	next            int
}

// Bus is a level converter with its meters.
type Bus struct {
	T      testing.TB
	Meters []*Meter
	// Echo sends each request back.
	Echo bool

	input []byte
}

// Receive implements Device.
func (b *Bus) Receive(chunk []byte) (output []byte) {
	if b.Echo {
		output = slices.Clone(chunk)
	}
	for b.input = append(b.input, chunk...); len(b.input) >= 5; {
		n := 5
		if b.input[0] == 0x68 {
			n = int(b.input[1]) + 6
		}
		if len(b.input) < n {
			break
		}
		output, b.input = append(output, b.answer(b.input[:n])...), b.input[n:]
	}
	return output
}

// answer lays the meters' answers over each other: a zero bit draws current, and wins.
func (b *Bus) answer(request []byte) (sum []byte) {
	isShort := bytes.Equal(request, mbusframe.Short(request[1], request[2])) && slices.Contains([]byte{0x40, 0x5B, 0x7B}, request[1])
	isSelection := len(request) == 17 && bytes.Equal(request, mbusframe.Long(0x73, 0xFD, slices.Concat([]byte{0x52}, request[7:11], []byte{0xFF, 0xFF, 0xFF, 0xFF})))
	if !isShort && !isSelection {
		b.T.Errorf("the bus was sent % X, which is no reset, selection or request for data", request)
		return nil
	}
	for _, m := range b.Meters {
		var answer []byte
		switch {
		case m.Dead:
		case isSelection:
			answer = m.trySelect(binary.LittleEndian.Uint32(request[7:]))
		case request[2] == m.Primary || request[2] == 0xFE || request[2] == 0xFD && m.selected:
			answer = m.serve(b.T, request[1])
		}
		for i, value := range answer {
			if i == len(sum) {
				sum = append(sum, 0xFF)
			}
			sum[i] &= value
		}
	}
	return sum
}

func (m *Meter) trySelect(mask uint32) []byte {
	id := fmt.Sprintf("%08X", m.ID)
	m.selected = !m.Unselectable
	for i, digit := range fmt.Appendf(nil, "%08X", mask) {
		m.selected = m.selected && (digit == 'F' || digit == id[i])
	}
	if !m.selected {
		return nil
	}
	m.begun = false
	return []byte{0xE5}
}

func (m *Meter) serve(t testing.TB, control byte) []byte {
	switch countBit := control & 0x20; {
	case control == 0x40:
		m.begun = false
		return []byte{0xE5}
	case !m.begun:
		if countBit == 0 {
			t.Errorf("the first request to meter %08X has its frame count bit clear", m.ID)
		}
		m.begun, m.next, m.countBit = true, 0, countBit
	case countBit != m.countBit:
		m.next, m.countBit = (m.next+1)%len(m.Frames), countBit
	}
	answer := slices.Clone(m.Frames[m.next])
	if m.Requests++; slices.Contains(m.Damage, m.Requests) {
		answer[len(answer)/2] ^= 1
	}
	return answer
}

// WaterMeter returns a plain meter with one frame.
func WaterMeter(primary byte, id uint32, cubicMeters float64) *Meter {
	return &Meter{Primary: primary, ID: id, Frames: [][]byte{mbusframe.Telegram{
		Meter: mbusframe.Address{Manufacturer: "QDS", ID: id, Type: mbusframe.Water}, Primary: primary,
		Payload: mbusframe.Records(mbusframe.Volume(cubicMeters)),
	}.Wired()}}
}

// TimedBus is a connection to meters that each take their own time to answer.
// Only its Read lets time pass.
type TimedBus struct {
	Delays  map[*Bus]time.Duration
	now     time.Duration
	answers []timedAnswer
}

type timedAnswer struct {
	at   time.Duration
	data []byte
}

func (b *TimedBus) Write(p []byte) error {
	for bus, delay := range b.Delays {
		if answer := bus.Receive(p); len(answer) > 0 {
			b.answers = append(b.answers, timedAnswer{b.now + delay, answer})
		}
	}
	slices.SortFunc(b.answers, func(x, y timedAnswer) int { return cmp.Compare(x.at, y.at) })
	return nil
}

// Read returns the next answer, if it is due within the wait.
func (b *TimedBus) Read(wait time.Duration) ([]byte, error) {
	if len(b.answers) == 0 || b.answers[0].at > b.now+wait {
		b.now += wait
		return nil, nil
	}
	next := b.answers[0]
	b.now, b.answers = max(b.now, next.at), b.answers[1:]
	return next.data, nil
}
