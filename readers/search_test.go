package readers

import (
	"fmt"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/ticframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/emulator"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
)

// wire is a port on which, unlike on a pseudo-terminal, line settings matter.
type wire struct {
	net.Conn
	line atomic.Pointer[port.Line]
}

func (w *wire) SetLine(line port.Line) error {
	w.line.Store(&line)
	return nil
}

func (w *wire) Line() (port.Line, bool) { return port.Line{}, false }

// onWire gives the rig the product's own time limits, for a synctest bubble,
// and calls serve with the far end of each port that it opens.
func (r *rig) onWire(serve func(far net.Conn, w *wire)) *rig {
	r.source.timing = defaultTiming
	r.source.openPort = func(_ string, line port.Line) (port.Port, error) {
		near, far := net.Pipe()
		w := &wire{Conn: near}
		w.line.Store(&line)
		go serve(far, w)
		return w, nil
	}
	return r
}

// pushing plays a meter that sends every 10 s, at its line's speed, and is
// unplugged after five minutes.
func pushing(line port.Line, frame []byte) func(net.Conn, *wire) {
	return func(far net.Conn, w *wire) {
		defer far.Close()
		for range 30 {
			next := time.Now().Add(10 * time.Second)
			for chunk := range slices.Chunk(slices.Clone(frame), 16) {
				time.Sleep(time.Duration(len(chunk)) * 11 * time.Second / time.Duration(line.Baud))
				for i := range chunk {
					if *w.line.Load() != line {
						chunk[i] = chunk[i]*37 ^ byte(i)
					}
				}
				if _, err := far.Write(chunk); err != nil {
					return
				}
			}
			time.Sleep(time.Until(next))
		}
	}
}

func TestLineSettingsAreFoundAndKept(t *testing.T) {
	tirol := dlmsframe.Tirol(dlmsframe.Readings{Cipher: dlmsframe.Cipher{Key: keys.key.Bytes(), Title: [8]byte{'K', 'F', 'M'}}, MeterNumber: "1KFM0200000001", EnergyImport: 1000})
	dsmr := p1frame.Unchecked("ISk5\\2MT382-1004", "0-0:96.1.1(3132333435)", "1-0:1.8.1(00001.000*kWh)", "1-0:1.8.2(00000.000*kWh)")
	for _, c := range []struct {
		line, given, pinned string
		frame               []byte
		within              time.Duration
	}{
		{"9600 8N1", "", "?baud=9600&parity=none", electricity(1000), time.Second},
		{"2400 8E1", "", "?baud=2400&parity=even&data_bits=8", tirol, 23 * time.Second},
		{"9600 7E1", "", "?baud=9600&parity=even&data_bits=7", dsmr, 42 * time.Second},
		{"38400 8N1", "", "?baud=38400&parity=none", electricity(1000), 72 * time.Second},
		{"1200 7E1", "", "?baud=1200&parity=even&data_bits=7", ticframe.Historic("ADCO 031762000014", "OPTARIF BASE", "BASE 000001000", "PAPP 00750"), 2 * time.Minute},
		{"2400 8N1", "?baud=2400", "?baud=2400&parity=none", tirol, 23 * time.Second},
		{"4800 8O1", "?baud=4800&parity=odd&data_bits=8", "?baud=4800&parity=odd&data_bits=8", electricity(1000), 2 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			line, _ := port.ParseLine(c.line)
			r := prepare(t, "serial:///dev/meter"+c.given).onWire(pushing(line, c.frame)).start()
			time.Sleep(c.within)
			if err := r.scrape().Check(imported, 1000*3600); err != nil {
				t.Errorf("%s: %v", c.line, err)
			}
			pinned, err := Parse(r.status().URL)
			must(t, err)
			if pinned.String() != "serial:///dev/meter"+c.pinned || !strings.Contains(r.log.String(), c.pinned) || !slices.Equal(port.Candidates(pinned.url.Line, nil), []port.Line{line}) {
				t.Errorf("%s is pinned as %s", c.line, pinned)
			}
			time.Sleep(5*time.Minute - c.within - time.Second)
			before := r.status().Frames
			time.Sleep(4 * time.Second)
			if r.waitFor("source_reconnects_total", 1); r.status().Frames == before || r.status().URL != pinned.String() {
				t.Errorf("%s was forgotten when the port was opened again", c.line)
			}
			r.stop()
			time.Sleep(time.Minute)
		})
	}
}

func TestProfileAndOptionsChooseTheLine(t *testing.T) {
	for options, want := range map[string]string{
		"profile=at-netzooe-amis": "[9600 8E1]", "profile=at-netzooe-amis&baud=300": "[300 8E1]",
		"poll=1": "[2400 8E1]", "poll=1&baud=9600": "[9600 8E1]", "receiver=amber&baud=115200": "[115200 8N1]",
	} {
		r, err := prepare(t, "COM1?"+options).source.newReader(Options{}, nil)
		if must(t, err); fmt.Sprint(r.lineCandidates()) != want {
			t.Errorf("%s: %v, want %s", options, r.lineCandidates(), want)
		}
	}
}

func TestPortIsRetriedEveryTwoSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, back := prepare(t, "COM1").onWire(func(net.Conn, *wire) {}), time.Now().Add(time.Hour)
		open := r.source.openPort
		r.source.openPort = func(path string, line port.Line) (port.Port, error) {
			if time.Now().Before(back) {
				return nil, fmt.Errorf("%s is away", path)
			}
			return open(path, line)
		}
		r.start()
		time.Sleep(time.Hour + 2*time.Second)
		must(t, r.scrape().Check("source_up", 1))
		r.waitForLog("COM1 is away")
	})
}

func TestSearchBus(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		old := emulator.WaterMeter(17, 0x99999999, 4)
		old.Unselectable = true
		bus := &emulator.Bus{T: t, Meters: []*emulator.Meter{emulator.WaterMeter(0, 0x12345678, 1), emulator.WaterMeter(0, 0x12345699, 2), old}}
		r := prepare(t, "COM1").onWire(func(far net.Conn, _ *wire) { emulator.Connect(far, bus) })
		began := time.Now()
		found, err := r.source.SearchBus(t.Context(), r.options, r.collector.Source("s"))
		if want := []string{"12345678", "12345699", "17"}; err != nil || !slices.Equal(found, want) || time.Since(began) > 3*time.Minute {
			t.Fatalf("found %v after %v, %v; want %v", found, time.Since(began), err, want)
		}
		r.waitFor(volume, 7)
		r.waitFor("frame_errors_total", 0)

		polling, err := r.source.WithOption("poll", strings.Join(found, ","))
		if must(t, err); polling.String() != "serial://COM1?poll=12345678,12345699,17" || !polling.Polls() || r.source.Polls() {
			t.Error(polling)
		}
	})
	for _, url := range []string{"file:a", "COM1?receiver=cul"} {
		if _, err := prepare(t, url).source.SearchBus(t.Context(), Options{}, nil); err == nil {
			t.Errorf("%s was searched", url)
		}
	}
}
