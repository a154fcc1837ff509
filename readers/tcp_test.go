package readers

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestBridgeThatStartsLateAndRestarts(t *testing.T) {
	address := testkit.FreeAddress(t)
	r := start(t, "tcp://"+address)
	r.waitForProblem("connection refused by " + address)
	r.waitFor("source_up", 0)

	bridge := listen(t, address)
	conn, frame := bridge.accept(), electricity(1000)
	send(t, conn, append(frame, frame[:100]...))
	r.waitFor(imported, 1000*3600)
	r.waitFor("source_up", 1)
	must(t, bridge.Close())
	must(t, conn.Close())
	r.waitFor("source_up", 0)
	r.waitFor(`frame_errors_total{reason="truncated"}`, 1)

	conn = listen(t, address).accept()
	send(t, conn, electricity(1001))
	r.waitFor(imported, 1001*3600)
	r.waitFor("source_reconnects_total", 1)
	r.waitFor("source_bytes_total", float64(2*len(frame)+100))
	r.waitForLog("connection refused")
	r.stop()
	waitForClose(t, conn)
}

func TestSilentPeerIsLeft(t *testing.T) {
	for option, want := range map[string]string{"": "longer than usual", "?idle_timeout=100ms": "raise idle_timeout"} {
		bridge := listen(t, "127.0.0.1:0")
		r := prepare(t, bridge.url()+option)
		if option == "" {
			r.source.timing.firstIdle = 100 * time.Millisecond
		}
		r.start()
		waitForClose(t, bridge.accept())
		r.waitForReconnects(1)
		r.waitForLog(want)
	}
}

func TestIdleLimitFollowsTheMeter(t *testing.T) {
	limit := idleLimit{timing: defaultTiming}
	check := func(when string, want time.Duration) {
		t.Helper()
		if got := limit.limit(); got != want {
			t.Errorf("%s: %v, want %v", when, got, want)
		}
	}
	limit.paused(time.Millisecond)
	check("after one push", time.Minute)
	limit.paused(time.Second)
	check("with a fast meter", 15*time.Second)
	for range 100 {
		limit.expired()
	}
	check("after a long silence", 2*time.Hour)
	for range 10 {
		limit.paused(10 * time.Second)
	}
	check("once the meter is back", 30*time.Second)
}

func TestUnfitServersAreNamed(t *testing.T) {
	for greeting, want := range map[string]string{
		"\xFF\xFB\x03\xFF\xFD\x03\xFF\xFB\x01\xFF\xFD\x2C": "RFC 2217",
		"Port already in use\r\n":                          "held by another program",
	} {
		bridge := listen(t, "127.0.0.1:0")
		r := start(t, bridge.url())
		for range 3 {
			conn := bridge.accept()
			send(t, conn, []byte(greeting))
			waitForClose(t, conn)
		}
		r.waitForLog(want)
	}
}

func TestBannerAndOneTelnetLookalikeAreNoise(t *testing.T) {
	bridge := listen(t, "127.0.0.1:0")
	r := start(t, bridge.url())
	send(t, bridge.accept(), append([]byte("\xFF\xFD\x01\r\nser2net port tcp,2000 device serialdev\r\n"), electricity(5)...))
	r.waitFor(imported, 5*3600)
}

func TestAdviceFollowsWhatArrives(t *testing.T) {
	bridge := listen(t, "127.0.0.1:0")
	r := prepare(t, bridge.url())
	r.source.timing.patience = 50 * time.Millisecond
	r.start()
	conn := bridge.accept()
	r.waitForProblem("no bytes have arrived")
	send(t, conn, bytes.Repeat([]byte{0xF8, 0x80}, 100))
	r.waitForProblem("bytes arrive but no frame")
	send(t, conn, bytes.Repeat(mbusframe.Short(0x40, 0xF0), 3))
	r.waitForProblem("profile=at-netzooe-amis")
	send(t, conn, electricity(1))
	r.waitUntil("the advice to go", func() bool { return r.status().Problem == "" })
	r.waitFor("source_up", 1)
	send(t, conn, bytes.Repeat([]byte{0xF8, 0x80}, 100))
	r.waitUntil("the advice to return", func() bool {
		send(t, conn, []byte{0xF8, 0x80, 0xF8, 0x80})
		return strings.Contains(r.status().Problem, "bytes arrive but no frame")
	})
	r.waitForLog("bytes arrive but no frame")
}

func TestUnknownProfileIsReported(t *testing.T) {
	start(t, "-?profile=nowhere").waitForProblem("there is no profile")
}

func TestNoVerbPrintsThePassword(t *testing.T) {
	source, err := Parse("mqtt://me:secret@broker/topic")
	must(t, err)
	if text := fmt.Sprintf("%v %+v %#v %s %+[5]v %#[5]v", source, source, source, source, *source); strings.Contains(text, "secret") {
		t.Error(text)
	}
}

func TestALoggedLossIsFollowedByItsEnd(t *testing.T) {
	bridge := listen(t, "127.0.0.1:0")
	r := start(t, bridge.url())
	for range 3 {
		must(t, bridge.accept().Close())
	}
	send(t, bridge.accept(), electricity(1))
	r.waitFor("meter_up", 1)
	r.waitForLog("Source is down")
	if _, after, _ := strings.Cut(r.log.String(), "Source is down"); strings.Count(after, "Source is open") != 1 {
		t.Errorf("after the loss, the log says:\n%s", after)
	}
}
