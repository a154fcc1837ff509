package readers

import (
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/emulator"
)

const reconnects = 1000

// checkLeaks compares the process after the reconnects with what it was before,
// while the source still runs. Finalizers would hide a forgotten descriptor, so
// there is no garbage collection meanwhile.
func checkLeaks(t *testing.T, r *rig, reconnect func()) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	descriptors := func() int {
		entries, err := os.ReadDir("/proc/self/fd")
		must(t, err)
		return len(entries)
	}
	limits := &r.source.timing
	limits.retry, limits.localRetry, limits.remoteRetry = time.Microsecond, time.Millisecond, time.Millisecond
	goroutines, files := runtime.NumGoroutine(), descriptors()
	r.start()
	reconnect()
	const oneConnection = 12
	r.waitUntil("goroutines and descriptors to go", func() bool {
		return runtime.NumGoroutine() <= goroutines+oneConnection && descriptors() <= files+oneConnection
	})
	r.stop()
	r.waitUntil("all to go", func() bool { return runtime.NumGoroutine() <= goroutines && descriptors() <= files })
}

func TestNoLeakOnTCP(t *testing.T) {
	bridge := listen(t, "127.0.0.1:0")
	r := prepare(t, bridge.url())
	checkLeaks(t, r, func() {
		for i := range reconnects + 1 {
			conn := bridge.accept()
			send(t, conn, electricity(float64(i)))
			must(t, conn.Close())
		}
		r.waitFor("frames_total", reconnects+1)
		r.waitForReconnects(reconnects)
	})
}

func TestNoLeakOnAStick(t *testing.T) {
	path := portPath(t)
	r := prepare(t, path+"?receiver=im871a")
	checkLeaks(t, r, func() {
		for i := range reconnects + 1 {
			adapter := emulator.PlugIn(t, path, &emulator.Stick{T: t, Kind: "im871a", Busy: water(0x11111111, i).Wireless})
			r.waitUntil("the telegrams", func() bool { return r.status().Frames >= uint64(2*i+2) })
			adapter.Unplug()
		}
		r.waitFor("source_reconnects_total", reconnects)
	})
}

func TestNoLeakOnListen(t *testing.T) {
	r := prepare(t, "listen://"+testkit.FreeAddress(t))
	checkLeaks(t, r, func() {
		r.waitFor("source_up", 1)
		for i := range reconnects {
			conn := r.dial()
			send(t, conn, hexLine(water(0x11111111, i).Wireless()))
			must(t, conn.Close())
		}
		r.waitFor("frames_total", reconnects)
	})
}

func TestNoLeakOnACommand(t *testing.T) {
	r := prepare(t, "exec:true")
	checkLeaks(t, r, func() {
		for n := 100; n <= reconnects; n += 100 {
			r.waitForReconnects(float64(n))
		}
	})
}

// The peer plays just enough of a broker to hang up before the login, after
// it, and after the subscription.
func TestNoLeakOnMQTT(t *testing.T) {
	peer := listen(t, "127.0.0.1:0")
	r := prepare(t, "mqtt://"+peer.Addr().String()+"/t")
	checkLeaks(t, r, func() {
		for i := range reconnects {
			conn, stages := peer.accept(), i%2*2
			if i%500 == 0 {
				stages = 1 // This one may take a second.
			}
			for stage := range stages {
				header := make([]byte, 2)
				_, err := io.ReadFull(conn, header)
				must(t, err)
				body := make([]byte, header[1])
				_, err = io.ReadFull(conn, body)
				must(t, err)
				send(t, conn, [][]byte{{0x20, 2, 0, 0}, {0x90, 3, body[0], body[1], 0}}[stage])
			}
			must(t, conn.Close())
		}
		must(t, peer.Close())
	})
}
