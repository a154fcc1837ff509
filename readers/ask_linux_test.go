package readers

import (
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/emulator"
)

func ask(t *testing.T, o *emulator.Optical, options string) (again func() *rig) {
	t.Helper()
	directory := t.TempDir()
	o.PlugIn(t, directory+"/head")
	return func() *rig {
		r := prepare(t, directory+"/head?request=iec62056-21"+options)
		r.options.StateDir = directory
		return r.start()
	}
}

func TestAskedMetersInEachMode(t *testing.T) {
	t.Parallel()
	data := p1frame.Readout("F.F(00)", "0.0.0(12345678)", "1.8.0(000285.4*kWh)")
	for options, o := range map[string]*emulator.Optical{
		"&interval=1s":             {Identification: "/KAM 382", Data: data},
		"&interval=1s&wakeup=none": {Identification: "/ABCCmode B", Data: data},
		"&interval=1s&address=77":  {Identification: "/ABC5mode C", Data: data, Address: "77"},
		"&interval=1s&baud=300":    {Identification: "/ABC5slow", Data: data},
	} {
		t.Run(o.Identification, func(t *testing.T) {
			t.Parallel()
			r := ask(t, o, options)()
			r.waitFor(importedJoules, 285_400*3600)
			r.waitUntil("a second readout", func() bool { return r.status().Readings >= 2 })
		})
	}
}

func TestAHeatMeterIsWokenAndThenLeftAloneAcrossRestarts(t *testing.T) {
	t.Parallel()
	o := &emulator.Optical{Identification: "/LUGCUH50", NULs: 40, Data: p1frame.Readout("6.8(0328.871*GJ)6.26(03329.67*m3)", "0.0(00000116)")}
	again := ask(t, o, "")
	r := again()
	r.waitFor(`energy_import_joules_total{medium="heat"}`, 328.871e9)
	r.stop()
	again().waitForProblem("left to rest")
	if n := o.Readouts.Load(); n != 1 {
		t.Errorf("the meter was woken %d times", n)
	}
}

func TestAskingThatFailsSaysWhy(t *testing.T) {
	t.Parallel()
	for problem, o := range map[string]*emulator.Optical{
		"does not answer": {Identification: "/ABC5", Address: "77"},
		"no data follows": {Identification: "/ABC5"},
		"breaks off":      {Identification: "/ABC5", Data: []byte("\x021.8.0(000285.4*kWh)\r\n")},
	} {
		t.Run(problem, func(t *testing.T) {
			t.Parallel()
			ask(t, o, "&wakeup=none")().waitForProblem(problem)
		})
	}
}
