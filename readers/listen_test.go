package readers

import (
	"fmt"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func (r *rig) dial() net.Conn {
	r.t.Helper()
	conn, err := net.Dial("tcp", r.source.url.Target)
	must(r.t, err)
	r.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func TestGatewayThatConnectsForEachTelegram(t *testing.T) {
	r := start(t, "listen://"+testkit.FreeAddress(t))
	r.waitFor("source_up", 1)
	// Each message needs the fragments of earlier connections, and its counter their order.
	for litres := 1; litres <= 100; litres++ {
		telegram := water(0x12345678, litres)
		telegram.Security = mbusframe.Mode7
		for _, fragment := range telegram.WirelessFragments(10) {
			conn := r.dial()
			send(t, conn, fmt.Appendf(nil, "T1;1;1;2026-01-01 12:00:00.00Z;-60;;;0x%x", fragment))
			must(t, conn.Close())
		}
	}
	r.waitFor("telegrams_total", 100)
	r.waitFor(volume, 0.1)
	r.waitFor("signal_strength_dbm", -60)
	r.waitFor("frame_errors_total", 0)
}

func TestGatewaysBehindOneAddressDoNotMix(t *testing.T) {
	r := prepare(t, "listen://"+testkit.FreeAddress(t))
	r.source.timing.handOver, r.source.timing.pause = time.Millisecond, never
	r.start().waitFor("source_up", 1)
	first, line := r.dial(), hexLine(water(0x11111111, 1000).Wireless())
	send(t, first, line[:30])
	r.waitFor("source_bytes_total", 30)
	send(t, r.dial(), hexLine(water(0x22222222, 2000).Wireless()))
	r.waitFor(volume, 2)
	send(t, first, line[30:])
	r.waitFor(volume, 3)
}

func TestConnectionLimit(t *testing.T) {
	r := prepare(t, "listen://"+testkit.FreeAddress(t))
	r.source.timing.handOver, r.source.timing.pause = 0, time.Second
	r.start().waitFor("source_up", 1)
	var last net.Conn
	for range maxConnections {
		last = r.dial()
	}
	waitForClose(t, r.dial())
	waitForClose(t, r.dial())
	r.waitForLog("Refusing connections")
	r.waitFor(`frame_errors_total{reason="incomplete"}`, 2)
	send(t, last, hexLine(water(0x11111111, 1000).Wireless()))
	r.waitFor(volume, 1)

	must(t, last.Close())
	r.waitUntil("the freed slot", func() bool {
		_, _ = r.dial().Write(hexLine(water(0x22222222, 2000).Wireless()))
		return r.scrape().Check(volume, 3) == nil
	})
}

func TestIdleGatewayIsDropped(t *testing.T) {
	r := start(t, "listen://"+testkit.FreeAddress(t)+"?idle_timeout=10ms")
	r.waitFor("source_up", 1)
	waitForClose(t, r.dial())
	waitForClose(t, r.dial())
	r.waitFor(`frame_errors_total{reason="incomplete"}`, 2)
	r.waitForLog("raise idle_timeout")
	r.waitFor("source_reconnects_total", 0)
}

func TestEndlessLineCostsOnlyItself(t *testing.T) {
	r := start(t, "listen://"+testkit.FreeAddress(t))
	r.waitFor("source_up", 1)
	send(t, r.dial(), slices.Concat(slices.Repeat([]byte("AB"), 500_000), []byte("\n"), hexLine(water(0x11111111, 1000).Wireless())))
	r.waitFor(volume, 1)
}

func TestAddressInUse(t *testing.T) {
	other := listen(t, "127.0.0.1:0")
	r := start(t, "listen://"+other.Addr().String())
	r.waitForProblem("another program has the port")
	must(t, other.Close())
	r.waitFor("source_up", 1)
}

func TestSendersForgetTheLongestSilent(t *testing.T) {
	var all senders[int]
	var dropped []int
	for i := range maxSenders + 2 {
		*all.get(fmt.Sprint(i), func(old int) { dropped = append(dropped, old) }) = i
		all.get("0", nil)
	}
	if !slices.Equal(dropped, []int{1, 2}) || len(all.byName) != maxSenders {
		t.Errorf("dropped %v, kept %d", dropped, len(all.byName))
	}
}
