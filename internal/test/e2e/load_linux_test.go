package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// allowedGrowth is for the garbage collector's whims. Keeping as little as 24
// bytes of each invented id would exceed it.
const allowedGrowth = 16 << 20

// peakMemory is the most that the process has had resident, in bytes.
func peakMemory(t *testing.T, e *testkit.Exporter) int {
	t.Helper()
	status := testkit.ReadFile(t, fmt.Sprintf("/proc/%d/status", e.PID()))
	kibibytes, err := strconv.Atoi(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindStringSubmatch(status)[1])
	if err != nil {
		t.Fatal(err)
	}
	return kibibytes << 10
}

// checkFlood sends a hundred helpings of junk, each followed by a real meter's
// telegram. After the first tenth, memory must stay as it is.
func checkFlood(t *testing.T, keyFlag string, junk func() []byte) {
	t.Helper()
	bridge := testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--source="+bridge.URL(), "--key="+keyFlag)
	mine := newRadioMeter(0x99999999, mbusframe.Water, mbusframe.Mode7, key)
	var early int
	for round := 1; round <= 100; round++ {
		bridge.Send(t, junk(), []byte("\n"), mine.line(mbusframe.Volume(float64(round))))
		if round <= 10 || round%10 == 0 {
			exporter.WaitFor(t, `volume_cubic_meters_total{meter="99999999"}`, float64(round))
		}
		if round == 10 {
			early = peakMemory(t, exporter)
		}
	}
	late := peakMemory(t, exporter)
	t.Logf("peak memory: %d KiB after a tenth, %d KiB at the end", early>>10, late>>10)
	if late-early > allowedGrowth {
		t.Error("memory grows")
	}
	page := exporter.Scrape(t)
	want(t, page, `telegrams_total{meter="99999999"}`, 100)
	if meters := len(page.Select("meter_up")); meters > 1000 {
		t.Errorf("%d meters are exported", meters)
	}
	if lines := bytes.Count([]byte(exporter.Log.String()), []byte("\n")); lines > 1000 {
		t.Errorf("the log has %d lines", lines)
	}
}

func TestAHundredMegabytesOfNoise(t *testing.T) {
	noise, random := make([]byte, 1_000_000), rand.NewChaCha8([32]byte{})
	checkFlood(t, "99999999="+keyText, func() []byte {
		_, _ = random.Read(noise)
		return noise
	})
}

func TestAMillionInventedIDs(t *testing.T) {
	templates := [][]byte{
		newRadioMeter(0, mbusframe.Water, mbusframe.Plain, nil).line(mbusframe.Volume(1)),
		newRadioMeter(0, mbusframe.Water, mbusframe.Mode5, otherKey).line(mbusframe.Volume(1)),
	}
	for name, keyFlag := range map[string]string{"with a list": "99999999=" + keyText, "with none": keyText} {
		t.Run(name, func(t *testing.T) {
			id := 0
			checkFlood(t, keyFlag, func() (lines []byte) {
				for range 10_000 {
					id++
					// The id is the fifth to eighth byte.
					template := templates[id%2]
					lines = append(fmt.Appendf(append(lines, template[:8]...), "%08d", id), template[16:]...)
				}
				return lines
			})
		})
	}
}

func TestSoak(t *testing.T) {
	const rounds, meters = 200, 50
	radio, wired, optical := testkit.NewBridge(t), testkit.NewBridge(t), testkit.NewBridge(t)
	config := fmt.Sprintf("sources: [{name: radio, url: '%s'}, {name: wired, url: '%s'}, {name: optical, url: '%s'}, {name: dead, url: 'tcp://%s'}]\n",
		radio.URL(), wired.URL(), optical.URL(), testkit.FreeAddress(t))
	path := testkit.WriteFile(t, "config.yml", config)
	exporter := testkit.StartExporter(t, "--config.file="+path, "--key="+keyText)
	stopScraping := scrapeAllTheTime(t, exporter)
	defer stopScraping()

	var early int
	noise, random := make([]byte, 500), rand.NewChaCha8([32]byte{})
	for round := 1; round <= rounds; round++ {
		for id := range uint32(meters) {
			m := newRadioMeter(id+1, mbusframe.Water, mbusframe.Mode7, key)
			m.Counter = uint32(round)
			radio.Send(t, m.line(mbusframe.Volume(float64(round))))
		}
		_, _ = random.Read(noise)
		wired.Send(t, noise, dlmsframe.Tirol(household(otherKey, uint32(round), 0)), dlmsframe.Tirol(household(key, uint32(round), float64(round))))
		frame := smlframe.Household{Manufacturer: "ISK", Number: 1, ImportWh: float64(round)}.Frame()
		optical.Send(t, frame[:round], frame)
		exporter.WaitFor(t, "volume_cubic_meters_total", float64(round*meters))
		exporter.WaitFor(t, "energy_import_joules_total", float64(2*round*joulesPerWh))
		if round%50 == 0 {
			optical.HangUp()
		}
		if round%10 == 0 {
			// Every other reload is of a broken file.
			if err := os.WriteFile(path, []byte(config+"}"[:round/10%2]), 0o600); err != nil {
				t.Fatal(err)
			}
			exporter.Signal(syscall.SIGHUP)
		}
		if round == rounds/5 {
			early = peakMemory(t, exporter)
		}
	}
	late := peakMemory(t, exporter)
	t.Logf("peak memory: %d KiB after a fifth, %d KiB at the end", early>>10, late>>10)
	if late-early > allowedGrowth {
		t.Error("memory grows")
	}
	want(t, exporter.Scrape(t), "held_values_total", 0)
}

func scrapeAllTheTime(t *testing.T, exporter *testkit.Exporter) (stop func()) {
	var scrapers sync.WaitGroup
	done := make(chan struct{})
	for _, path := range []string{"/metrics", "/metrics", "/"} {
		scrapers.Go(func() {
			for {
				if _, err := testkit.Get(exporter.URL(path)); err != nil {
					t.Errorf("a scrape failed: %v", err)
					return
				}
				select {
				case <-done:
					return
				default:
				}
			}
		})
	}
	return func() {
		close(done)
		scrapers.Wait()
	}
}
