package scan

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// report returns what a scan prints when a source tells its listener these things.
func report(t *testing.T, url string, tell func(*listener)) string {
	t.Helper()
	var out strings.Builder
	given := load(t, config.Flags{Sources: []string{url}})
	l := newListener(given.Sources[0], &console{out: &out}, false)
	l.stop = func() {}
	l.Up(l.url)
	tell(l)
	l.summarise()
	return out.String() + newConfiguration(Options{Config: given}, l.console, []*listener{l}).String()
}

func reading(link meter.Link, id string) *meter.Telegram {
	return &meter.Telegram{
		Protocol: "wmbus", Link: link, Meter: meter.Identity{ID: id},
		Values: []meter.Value{{Quantity: meter.Volume, Unit: meter.CubicMeter, Number: 1}},
	}
}

func TestFoundLineSettingsArePinned(t *testing.T) {
	const pinned = "serial:///dev/ttyUSB0?baud=2400&parity=even"
	output := report(t, "/dev/ttyUSB0", func(l *listener) {
		l.Up(pinned)
		l.Up(pinned)
		l.Telegram("", reading(meter.Port, "1"))
	})
	wantText(t, output, "Found the line settings: "+pinned)
	if got := load(t, paste(t, output, "")).Sources[0].Reader.String(); got != pinned {
		t.Errorf("the source is %s", got)
	}
}

func TestPasswordsAreLeftOut(t *testing.T) {
	for url, remark := range map[string]string{
		"mqtt://anna:hunter2@broker.example/wmbus/+": "needs a password",
		"exec:receiver --password hunter2":           "whole command",
	} {
		output := report(t, url, func(l *listener) { l.Telegram("", reading(meter.Radio, "12345678")) })
		wantText(t, output, remark)
		wantMeters(t, output, "meter-12345678=12345678")
		if strings.Contains(output, "hunter2") {
			t.Error(output)
		}
	}
}

func TestGivenFilesAreNamedByTheirWholePaths(t *testing.T) {
	given := &config.Config{ProfileFiles: []string{"mine.yaml"}, KeyLists: []string{"flats.csv"}}
	here, _ := os.Getwd()
	wantText(t, newConfiguration(Options{Config: given}, nil, nil).String(), "profile_files", filepath.Join(here, "mine.yaml"), "key_file", filepath.Join(here, "flats.csv"))
}

func TestStrongestMeterIsListedFirst(t *testing.T) {
	output := report(t, "-", func(l *listener) {
		for i, signal := range []float64{0, -90, -50} {
			telegram := reading(meter.Radio, fmt.Sprint(10000000+i))
			telegram.Signal = signal
			l.Telegram("", telegram)
		}
	})
	wantText(t, output, "(Wireless M-Bus, -50 dBm)")
	wantMeters(t, output, "meter-10000002=10000002", "meter-10000001=10000001", "meter-10000000=10000000")
}

func TestPortIsOneMeterThatMayNameItselfLate(t *testing.T) {
	output := report(t, "-", func(l *listener) {
		l.Telegram("", reading(meter.Port, ""))
		nameless := l.endsAt
		l.Telegram("", reading(meter.Port, "6970631401"))
		l.Telegram("", reading(meter.Port, ""))
		if !l.endsAt.Before(nameless) || time.Until(l.endsAt) > afterUnderstood {
			t.Error("the id did not bring the end forward")
		}
	})
	wantText(t, output, "Meter 6970631401", "Meters: 1.")
}

func TestSharedSourceIsHeardToTheEnd(t *testing.T) {
	output := report(t, "-", func(l *listener) {
		l.Telegram("gateway 1", reading(meter.Port, "11111111"))
		l.Telegram("gateway 2", reading(meter.Port, "22222222"))
		l.Telegram("", reading(meter.Bus, "33333333"))
		if !l.endsAt.IsZero() {
			t.Error("the scan would end early")
		}
	})
	wantMeters(t, output, "meter-11111111=11111111", "meter-22222222=22222222", "meter-33333333=33333333")
}

func TestDamagedFrameNamesNoMeter(t *testing.T) {
	output := report(t, "-", func(l *listener) {
		l.Telegram("", &meter.Telegram{Link: meter.Radio, Meter: meter.Identity{ID: "1"}, Err: &meter.Error{Reason: meter.Checksum}})
	})
	wantText(t, output, "Meters: 0. Sound frames: 0. Damaged frames: 1.", meter.Checksum.Cure())
}

func TestFloodIsBounded(t *testing.T) {
	output := report(t, "-", func(l *listener) {
		for i := range 3 * maxMeters {
			l.Telegram("", reading(meter.Radio, fmt.Sprint(10000000+i)))
		}
		for i := range 3 * maxRemarks {
			l.Advise(fmt.Sprint("advice ", i))
		}
	})
	wantText(t, output, "Meters: 1000.", "The others are left out")
	if got := strings.Count(output, "advice"); got >= maxRemarks {
		t.Errorf("%d remarks", got)
	}
}

func TestHostileTextStaysText(t *testing.T) {
	for _, text := range []string{"\x1b[2J\u202e", "x\"\nsources: []", "a,b;'", "\xff", strings.Repeat("AB", 200)} {
		for _, link := range []meter.Link{meter.Port, meter.Radio} {
			output := report(t, "-", func(l *listener) {
				telegram := reading(link, text)
				telegram.Meter.Manufacturer, telegram.Notice, telegram.Profile = text, text, text
				l.Telegram("", telegram)
			})
			if strings.ContainsFunc(output, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
				t.Errorf("unprintable: %q", output)
			}
			load(t, paste(t, output, ""))
		}
	}
}

func TestPorts(t *testing.T) {
	for _, c := range []struct{ ports, want []string }{
		{nil, []string{"No serial port was found"}},
		{[]string{"COM3", "COM4"}, []string{"  COM4\n", "scan --source=COM3\n", `--source="serial://COM3?receiver=im871a&mode=c1t1"`}},
		{[]string{"/dev/$(it's)"}, []string{`scan --source='/dev/$(it'\''s)'` + "\n"}},
	} {
		var out strings.Builder
		printPorts(&console{out: &out}, c.ports)
		wantText(t, out.String(), c.want...)
	}
	wantText(t, mustScan(t, config.Flags{}), "For a radio stick")
}
