package collector_test

import (
	"bytes"
	"fmt"
	"math"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestBaseUnits(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		telegram := onAir("1",
			meter.Value{Quantity: meter.Flow, Unit: meter.CubicMeterPerHour, Number: 1.8},
			meter.Value{Quantity: meter.Humidity, Unit: meter.Percent, Number: 45},
			meter.Value{Quantity: meter.ReactiveEnergy, Direction: meter.Export, Unit: meter.VarHour, Number: 2},
			meter.Value{Quantity: meter.ReturnTemperature, Unit: meter.Celsius, Number: -3},
			meter.Value{Quantity: meter.Power, Direction: meter.Net, Phase: 3, Unit: meter.Watt, Number: -7})
		telegram.HasStatus, telegram.Alarms = true, meter.LowBattery
		s.hear(telegram)
		s.want("flow_cubic_meters_per_second", 0.0005)
		s.want("humidity_ratio", 0.45)
		s.want("reactive_energy_export_var_seconds_total", 7200)
		s.want(`temperature_celsius{sensor="return"}`, -3)
		s.want(`phase_power_export_watts{phase="L3"}`, 7)
		s.want(`meter_alarm{alarm="low_battery"}`, 1)
		s.want("meter_alarm", 1)
		s.wantSeries("meter_alarm", 6)
	})
}

func TestRegisters(t *testing.T) {
	telegram := onAir("1")
	telegram.Registers = []meter.Register{{Name: "serial", Text: "x"}, {Name: "history", Number: 1, Time: time.Unix(1, 0)}}
	for i := range 300 {
		telegram.Registers = append(telegram.Registers, meter.Register{Name: fmt.Sprint("r", i), Number: float64(i), Unit: "h"})
	}
	withSite(t, collector.Config{Registers: true}, func(s *site) {
		s.hear(telegram)
		s.want(`register_value{register="r7",unit="h"}`, 7)
		s.wantSeries(`register_value{unit="h"}`, 256)
		s.wantSeries("register_value", 256)
		s.want("held_values_total", 44)
		s.configure(collector.Config{})
		s.hear(telegram)
		s.wantSeries("register_value", 0)
	})
}

func TestALongFamilyIsWrittenAsOne(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		const meters = 600
		for id := range meters {
			s.hear(onAir(fmt.Sprint(id), energy(float64(id))))
		}
		s.wantSeries("energy_import_joules_total", meters)
		s.want(`energy_import_joules_total{meter_id="599"}`, 599*joulesPerWh)
	})
}

func TestReadingsForPeople(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		for watts := range 200 {
			s.hearEvery(time.Second, onPort("1", power(meter.Net, float64(-watts)), energy(5)))
		}
		readings := s.Readings(s.Meters()[0])
		if got := readings.Values; len(got) != 3 || got[0] != energy(5) || got[2] != power(meter.Export, 199) {
			t.Errorf("values = %v", got)
		}
		if got := readings.Power; len(got) != 120 || got[0].Watts != -80 || got[119].Watts != -199 || !got[119].Time.Equal(time.Now()) {
			t.Errorf("power = %v", got)
		}
	})
}

func TestASlowScrapeBlocksNoReader(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hear(onAir("1", energy(1)))
		stalled := make(chan prometheus.Metric)
		go func() {
			s.Collect(stalled)
			close(stalled)
		}()
		for range stalled {
			s.hear(onAir("1", energy(2)))
		}
		s.want("energy_import_joules_total", 2*joulesPerWh)
	})
}

// awkward draws from so few names that they clash in every way.
func awkward(t *rapid.T, label string) string {
	return rapid.SampledFrom([]string{"", "0", "1", "01", "2", "a", "b", "a x", "unknown", "\xff", "\xfe", "\"\n\\"}).Draw(t, label)
}

