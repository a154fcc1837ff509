package readers

import (
	"bytes"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/emulator"
)

func portPath(t *testing.T) string { return filepath.Join(t.TempDir(), "tty") }

func TestPortThatIsMissingAndUnplugged(t *testing.T) {
	path := portPath(t)
	r := start(t, path)
	r.waitForProblem("does not exist: plug the adapter in")
	for i := range 3 {
		var written emulator.Recorder
		adapter := emulator.PlugIn(t, path, &written)
		r.waitFor("source_up", 1)
		adapter.Send(slices.Concat(mbusframe.Short(0x40, 0xF0), electricity(float64(1000+i))))
		r.waitFor(imported, float64(1000+i)*3600)
		adapter.Unplug()
		r.waitFor("source_up", 0)
		if len(written.Written) > 0 {
			t.Errorf("% X was written to a port without options", written.Written)
		}
	}
	r.waitFor("source_reconnects_total", 2)
	r.waitForLog("has gone")
	r.waitForLog("Found the line settings")
}

func TestPortIsTakenOverWhenItsHolderLeaves(t *testing.T) {
	path := portPath(t)
	emulator.PlugIn(t, path, &emulator.Recorder{})
	holder := start(t, path)
	holder.waitFor("source_up", 1)
	r := start(t, path)
	r.waitForProblem("held by another program")
	holder.stop()
	r.waitFor("source_up", 1)
}

func TestCaptureGivenAsAPort(t *testing.T) {
	start(t, testkit.WriteFile(t, "capture", "")).waitForProblem("write file:")
}

func TestSticks(t *testing.T) {
	for _, c := range []struct {
		stick emulator.Stick
		baud  int
	}{
		{emulator.Stick{Kind: "im871a", Signal: true}, 57600},
		{emulator.Stick{Kind: "iu891a", Signal: true}, 115200},
		{emulator.Stick{Kind: "amber"}, 9600},
		{emulator.Stick{Kind: "amber", Signal: true}, 9600},
		{emulator.Stick{Kind: "amber", Framed: true}, 9600},
		{emulator.Stick{Kind: "amber", Framed: true, Signal: true}, 9600},
		{emulator.Stick{Kind: "cul", Signal: true}, 38400},
		{emulator.Stick{Kind: "cul", Signal: true, FormatB: true}, 38400},
		{emulator.Stick{Kind: "rc1180"}, 19200},
		{emulator.Stick{Kind: "rc1180", Signal: true}, 19200},
	} {
		t.Run(c.stick.Kind, func(t *testing.T) {
			t.Parallel()
			path := portPath(t)
			r := start(t, "serial://"+path+"?mode=s1&receiver="+c.stick.Kind)
			for i := range 2 {
				stick := c.stick
				stick.T, stick.Busy = t, water(0x11111111, 1000+i).Wireless
				adapter := emulator.PlugIn(t, path, &stick)
				r.waitFor(volume+`{meter_id="11111111"}`, float64(1000+i)/1000)
				r.waitUntil("the stick to listen", func() (listens bool) {
					adapter.Do(func() []byte {
						listens = stick.Mode == "s1" && !stick.CommandMode
						return stick.Hear(water(0x22222222, 2000+i).Wireless())
					})
					return listens
				})
				r.waitFor(volume+`{meter_id="22222222"}`, float64(2000+i)/1000)
				if err := r.scrape().Check(`signal_strength_dbm{meter_id="22222222"}`, -60); (err == nil) != c.stick.Signal || adapter.Baud(t) != c.baud {
					t.Errorf("signal: %v; %d baud", err, adapter.Baud(t))
				}
				r.waitFor("frame_errors_total", 0)
				adapter.Unplug()
				r.waitFor("source_up", 0)
			}
		})
	}
}

func TestStickOverTCPCountsBadChecksums(t *testing.T) {
	bridge, stick := listen(t, "127.0.0.1:0"), &emulator.Stick{T: t, Kind: "im871a"}
	r := start(t, bridge.url()+"?receiver=im871a")
	plug := emulator.Connect(bridge.accept(), stick)
	r.waitFor("source_up", 1)
	plug.Do(func() []byte {
		bad := stick.Hear(water(0x11111111, 9000).Wireless())
		bad[len(bad)-1]++
		return append(bad, stick.Hear(water(0x11111111, 1000).Wireless())...)
	})
	r.waitFor(volume, 1)
	r.waitFor(`frame_errors_total{reason="checksum"}`, 1)
}

func TestStickThatGoesQuiet(t *testing.T) {
	t.Parallel()
	path, stick := portPath(t), &emulator.Stick{T: t, Kind: "im871a"}
	adapter, r := emulator.PlugIn(t, path, stick), prepare(t, path+"?receiver=im871a")
	limits := &r.source.timing
	limits.stickAnswer, limits.stickQuiet, limits.patience = 200*time.Millisecond, 20*time.Millisecond, 50*time.Millisecond
	r.start().waitForProblem("has heard no telegram")
	hear := func(litres int) {
		r.waitUntil("a telegram", func() bool {
			adapter.Do(func() []byte { return stick.Hear(water(0x11111111, litres).Wireless()) })
			return r.scrape().Check(volume, float64(litres)/1000) == nil
		})
	}
	adapter.Do(func() []byte { stick.Mode = ""; return nil }) // It restarts, and forgets its mode.
	hear(1000)
	adapter.Do(func() []byte { stick.Dead = true; return nil })
	r.waitFor("source_up", 0)
	r.waitForLog("has stopped answering")
	r.waitForProblem("no im871a receiver answers")
	adapter.Do(func() []byte { stick.Dead = false; return nil })
	hear(1001)
	r.waitFor("source_up", 1)
}

