package scan

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// playBus answers as a bus with one meter that every selection fits, and
// returns when the search has moved on to the primary addresses.
func playBus(bus net.Conn) {
	const (
		longStart, ack, selected = 0x68, 0xE5, 0xFD
		reqUD2, countBit         = 0x5B, 0x20
	)
	answer := mbusframe.Telegram{
		Meter:   mbusframe.Address{Manufacturer: "KAM", ID: 0x00328769, Type: mbusframe.Heat},
		Payload: mbusframe.Records(mbusframe.Energy(18565)),
	}.Wired()
	for requests := bufio.NewReader(bus); ; {
		head := make([]byte, 5) // All of a short frame.
		_, err := io.ReadFull(requests, head)
		switch {
		case err != nil || head[0] != longStart && head[2] < selected:
			return
		case head[0] == longStart:
			_, _ = requests.Discard(int(head[1]) + 1)
			_, _ = bus.Write([]byte{ack})
		case head[1]&^countBit == reqUD2:
			_, _ = bus.Write(answer)
		default:
			_, _ = bus.Write([]byte{ack})
		}
	}
}

func TestSearchedBusIsPolledByTheConfiguration(t *testing.T) {
	bridge := testkit.Listen(t)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	go func() {
		if bus, err := bridge.Accept(); err == nil {
			defer bus.Close()
			playBus(bus)
		}
		interrupt()
	}()

	url := "tcp://" + bridge.Addr().String()
	var out bytes.Buffer
	if err := Run(ctx, &out, Options{Config: load(t, config.Flags{Sources: []string{url}}), SearchBus: true}); err != nil {
		t.Fatalf("%v\n%s", err, &out)
	}
	wantText(t, out.String(), "Meter 00328769 (heat, Kamstrup, Wired M-Bus): Heat energy = 18.565 kWh", `url: "`+url+`?poll=00328769"`)
	wantMeters(t, out.String(), "heat-00328769=00328769")
}

func TestSearchNeedsABus(t *testing.T) {
	if _, err := scan(t, config.Flags{}, Options{SearchBus: true}); err == nil || !strings.Contains(err.Error(), "--source") {
		t.Errorf("without a source: %v", err)
	}
	output, err := scan(t, config.Flags{Sources: capture(t, "")}, Options{SearchBus: true})
	if err == nil || !strings.Contains(output, "cannot be searched") {
		t.Errorf("on a file: %v\n%s", err, output)
	}
}
