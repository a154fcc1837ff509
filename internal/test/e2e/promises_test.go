package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func flipped(frame []byte, at int) []byte {
	frame[at] ^= 0x04
	return frame
}

func TestNoWrongNumber(t *testing.T) {
	t.Parallel()
	bridge := testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--source="+bridge.URL(), "--key="+keyText)
	unknownLayout := household(key, 1, 0).Seal(dlmsframe.Notification(1, household(key, 1, 0).Time,
		dlmsframe.Structure(dlmsframe.Uint32(18565), dlmsframe.Uint32(7), dlmsframe.Uint16(2301))))
	radio := newRadioMeter(1, mbusframe.Water, mbusframe.Plain, nil)
	radio.Payload = mbusframe.Records(mbusframe.Volume(5))
	bridge.Send(t,
		flipped(dlmsframe.Burgenland(household(key, 1, 100)), 60),
		flipped(smlframe.Household{Manufacturer: "ISK", Number: 1, ImportWh: 100}.Frame(), 150),
		flipped(p1frame.Household{ID: "E1", ImportWh: [2]float64{1, 2}}.Telegram(), 120),
		fmt.Appendf(nil, "%X\n", flipped(radio.FormatA(), 18)),
		dlmsframe.Tirol(household(otherKey, 1, 100)),
		dlmsframe.HDLC(unknownLayout),
	)
	exporter.WaitFor(t, `frame_errors_total{reason="unsupported"}`, 1)
	page := exporter.Scrape(t)
	want(t, page, `frame_errors_total{reason="checksum"}`, 4)
	want(t, page, `decryption_failures_total{reason="wrong_key"}`, 1)
	want(t, page, "meter_up", 0)
	wantNone(t, page, "energy_import_joules_total")
	wantNone(t, page, "volume_cubic_meters_total")
}

func TestNothingFrozen(t *testing.T) {
	t.Parallel()
	bridge := testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--source="+bridge.URL(), "--key="+keyText)
	counter := uint32(0)
	// The meter speaks for three seconds or so, from which its pace is learnt.
	testkit.Eventually(t, func() error {
		counter++
		bridge.Send(t, dlmsframe.Tirol(household(key, counter, 100)))
		if counter < 24 {
			return fmt.Errorf("only %d pushes", counter)
		}
		return exporter.Scrape(t).Check("power_import_watts", 1234)
	})
	exporter.WaitFor(t, "meter_up", 0)
	page := exporter.Scrape(t)
	wantNone(t, page, "power_import_watts")
	wantNone(t, page, "voltage_volts")
	want(t, page, "energy_import_joules_total", 100*joulesPerWh)
	if page.Select("last_reading_timestamp_seconds").Sum() == 0 {
		t.Error("the time of the last reading is gone")
	}
}

func TestAKeyProtectsItsMeter(t *testing.T) {
	t.Parallel()
	bridge := testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--source="+bridge.URL(), "--key=00000001="+keyText)
	frames := 0.0
	expect := func(what string, line []byte, cubicMeters float64, reason string, failures float64) {
		t.Helper()
		bridge.Send(t, line)
		frames++
		exporter.WaitFor(t, "frames_total", frames)
		page := exporter.Scrape(t)
		t.Log(what)
		want(t, page, "volume_cubic_meters_total", cubicMeters)
		want(t, page, `decryption_failures_total{reason="`+reason+`"}`, failures)
	}
	sender := func(security mbusframe.Security, key []byte, counter uint32) *radioMeter {
		m := newRadioMeter(1, mbusframe.Gas, security, key)
		m.Counter = counter
		return m
	}
	genuine := sender(mbusframe.Mode7, key, 9000)
	first := genuine.line(mbusframe.Volume(10))
	expect("the meter", first, 10, "wrong_key", 0)
	expect("a copy", first, 10, "wrong_key", 0)
	expect("plain data", sender(mbusframe.Plain, nil, 0).line(mbusframe.Volume(11)), 10, "not_encrypted", 1)
	expect("an old counter", sender(mbusframe.Mode7, key, 500).line(mbusframe.Volume(11)), 10, "replayed", 1)
	expect("a huge counter under a bad MAC", sender(mbusframe.Mode7, otherKey, 4e9).line(mbusframe.Volume(11)), 10, "wrong_key", 1)
	expect("the meter again", genuine.line(mbusframe.Volume(12)), 12, "replayed", 1)

	genuine.Counter = 0
	expect("restarted", genuine.line(mbusframe.Volume(13)), 12, "replayed", 2)
	expect("restarted, second", genuine.line(mbusframe.Volume(13)), 12, "replayed", 3)
	expect("restarted, third", genuine.line(mbusframe.Volume(14)), 14, "replayed", 3)
	want(t, exporter.Scrape(t), "telegrams_total", 3)
}

