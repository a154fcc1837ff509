package status

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestWhereASourceStops(t *testing.T) {
	type source = collector.SourceStatus
	wrongKey := &meter.Error{Reason: meter.WrongKey, Detail: "security: no key fits"}
	with := func(edit func(*source)) source {
		s := working("hall", "/dev/ttyUSB0")
		edit(&s)
		return s
	}
	for name, c := range map[string]struct {
		source       source
		meters       tally
		stop, advice string
	}{
		"working":               {working("hall", ""), tally{heard: 1, delivering: 1}, "", ""},
		"no permission":         {source{Problem: "join the group dialout"}, tally{}, "Connected", "dialout"},
		"unplugged":             {with(func(s *source) { s.Up = false }), tally{heard: 1, delivering: 1}, "Connected", "keeps trying"},
		"no bytes":              {source{Up: true}, tally{}, "Bytes", "customer port"},
		"empty file":            {source{Ended: true}, tally{}, "Bytes", "was empty"},
		"noise":                 {source{Up: true, Bytes: 9}, tally{}, "Frames", "baud rate"},
		"damaged frames":        {source{Up: true, Bytes: 9, Failure: &meter.Error{Reason: meter.Checksum}}, tally{}, "Frames", "damaged"},
		"gone quiet":            {with(func(s *source) { s.Problem = "nothing for an hour" }), tally{heard: 1, delivering: 0}, "Frames", "for an hour"},
		"wrong key":             {source{Up: true, Bytes: 9, Frames: 1, Failure: wrongKey}, tally{}, "Decrypted", "does not fit"},
		"key changed":           {with(func(s *source) { s.Failure = wrongKey }), tally{heard: 1, delivering: 0}, "Decrypted", "does not fit"},
		"one of two keys wrong": {with(func(s *source) { s.Failure = wrongKey }), tally{heard: 1, delivering: 1}, "", ""},
		"unknown layout":        {source{Up: true, Bytes: 9, Frames: 1, Failure: &meter.Error{Reason: meter.Unsupported}}, tally{}, "Values", "profile"},
		"only pieces":           {source{Up: true, Bytes: 9, Frames: 1}, tally{}, "Decrypted", "no whole message"},
		"only neighbours":       {source{Up: true, Bytes: 9, Frames: 1, Ignored: 1}, tally{}, "Values", "Nearby"},
		"neighbours and noise":  {source{Up: true, Bytes: 9, Frames: 1, Ignored: 1, Failure: &meter.Error{Reason: meter.Checksum}}, tally{}, "Values", "Nearby"},
		"one dead on a bus":     {with(func(s *source) { s.Problem = "meter 5 does not answer" }), tally{heard: 2, delivering: 1}, "", "meter 5"},
		"only identities":       {source{Up: true, Bytes: 9, Frames: 1, Opened: 1}, tally{}, "Values", "reading yet"},
		"all meters silent":     {working("hall", ""), tally{heard: 2, delivering: 0}, "Values", "any more"},
		"file read long ago":    {with(func(s *source) { s.Up, s.Ended, s.Failure = false, true, wrongKey }), tally{heard: 1, delivering: 0}, "", ""},
	} {
		p, stop := newPipeline(c.source, c.meters), ""
		if i := slices.IndexFunc(p.Stages, func(s stage) bool { return s.Progress != "passed" }); i >= 0 {
			stop = p.Stages[i].Name
		}
		if stop != c.stop || !strings.Contains(p.Advice, c.advice) || (p.State.Tone == bad) != (stop != "") || (p.State.Tone == good) != (c.advice == "") {
			t.Errorf("%s: stops at %q, as %v, with %q", name, stop, p.State, p.Advice)
		}
	}
}

