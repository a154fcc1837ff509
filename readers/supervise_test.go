package readers

import (
	"fmt"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// faultySink calls fault before it takes a telegram.
type faultySink struct {
	*collector.Source
	fault func(*meter.Telegram)
}

func (s faultySink) Telegram(channel string, t *meter.Telegram) {
	s.fault(t)
	s.Source.Telegram(channel, t)
}

func (r *rig) withFault(fault func(*meter.Telegram)) *rig {
	r.sink = faultySink{r.collector.Source("s"), fault}
	return r
}

func panicAtBadMeter(t *meter.Telegram) {
	if t.Meter.ID == "66666666" {
		panic("a defect near " + keyText)
	}
}

func TestAPanicIsLoggedOnceCountedAndSurvived(t *testing.T) {
	bridge := listen(t, "127.0.0.1:0")
	r := prepare(t, bridge.url()).withFault(panicAtBadMeter).start()
	for range 3 {
		conn := bridge.accept()
		send(t, conn, hexLine(water(0x66666666, 1).Wireless()))
		waitForClose(t, conn)
	}
	send(t, bridge.accept(), hexLine(water(0x12345678, 1500).Wireless()))
	r.waitFor(volume, 1.5)
	r.waitFor("source_crashes_total", 3)
	r.waitForLog("panicAtBadMeter")
	if strings.Contains(r.log.String(), keyText) {
		t.Error("the log shows the key")
	}
}

func TestAPanicInAGatewaysVisitShowsTheSourceAsDown(t *testing.T) {
	address := testkit.FreeAddress(t)
	r := prepare(t, "listen://"+address).withFault(panicAtBadMeter)
	r.source.timing.retry = never
	r.start().waitFor("source_up", 1)
	conn, err := net.Dial("tcp", address)
	must(t, err)
	defer conn.Close()
	send(t, conn, hexLine(water(0x66666666, 1).Wireless()))
	r.waitFor("source_up", 0)
	r.waitUntil("the cause", func() bool { return strings.Contains(r.status().Problem, "defect") })
}

type panickingReader struct{}

func (panickingReader) Read([]byte) (int, error) { panic("a defect") }

func TestAPanicOfTheConnectionIsCaughtToo(t *testing.T) {
	r := prepare(t, "-")
	r.options.Stdin, r.source.timing.retry = panickingReader{}, never
	r.start().waitFor("source_crashes_total", 1)
	r.waitForLog("panickingReader")
}

func TestAStuckSourceIsDownUntilItMovesAgain(t *testing.T) {
	bridge, release := listen(t, "127.0.0.1:0"), make(chan struct{})
	var blocked atomic.Bool
	r := prepare(t, bridge.url()).withFault(func(*meter.Telegram) {
		blocked.Store(true)
		<-release
	})
	r.source.timing.stuck = 100 * time.Millisecond
	r.start()
	_, err := fmt.Fprintf(bridge.accept(), "%X\n", water(0x12345678, 1500).Wireless())
	must(t, err)
	r.waitUntil("the sink", blocked.Load)
	r.waitFor("source_up", 0)
	close(release)
	r.waitFor("source_up", 1)
}
