package stream

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
)

var sample = mbusframe.Telegram{
	Meter:   mbusframe.Address{Manufacturer: "ABC", ID: 0x12345678, Type: mbusframe.Water},
	Payload: mbusframe.Records(mbusframe.Volume(1.5), mbusframe.Volume(2.5)),
}

// log notes what a stage passes on.
type log struct {
	frames []string
	noise  []byte
}

func (l *log) handle(f *Frame) bool {
	state := "whole"
	if f.Err != nil {
		state = string(f.Err.Reason)
	}
	l.frames = append(l.frames, fmt.Sprint(state, " ", len(f.Data)))
	return true
}

func (l *log) finder() *finder {
	f := newFinder(l.handle, func(noise []byte) { l.noise = append(l.noise, noise...) })
	return &f
}

func (l *log) expect(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(l.frames, want) {
		t.Errorf("got %q, want %q", l.frames, want)
	}
}

func whole(data []byte) string { return fmt.Sprint("whole ", len(data)) }

func TestTheWindowKeepsItsPlaceWhileItMakesRoom(t *testing.T) {
	var w window
	for i := range 10_000 {
		w.add([]byte{byte(i), byte(i)})
		w.advance(2)
		if behind := w.behind(2); len(w.ahead()) != 0 || !bytes.Equal(behind, []byte{byte(i), byte(i)}) || cap(w.buf) > 64 {
			t.Fatalf("step %d: % X behind, capacity %d", i, behind, cap(w.buf))
		}
	}
}

func TestTheFinderReportsEveryByteOnce(t *testing.T) {
	var l log
	f, wired := l.finder(), sample.Wired()
	f.add(slices.Concat([]byte{1, 2}, wired, wired[:20], wired, []byte{3}))
	f.end()
	l.expect(t, whole(wired), "truncated 20", whole(wired))
	if !bytes.Equal(l.noise, []byte{1, 2, 3}) {
		t.Errorf("noise % X", l.noise)
	}
}

func TestABareTelegramNeedsAnEdgeThatDelimitsIt(t *testing.T) {
	telegram := sample.Wireless()
	for kind, want := range map[edgeKind]frame.Verdict{open: frame.NeedMore, lineEnd: frame.Whole, messageEnd: frame.Whole, givenUp: frame.Damaged} {
		if got := scanBare(telegram, edge{kind, len(telegram)}, atStart); got.verdict != want {
			t.Errorf("edge %d: verdict %d, want %d", kind, got.verdict, want)
		}
	}
	if got := scanBare(slices.Concat(telegram, telegram), edge{kind: open}, afterFrame); got.verdict != frame.Whole || got.length != len(telegram) {
		t.Errorf("before the next header: %+v", got)
	}
}

func TestRowsAreJoinedUntilOneStartsAFrame(t *testing.T) {
	var l log
	r, wired, telegram := rows{finder: l.finder()}, sample.Wired(), sample.Wireless()
	for _, row := range [][]byte{wired[:10], wired[10:], wired[:20], telegram[:12], telegram[12:]} {
		r.add(row, true)
	}
	l.expect(t, whole(wired), "truncated 20", whole(telegram))
}

func TestALineIsJudgedByItselfAndPassedOnce(t *testing.T) {
	var l log
	reader, telegram := lineReader{rows: &rows{finder: l.finder()}, handle: l.handle}, sample.Wireless()
	for line, want := range map[string]lineContent{
		"ser2net port 2001": otherText, "01 02 03": plainHex, fmt.Sprintf("%X", telegram): startsFrame, fmt.Sprintf("telegram=|%X|", telegram): startsFrame,
	} {
		if got := reader.parse([]byte(line), false); got != want {
			t.Errorf("%q: %d, want %d", line, got, want)
		}
	}
	l.expect(t)
	reader.parse(fmt.Appendf(nil, "%x", telegram), false)
	reader.pass()
	reader.pass()
	l.expect(t, whole(telegram))
}

func TestTheSplitterWithholdsOnlyLinesThatNoFrameCanHold(t *testing.T) {
	var binary, text log
	s := newSplitter(binary.finder(), &lineReader{rows: &rows{finder: text.finder()}, handle: text.handle})
	holdsLine := mbusframe.Long(0x08, 1, []byte("x\n0102030405060708\ny"))
	s.write(slices.Concat([]byte("1112131415161718\r\nprose\n"), holdsLine))
	s.end()
	binary.expect(t, whole(holdsLine))
	if string(binary.noise) != "prose\n" {
		t.Errorf("the finder passed over %q", binary.noise)
	}
}