func anyTelegram(t *rapid.T) *meter.Telegram {
	identity := func() meter.Identity {
		return meter.Identity{ID: awkward(t, "id"), Manufacturer: awkward(t, "maker"), Medium: rapid.SampledFrom([]string{"", "gas", "water"}).Draw(t, "medium")}
	}
	small := rapid.Uint8Range(0, 3)
	values := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) meter.Value {
		return meter.Value{
			Quantity: meter.Quantity(small.Draw(t, "quantity")), Direction: meter.Direction(small.Draw(t, "direction")),
			Tariff: small.Draw(t, "tariff") / 2, Phase: small.Draw(t, "phase") / 2,
			Number: rapid.SampledFrom([]float64{0, 1, -1, 1e9, math.NaN()}).Draw(t, "number"),
		}
	}), 0, 3)
	telegram := &meter.Telegram{
		Protocol: "p", Link: meter.Link(small.Draw(t, "link") % 3), Meter: identity(), Address: awkward(t, "address"),
		Security:  meter.Security{Decrypted: rapid.Bool().Draw(t, "decrypted")},
		Registers: []meter.Register{{Name: awkward(t, "register"), Unit: awkward(t, "unit")}},
	}
	if small.Draw(t, "fails") == 0 {
		return refused(meter.WrongKey, telegram)
	}
	telegram.Values = values.Draw(t, "values")
	if telegram.Link == meter.Port && rapid.Bool().Draw(t, "relays") {
		telegram.SubMeters = []meter.SubMeter{{Channel: 1, Meter: identity(), Values: values.Draw(t, "relayed")}}
	}
	return telegram
}

func anyConfig(t *rapid.T, key meter.Credentials) collector.Config {
	config := collector.Config{Registers: true, Sources: []collector.SourceConfig{{Name: "a"}, {Name: "b"}}}
	for _, m := range []collector.MeterConfig{
		{Name: "b", Source: "a"}, {Name: "1", Source: "b"}, {Name: "a", ID: "1", Source: "a"}, {ID: "2"},
	} {
		if rapid.Bool().Draw(t, "keyed") {
			m.Credentials = key
		}
		if rapid.Bool().Draw(t, "listed") {
			config.Meters = append(config.Meters, m)
		}
	}
	return config
}

func TestNoSequenceFailsAScrapeOrLosesAListedMeter(t *testing.T) {
	key := credentials(t, "a")
	testkit.Property(t, 2000, func(t *rapid.T) {
		config := anyConfig(t, key)
		c := collector.New(config, nil)
		for range 25 {
			switch rapid.IntRange(0, 9).Draw(t, "action") {
			case 9:
				config = anyConfig(t, key)
				c.Configure(config)
			case 8:
				var saved bytes.Buffer
				err := c.Save(&saved, true)
				config = anyConfig(t, key)
				if c = collector.New(config, nil); err != nil || c.Restore(&saved) != nil {
					t.Fatal("the state cannot be saved and restored", err)
				}
			default:
				source, channel := rapid.SampledFrom([]string{"a", "b"}), rapid.SampledFrom([]string{"", "x"})
				c.Source(source.Draw(t, "source")).Telegram(channel.Draw(t, "channel"), anyTelegram(t))
			}
			checkLabels(t, c, config)
		}
		registry := prometheus.NewPedanticRegistry()
		registry.MustRegister(c)
		if _, err := registry.Gather(); err != nil {
			t.Fatal(err)
		}
	})
}

func checkLabels(t *rapid.T, c *collector.Collector, config collector.Config) {
	labels, listed := map[[3]string]bool{}, map[string]bool{}
	for _, m := range c.Meters() {
		own := [3]string{m.Name, m.Meter.ID, m.Meter.Medium}
		if labels[own] {
			t.Fatalf("two meters have the labels %q", own)
		}
		labels[own], listed[m.Name] = true, listed[m.Name] || m.Listed
	}
	for _, m := range config.Meters {
		if m.Name != "" && !listed[m.Name] {
			t.Fatalf("the listed meter %q is gone", m.Name)
		}
	}
}

func TestReadersScrapesAndReloadsAtOnce(t *testing.T) {
	config := collector.Config{Sources: []collector.SourceConfig{{Name: "a"}}}
	c := collector.New(config, nil)
	var readers sync.WaitGroup
	for reader := range 4 {
		readers.Go(func() {
			for i := range 2000 {
				c.Source("a").Telegram("", onAir(fmt.Sprint(reader, i%20), energy(float64(i)), power(meter.Net, 1)))
			}
		})
	}
	for range 20 {
		page(t, c)
		c.Configure(config)
		for _, m := range c.Meters() {
			c.Readings(m)
		}
	}
	readers.Wait()
	if err := testkit.ParseMetrics(t, page(t, c)).Check("telegrams_total", 8000); err != nil {
		t.Error(err)
	}
}