func TestDLMSTag(t *testing.T) {
	t.Parallel()
	bridge := testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--source="+bridge.URL(), "--key="+keyText, "--auth-key="+otherKeyText)
	push := func(authKey []byte, counter uint32, wattHours float64) []byte {
		readings := household(key, counter, wattHours)
		readings.AuthKey, readings.MeterNumber = authKey, "KFM3013100000001"
		return dlmsframe.Burgenland(readings)
	}
	bridge.Send(t, push(otherKey, 10, 100), push(key, 4e9, 150), push(nil, 4e9, 150), push(otherKey, 9, 150), push(otherKey, 11, 101))
	exporter.WaitFor(t, "energy_import_joules_total", 101*joulesPerWh)
	page := exporter.Scrape(t)
	want(t, page, `decryption_failures_total{reason="bad_tag"}`, 1)
	want(t, page, `decryption_failures_total{reason="not_encrypted"}`, 1)
	want(t, page, `decryption_failures_total{reason="replayed"}`, 1)
}

func TestSecretsAppearNowhere(t *testing.T) {
	t.Parallel()
	const password = "open-sesame"
	bridge := testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--log.level=debug", "--source="+bridge.URL(), "--key="+keyText, "--key=1="+otherKeyText,
		"--source=mqtt://user:"+password+"@"+testkit.FreeAddress(t)+"/meters")
	bridge.Send(t, dlmsframe.Tirol(household(key, 1, 100)), newRadioMeter(1, mbusframe.Gas, mbusframe.Mode5, key).line(mbusframe.Volume(1)))
	exporter.WaitFor(t, "decryption_failures_total", 1)
	exporter.WaitForLog(t, "mqtt://")
	shown := exporter.Log.String()
	for _, path := range []string{"/", "/metrics"} {
		page, err := testkit.Get(exporter.URL(path))
		if err != nil {
			t.Fatal(err)
		}
		shown += page
	}
	for _, secret := range []string{password, keyText[:12], otherKeyText[:12]} {
		if strings.Contains(strings.ToUpper(shown), strings.ToUpper(secret)) {
			t.Errorf("%s is shown", secret)
		}
	}
}

func TestNeighboursStayOut(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		key              string
		meters, ignored  float64
		missing, volumes float64
	}{
		"no list":   {keyText, 3, 0, 1, 11},
		"with list": {"1=" + keyText, 1, 2, 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			bridge := testkit.NewBridge(t)
			exporter := testkit.StartExporter(t, "--source="+bridge.URL(), "--key="+test.key)
			bridge.Send(t,
				newRadioMeter(1, mbusframe.Water, mbusframe.Mode5, key).line(mbusframe.Volume(1)),
				newRadioMeter(2, mbusframe.Water, mbusframe.Plain, nil).line(mbusframe.Volume(10)),
				newRadioMeter(0x31415926, mbusframe.Water, mbusframe.Mode5, otherKey).line(mbusframe.Volume(100)))
			exporter.WaitFor(t, "frames_total", 3)
			page := exporter.Scrape(t)
			want(t, page, "meter_info", test.meters)
			want(t, page, "ignored_frames_total", test.ignored)
			want(t, page, "decryption_failures_total", test.missing)
			want(t, page, "volume_cubic_meters_total", test.volumes)
			if status, err := testkit.Get(exporter.URL("/")); err != nil || !strings.Contains(status, "31415926") {
				t.Errorf("the status page does not show the neighbour: %v", err)
			}
		})
	}
}

func TestAScrapeAlwaysWorks(t *testing.T) {
	t.Parallel()
	good, hostile := testkit.NewBridge(t), testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--collector.registers", "--key="+keyText, "--source="+good.URL(), "--source="+hostile.URL(),
		"--source=tcp://"+testkit.FreeAddress(t), "--source=file:"+t.TempDir()+"/missing")
	clash := newRadioMeter(1, mbusframe.Water, mbusframe.Plain, nil)
	hostile.Send(t, clash.line(mbusframe.Volume(1), mbusframe.Number(mbusframe.Int8, 1, 0x7C), mbusframe.Volume(2)))
	clash.Meter.Manufacturer = "XYZ"
	hostile.Send(t, clash.line(mbusframe.Volume(3)))
	for i, number := range []string{"a\"b\\\n} 1\n", "\xff\xfe\x00", strings.Repeat("<script>", 12)} {
		readings := household(key, uint32(i), 5)
		readings.MeterNumber = number
		hostile.Send(t, dlmsframe.Tirol(readings))
		hostile.Send(t, p1frame.Household{ID: number, GasID: number}.Telegram())
	}
	hostile.Send(t, newRadioMeter(2, mbusframe.Gas, mbusframe.Plain, nil).line(mbusframe.Volume(7)))
	good.Send(t, newRadioMeter(3, mbusframe.Heat, mbusframe.Mode5, key).line(mbusframe.Energy(9)))
	exporter.WaitFor(t, `volume_cubic_meters_total{meter="00000002"}`, 7)
	exporter.WaitFor(t, `energy_import_joules_total{medium="heat"}`, 9*joulesPerWh)
	want(t, exporter.Scrape(t), "source_up", 2)
	if page, err := testkit.Get(exporter.URL("/")); err != nil || strings.Contains(page, "<script><script>") {
		t.Errorf("the status page fails or shows a meter's markup: %v", err)
	}
}