// amis sends a frame for each acknowledgement, until it has none left. The
// optical head sees its own light.
type amis struct {
	frames  [][]byte
	written []byte
}

func (m *amis) Receive(chunk []byte) []byte {
	m.written = append(m.written, chunk...)
	if len(m.written) > len(m.frames) {
		return chunk
	}
	return slices.Concat(chunk, m.frames[len(m.written)-1])
}

func TestAMISIsAcknowledged(t *testing.T) {
	device := &amis{}
	for i := range 5 {
		device.frames = append(device.frames, mbusframe.Telegram{
			Meter: mbusframe.Address{Manufacturer: "SAM", Version: 1, Type: 0x0E}, C: 0x73 ^ byte(i%2<<5), Primary: 0xF0, CI: 0x5B, Access: byte(i),
			Security: mbusframe.Mode5, Key: keys.key.Bytes(), Payload: mbusframe.Records(mbusframe.Energy(float64(1000 + i))),
		}.Wired())
	}
	path := portPath(t)
	adapter, r := emulator.PlugIn(t, path, device), start(t, path+"?profile=at-netzooe-amis")
	r.waitFor("source_up", 1)
	adapter.Send(mbusframe.Short(0x40, 0xF0))
	r.waitFor(imported, 1004*3600)
	r.waitFor("source_bytes_total", float64(5+len(slices.Concat(device.frames...))+6))
	baud := adapter.Baud(t)
	r.stop()
	if adapter.Unplug(); !bytes.Equal(device.written, bytes.Repeat([]byte{0xE5}, 6)) || baud != 9600 {
		t.Errorf("written % X at %d baud", device.written, baud)
	}
}

func TestWiredMaster(t *testing.T) {
	// The marker for more records is inside the ciphertext.
	first, second := water(0x11111111, 1000), water(0x11111111, 0)
	first.Primary, first.More = 1, true
	second.Primary, second.Payload = 1, mbusframe.Records(mbusframe.FlowTemperature(55))
	// As in OMS Annex N.4: selected by its id, it answers in three fragments.
	fragmented := water(0x00328769, 2000)
	fragmented.Primary = 3

	for _, way := range []string{"port", "bridge"} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			late := emulator.WaterMeter(7, 0x77777777, 7)
			late.Dead, late.Damage = true, []int{1}
			bus := &emulator.Bus{T: t, Echo: way == "port", Meters: []*emulator.Meter{
				{Primary: 1, ID: 0x11111111, Frames: [][]byte{first.Wired(), second.Wired()}},
				{Primary: 3, ID: 0x00328769, Frames: fragmented.WiredFragments(10)}, late,
			}}
			url, bridge := portPath(t), listen(t, "127.0.0.1:0")
			connect := func() *emulator.Plug { return emulator.PlugIn(t, url, bus).Plug }
			if way == "bridge" {
				url, connect = bridge.url(), func() *emulator.Plug { return emulator.Connect(bridge.accept(), bus) }
			}
			r := prepare(t, url+"?poll=7,1&interval=10ms")
			r.options.Listed = []string{"328769"}
			r.source.timing.busLatency, r.source.timing.remoteBusLatency = 500*time.Millisecond, 500*time.Millisecond
			r.start()
			plug := connect()
			r.waitFor(volume, 3)
			r.waitFor("temperature_celsius", 55)
			r.waitForProblem("no meter answers at address 7")
			plug.Do(func() []byte { late.Dead = false; return nil })
			r.waitFor(volume, 10)
			r.waitUntil("the advice to go", func() bool { return r.status().Problem == "" })
			r.waitFor(`frame_errors_total{reason="checksum"}`, 1)
		})
	}
}

func TestBusThatFallsSilentIsOpenedAnew(t *testing.T) {
	t.Parallel()
	bridge, only := listen(t, "127.0.0.1:0"), emulator.WaterMeter(1, 0x11111111, 1)
	r := prepare(t, bridge.url()+"?poll=1&interval=10ms")
	r.source.timing.remoteBusLatency = 0
	r.start()
	conn := bridge.accept()
	plug := emulator.Connect(conn, &emulator.Bus{T: t, Meters: []*emulator.Meter{only}})
	r.waitFor(volume, 1)
	plug.Do(func() []byte { only.Dead = true; return nil })
	plug.Wait()
	emulator.Connect(bridge.accept(), &emulator.Bus{T: t, Meters: []*emulator.Meter{emulator.WaterMeter(1, 0x11111111, 1.001)}})
	r.waitFor(volume, 1.001)
}

func TestAPortThatDropsParityIsNamedAsTheCause(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tty")
	emulator.PlugIn(t, path, &emulator.Recorder{})
	r := prepare(t, "serial://"+path+"?baud=2400&parity=even")
	r.source.timing.patience = 50 * time.Millisecond
	r.start().waitForProblem("cannot use parity")
}
