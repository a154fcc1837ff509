package bus

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/emulator"
)

// bench is a master whose decoder knows only the marker for more records.
type bench struct {
	*Master
	line    *emulator.Direct
	answers []string
	garbled int
}

func newBench(device emulator.Device) *bench {
	b := &bench{line: &emulator.Direct{Device: device}}
	b.Master = &Master{Conn: b.line, Baud: 2400, Garbled: func() { b.garbled++ }, Answer: func(f []byte) Outcome {
		b.answers = append(b.answers, frame(f).id())
		return Outcome{More: f[len(f)-3] == mbusframe.MoreRecords}
	}}
	return b
}

func (b *bench) poll(t *testing.T, s *Schedule, want ...string) {
	t.Helper()
	b.answers, b.line.Waited = nil, 0
	answered, err := s.Poll(b.Master)
	if diff := cmp.Diff(want, b.answers); diff != "" || err != nil || answered != (len(want) > 0) {
		t.Fatalf("answered %v, error %v, answers (-want +got):\n%s", answered, err, diff)
	}
}

// numbered returns frames that are told apart by their ids; all but the last announce more.
func numbered(primary byte, count int, endless bool) (frames [][]byte) {
	for i := range count {
		frames = append(frames, mbusframe.Telegram{
			Meter: mbusframe.Address{Manufacturer: "ABB", ID: uint32(i + 1)}, Primary: primary, More: endless || i < count-1,
		}.Wired())
	}
	return frames
}

func TestPollsByPrimaryAndSecondaryAddress(t *testing.T) {
	for _, echo := range []bool{false, true} {
		meters := []*emulator.Meter{emulator.WaterMeter(5, 0x11111111, 1), emulator.WaterMeter(0, 0x00328769, 2), emulator.WaterMeter(0, 0x0500023E, 3)}
		b := newBench(&emulator.Bus{T: t, Meters: meters, Echo: echo})
		s := NewSchedule([]string{"0500023E", "5"}, []string{"328769", "0500023e", "1111 1111"})
		b.poll(t, s, "11111111", "0500023E", "00328769")
		if s.Advice() != "" || b.garbled != 0 {
			t.Errorf("echo %v: advice %q, %d garbled", echo, s.Advice(), b.garbled)
		}
	}
}

func TestRetryRepeatsTheSameFrame(t *testing.T) {
	meter := &emulator.Meter{Primary: 1, Frames: numbered(1, 3, false), Damage: []int{2, 3, 5}}
	b, s := newBench(&emulator.Bus{T: t, Meters: []*emulator.Meter{meter}}), NewSchedule([]string{"1"}, nil)
	for range 2 {
		b.poll(t, s, "00000001", "00000002", "00000003")
	}
	if b.garbled != 3 {
		t.Errorf("%d garbled answers, want 3", b.garbled)
	}
}

func TestEndlessMeterIsCutOff(t *testing.T) {
	for want, outcome := range map[int]Outcome{maxMessages: {More: true}, maxFrames: {Fragment: true}} {
		meter := &emulator.Meter{Primary: 1, Frames: numbered(1, 2, true)}
		b := newBench(&emulator.Bus{T: t, Meters: []*emulator.Meter{meter}})
		b.Answer = func([]byte) Outcome { return outcome }
		if _, err := NewSchedule([]string{"1"}, nil).Poll(b.Master); err != nil || meter.Requests != want {
			t.Errorf("%+v: %d requests, error %v; want %d", outcome, meter.Requests, err, want)
		}
	}
}

func TestDeadMeterCostsLittleAndReturns(t *testing.T) {
	dead := emulator.WaterMeter(1, 0x11111111, 1)
	dead.Dead = true
	b := newBench(&emulator.Bus{T: t, Meters: []*emulator.Meter{dead, emulator.WaterMeter(2, 0x22222222, 2)}})
	s := NewSchedule([]string{"1", "2"}, nil)
	b.poll(t, s, "22222222")
	b.poll(t, s, "22222222")
	if b.line.Waited > 600*time.Millisecond || !strings.HasPrefix(s.Advice(), "no meter answers at address 1:") {
		t.Errorf("waited %v; advice %q", b.line.Waited, s.Advice())
	}
	dead.Dead = false
	if b.poll(t, s, "11111111", "22222222"); s.Advice() != "" {
		t.Errorf("advice %q after the meter is back", s.Advice())
	}
}

func TestAdvice(t *testing.T) {
	shared := []*emulator.Meter{emulator.WaterMeter(0, 0x11111111, 1), emulator.WaterMeter(0, 0x22222222, 2)}
	for want, s := range map[string]*Schedule{
		"no meter to poll":                 NewSchedule(nil, nil),
		"address 0 are garbled":            NewSchedule([]string{"0"}, nil),
		`id "1ESY116" is no M-Bus address`: NewSchedule(nil, []string{"1ESY116"}),
		"9, 10, and 2 more:":               NewSchedule(strings.Fields("1 2 3 4 5 6 7 8 9 10 11 12"), nil),
	} {
		if newBench(&emulator.Bus{T: t, Meters: shared}).poll(t, s); !strings.Contains(s.Advice(), want) {
			t.Errorf("advice %q lacks %q", s.Advice(), want)
		}
	}
}

type answering func([]byte) []byte

func (a answering) Receive(chunk []byte) []byte { return a(chunk) }

func TestLateAnswerAndNoiseDoNotHideTheRightOne(t *testing.T) {
	late, right := emulator.WaterMeter(9, 0x99999999, 9).Frames[0], emulator.WaterMeter(1, 0x11111111, 1).Frames[0]
	b := newBench(answering(func([]byte) []byte { return slices.Concat(late, []byte{0x00, 0x68, 0xF0, 0xF0, 0x68, 0x10}, right) }))
	b.poll(t, NewSchedule([]string{"1"}, nil), "11111111")
}

