package status

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// fakeStore holds states that a real collector takes hours to reach.
type fakeStore struct {
	mu            sync.Mutex
	meters        []collector.MeterStatus
	readings      map[string]collector.Readings
	sources       []collector.SourceStatus
	neighbours    []collector.Neighbour
	readingsAsked int
}

func (s *fakeStore) Meters() []collector.MeterStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.meters)
}

func (s *fakeStore) Readings(m collector.MeterStatus) collector.Readings {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.readingsAsked++
	return collector.Readings{Values: slices.Clone(s.readings[m.Name].Values), Power: s.readings[m.Name].Power}
}

func (s *fakeStore) Sources() []collector.SourceStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.sources)
}

func (s *fakeStore) Neighbours() []collector.Neighbour {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.neighbours)
}

func (s *fakeStore) change(edit func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	edit()
}

func healthy(name, id, medium string) collector.MeterStatus {
	return collector.MeterStatus{
		Name: name, Meter: meter.Identity{ID: id, Manufacturer: "KAM", Medium: medium}, Source: "radio",
		Protocol: "wmbus", Security: "mode5", Up: true, LastReading: time.Now().Add(-40 * time.Second), Signal: -74,
	}
}

func volume(cubicMeters float64) collector.Readings {
	return collector.Readings{Values: []meter.Value{{Quantity: meter.Volume, Unit: meter.CubicMeter, Number: cubicMeters}}}
}

func working(name, url string) collector.SourceStatus {
	return collector.SourceStatus{Name: name, URL: url, Up: true, Bytes: 1_234_567, Frames: 8200, Opened: 4100, Readings: 4100}
}

// house has one of everything that the page can show.
func house() *fakeStore {
	grid := healthy("grid", "1KFM0200012345", "electricity")
	grid.Meter.Manufacturer, grid.Source, grid.Protocol, grid.Security, grid.Signal = "KFM", "hall", "dlms", "gcm", 0
	electricity := collector.Readings{Values: []meter.Value{
		{Quantity: meter.Power, Direction: meter.Import, Unit: meter.Watt},
		{Quantity: meter.Power, Direction: meter.Export, Unit: meter.Watt, Number: 812},
		{Quantity: meter.Energy, Direction: meter.Import, Tariff: 1, Unit: meter.WattHour, Number: 11000},
		{Quantity: meter.Energy, Direction: meter.Export, Unit: meter.WattHour, Number: 4_210_339},
		{Quantity: meter.Energy, Direction: meter.Import, Unit: meter.WattHour, Number: 18565},
		{Quantity: meter.Frequency, Unit: meter.Hertz, Number: 49.98},
	}}
	for phase := uint8(1); phase <= 3; phase++ {
		electricity.Values = append(electricity.Values,
			meter.Value{Quantity: meter.Voltage, Phase: phase, Unit: meter.Volt, Number: 229.5 + float64(phase)},
			meter.Value{Quantity: meter.Power, Direction: meter.Import, Phase: phase, Unit: meter.Watt, Number: 12345})
	}
	for i := range 120 {
		electricity.Power = append(electricity.Power, collector.PowerSample{
			Time: time.Now().Add(time.Duration(i-119) * 5 * time.Second), Watts: 400 + 1300*math.Cos(float64(i)/12) + float64(i*i%7*60),
		})
	}

	garden, gas, heat := healthy("garden", "00328769", "water"), healthy("gas", "12345678", "gas"), healthy("heat", "70011223", "heat")
	garden.Alarms = meter.LowBattery
	gas.Up, gas.LastReading = false, time.Now().Add(-5*time.Hour)
	heat.Notice = "Some of its records are in the manufacturer's own format."
	pump := healthy("heat pump", "55667788", "electricity")
	pump.Up, pump.LastReading, pump.Failure = false, time.Time{}, meter.WrongKey

	radio := working("radio", "serial:///dev/serial/by-id/usb-Silicon_Labs_WiMOD_iM871A-usb_0123456789-if00-port0?receiver=im871a&mode=c1t1")
	radio.FrameErrors, radio.Ignored = 12, 3400
	return &fakeStore{
		meters: []collector.MeterStatus{gas, pump, garden, heat, grid, {Name: "attic", Meter: meter.Identity{ID: "99887766", Medium: "unknown"}, Listed: true}},
		readings: map[string]collector.Readings{"grid": electricity, "garden": volume(123.456), "gas": volume(28504.27), "heat": {Values: []meter.Value{
			{Quantity: meter.Volume, Unit: meter.CubicMeter, Number: 703.4},
			{Quantity: meter.Energy, Direction: meter.Import, Unit: meter.WattHour, Number: 2_850_000},
			{Quantity: meter.FlowTemperature, Unit: meter.Celsius, Number: 44.3},
		}}},
		sources: []collector.SourceStatus{
			working("hall", "serial:///dev/ttyUSB0?baud=2400&parity=even"), radio,
			{Name: "cellar", URL: "tcp://bridge.example:2001", Up: true, Bytes: 5120},
		},
		neighbours: []collector.Neighbour{
			{Meter: meter.Identity{ID: "00412233", Manufacturer: "TCH", Medium: "heat_cost_allocator"}, Source: "radio", Signal: -96, LastHeard: time.Now()},
			{Meter: meter.Identity{ID: "61070071", Manufacturer: "DME", Medium: "water"}, Source: "radio", Signal: -58, Encrypted: true, LastHeard: time.Now()},
		},
	}
}

// estate has the meters "flat 1" to "flat n", of which every thousandth is silent.
func estate(n int) *fakeStore {
	s := &fakeStore{readings: map[string]collector.Readings{}, sources: []collector.SourceStatus{working("radio", "mqtt://broker/wmbus")}}
	for i := range n {
		flat := 1 + i*7919%n // in no order
		m := healthy(fmt.Sprint("flat ", flat), fmt.Sprintf("%08d", 300_000+flat), "water")
		m.Up = flat%1000 != 0
		s.meters, s.readings[m.Name] = append(s.meters, m), volume(float64(flat))
	}
	return s
}

// hostile has the same text wherever a meter or a user can put some.
func hostile(text string) *fakeStore {
	identity := meter.Identity{ID: text, Manufacturer: text, Medium: text}
	return &fakeStore{
		meters: []collector.MeterStatus{{Name: text, Meter: identity, Source: text, Protocol: text, Profile: text, Security: text, Notice: text}},
		sources: []collector.SourceStatus{
			{Name: text, URL: "exec:" + text, Problem: text},
			{Name: text, Up: true, Bytes: 1, Failure: &meter.Error{Reason: meter.Malformed, Detail: text}},
		},
		neighbours: []collector.Neighbour{{Meter: identity, Source: text}},
	}
}