func TestChart(t *testing.T) {
	start := time.Unix(1_700_000_000, 0)
	at := func(second int) time.Time { return start.Add(time.Duration(second) * time.Second) }
	for name, c := range map[string]struct {
		samples    [][2]int
		now, axis  int
		line, peak string
	}{
		"import above, export below": {[][2]int{{0, 300}, {10, 0}, {20, -100}}, 21, 148, "M 0,4 300,148 600,196h0", "300 100"},
		"only import":                {[][2]int{{0, 50}, {10, 100}}, 10, 196, "M 0,100 600,4h0", "100 -"},
		"only export":                {[][2]int{{0, -50}, {10, -100}}, 10, 4, "M 0,100 600,196h0", "- 100"},
		"nothing flows":              {[][2]int{{0, 0}, {10, 0}}, 10, 196, "M 0,196 600,196h0", "- -"},
		"a gap is not bridged":       {[][2]int{{0, 9}, {1, 9}, {2, 9}, {60, 9}}, 60, 196, "M 0,4 10,4 20,4h0M 600,4h0", "9 -"},
		"silence is not stretched":   {[][2]int{{0, 9}, {10, 9}}, 100, 196, "M 0,4 60,4h0", "9 -"},
	} {
		var samples []collector.PowerSample
		for _, sample := range c.samples {
			samples = append(samples, collector.PowerSample{Time: at(sample[0]), Watts: float64(sample[1])})
		}
		number := func(f *figure) string {
			if f == nil {
				return "-"
			}
			return f.Number
		}
		got := newChart(samples, at(c.now))
		if peak := number(got.PeakImport) + " " + number(got.PeakExport); got.Axis != c.axis || got.Line != c.line || peak != c.peak {
			t.Errorf("%s: axis %d, line %q, peaks %s", name, got.Axis, got.Line, peak)
		}
	}
	for _, samples := range [][]collector.PowerSample{nil, {{Time: start}}, {{Time: start}, {Time: start}}} {
		if newChart(samples, start) != nil {
			t.Errorf("%v gives a chart", samples)
		}
	}
}

func TestPowerShowsWhatFlows(t *testing.T) {
	for watts, want := range map[[2]float64][]string{
		{0, 0}: {"import"}, {5, 0}: {"import"}, {0, 5}: {"export"}, {5, 5}: {"import", "export"},
	} {
		m := healthy("grid", "1", "electricity")
		var got []string
		for _, f := range newCard(&m, collector.Readings{Values: []meter.Value{
			{Quantity: meter.Power, Direction: meter.Export, Unit: meter.Watt, Number: watts[1]},
			{Quantity: meter.Power, Direction: meter.Import, Unit: meter.Watt, Number: watts[0]},
		}}, time.Now()).Power {
			got = append(got, f.Direction)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%v shows %q", watts, got)
		}
	}
}

func TestBusyMeterIsNoProblem(t *testing.T) {
	m := healthy("heat", "1", "heat")
	m.Alarms = meter.Busy
	if state, advice := meterState(&m), meterAdvice(&m); state.Tone != good || advice != nil {
		t.Errorf("%v, %q", state, advice)
	}
}

func TestNamesSortAsPeopleCount(t *testing.T) {
	sorted := []string{"", "007", "12", "99999999999999999999999", "flat", "flat 2", "Flat 9", "flat 9a", "flat 10", "flat b", "über"}
	for i, a := range sorted {
		for _, b := range sorted[i+1:] {
			if compareNames(a, b) >= 0 || compareNames(b, a) <= 0 {
				t.Errorf("%q is not before %q", a, b)
			}
		}
	}
}

func TestFirstInOrderAgreesWithSorting(t *testing.T) {
	testkit.Property(t, 300, func(t *rapid.T) {
		all := rapid.SliceOfN(rapid.IntRange(0, 40), 0, 200).Draw(t, "all")
		n := rapid.IntRange(0, len(all)).Draw(t, "n")
		want := slices.Sorted(slices.Values(all))[:n]
		if got := firstInOrder(all, n, cmp.Compare[int]); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestWords(t *testing.T) {
	now := time.Now()
	for _, c := range [][2]string{
		{compact(9999), "9999"}, {compact(10_000), "10.0 k"}, {compact(999_960), "1.0 M"}, {compact(math.MaxUint64), "18.4 E"},
		{count(9999), "9999"}, {count(1_234_567), "1\u202f234\u202f567"},
		{age(now.Add(time.Hour), now), "just now"}, {age(now.Add(-10*time.Minute), now), "10 min ago"}, {age(now.Add(-72*time.Hour), now), "3 days ago"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