func TestSearch(t *testing.T) {
	old := emulator.WaterMeter(250, 0x77777777, 1)
	old.Unselectable = true
	meters := []*emulator.Meter{
		emulator.WaterMeter(0, 0x12345678, 1), emulator.WaterMeter(0, 0x12345679, 2), emulator.WaterMeter(3, 0x00328769, 3),
		emulator.WaterMeter(0, 0x0500023E, 4), emulator.WaterMeter(0, 0x05000231, 5), old,
		emulator.WaterMeter(8, 0x55555555, 6), emulator.WaterMeter(9, 0x55555555, 7),
	}
	var clashes []string
	found, err := newBench(&emulator.Bus{T: t, Meters: meters, Echo: true}).Search(func(id string) { clashes = append(clashes, id) })
	want := []string{"00328769", "05000231", "0500023E", "12345678", "12345679", "8", "9", "250"}
	if diff := cmp.Diff(want, found); diff != "" || err != nil || !slices.Equal(clashes, []string{"55555555"}) {
		t.Errorf("error %v, clashes %v, found (-want +got):\n%s", err, clashes, diff)
	}
}

func TestSearchFindsAFullBus(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var meters []*emulator.Meter
	var want []string
	for i := range 250 {
		var id uint32
		want = append(want, fmt.Sprintf("%d%05d", 100+i/50, i%50*2000+random.IntN(2000)))
		_, _ = fmt.Sscanf(want[i], "%X", &id)
		meters = append(meters, emulator.WaterMeter(0, id, random.Float64()*1000))
	}
	found, err := newBench(&emulator.Bus{T: t, Meters: meters}).Search(func(id string) { t.Errorf("clash at %s", id) })
	if diff := cmp.Diff(want, found); diff != "" || err != nil {
		t.Errorf("error %v, found (-want +got):\n%s", err, diff)
	}
}

func TestSearchGivesUpOnNoise(t *testing.T) {
	b := newBench(answering(func([]byte) []byte { return bytes.Repeat([]byte{0xFE}, 3*maxAnswer) }))
	if found, err := b.Search(func(string) {}); !errors.Is(err, errNoisy) || len(found) > 0 {
		t.Errorf("found %v, error %v", found, err)
	}
}

func TestCalls(t *testing.T) {
	data := mbusframe.Long(0x73, 0xF0, []byte{0x5B, 0xE5, 0x10, 0x40})
	damaged := slices.Clone(data)
	damaged[7]++
	for name, c := range map[string]struct {
		stream []byte
		want   int
	}{
		"call":               {mbusframe.Short(0x40, 0xF0), 1},
		"both count bits":    {slices.Concat(data, mbusframe.Long(0x53, 0xF0, []byte{0x5B})), 2},
		"own echo":           {[]byte{Ack}, 0},
		"damaged":            {damaged, 0},
		"request for data":   {mbusframe.Short(0x7B, 1), 0},
		"behind false start": {slices.Concat([]byte{0x68, 0x5F, 0x5F, 0x68}, data), 1},
	} {
		var calls Calls
		got := 0
		for _, chunk := range append(slices.Collect(slices.Chunk(c.stream, 1)), nil) {
			if calls.Take(chunk) {
				got++
			}
		}
		if got != c.want {
			t.Errorf("%s: %d acknowledgements, want %d", name, got, c.want)
		}
	}
}

func FuzzMaster(f *testing.F) {
	f.Add(append([]byte{Ack}, emulator.WaterMeter(1, 0x12345678, 1).Frames[0]...))
	f.Add(mbusframe.Long(0x08, 1, []byte{ciAFL, 0xFF, 1}))
	f.Add(mbusframe.Short(0x40, 0xF0))
	f.Fuzz(func(t *testing.T, answer []byte) {
		b := newBench(answering(func([]byte) []byte { return answer }))
		b.Answer = func(f []byte) Outcome {
			if !bytes.Equal(f, mbusframe.Long(f[4], f[5], f[6:len(f)-2])) {
				t.Errorf("% X is no sound frame", f)
			}
			return Outcome{}
		}
		if _, err := NewSchedule([]string{"1", "12345678"}, nil).Poll(b.Master); err != nil {
			t.Error(err)
		}
		var calls Calls
		calls.Take(answer)
		if calls.Take(nil); len(calls.buffer) > 0 {
			t.Errorf("% X is kept past a pause", calls.buffer)
		}
	})
}

func TestSearchFindsAMeterThatAnswersLaterThanAnother(t *testing.T) {
	alone := func(id uint32) *emulator.Bus {
		return &emulator.Bus{T: t, Meters: []*emulator.Meter{emulator.WaterMeter(0, id, 1)}}
	}
	b := newBench(nil)
	b.Conn = &emulator.TimedBus{Delays: map[*emulator.Bus]time.Duration{alone(0x11111111): 15 * time.Millisecond, alone(0x11222222): 70 * time.Millisecond}}
	if found, err := b.Search(func(id string) { t.Errorf("clash at %s", id) }); err != nil || !slices.Equal(found, []string{"11111111", "11222222"}) {
		t.Errorf("found %q, %v", found, err)
	}
}

func TestTheOnlyMeterAnswersAt254(t *testing.T) {
	b := newBench(&emulator.Bus{T: t, Meters: []*emulator.Meter{emulator.WaterMeter(5, 0x11111111, 1)}})
	b.poll(t, NewSchedule([]string{"254"}, nil), "11111111")
}
