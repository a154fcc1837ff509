package emulator

import (
	"bytes"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// Optical is a meter that answers by IEC 62056-21, behind a reading head that
// hears itself. It keeps the standard's times, and drops what comes too early, or
// what it sends while the host is at another rate.
type Optical struct {
	Identification string
	Data           []byte
	// Address and NULs are what a request needs to be answered.
	Address string
	NULs    int
	// Readouts counts the requests that woke the meter up.
	Readouts atomic.Int64

	received chan []byte
}

const (
	openingBaud = 300
	reaction    = 200 * time.Millisecond
)

// Receive gives the head's echo.
func (o *Optical) Receive(chunk []byte) []byte {
	select {
	case o.received <- bytes.Clone(chunk):
	default:
	}
	return chunk
}

// PlugIn makes the meter appear at path until the test ends.
func (o *Optical) PlugIn(t *testing.T, path string) {
	o.received = make(chan []byte, 16)
	adapter := PlugIn(t, path, o)
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		for {
			select {
			case request := <-o.received:
				o.answer(t, adapter, request)
			case <-t.Context().Done():
				return
			}
		}
	})
}

func (o *Optical) answer(t *testing.T, adapter *Adapter, request []byte) {
	onWire := func(data []byte) time.Duration { return time.Duration(len(data)) * 10 * time.Second / openingBaud }
	send := func(data []byte, baud int) {
		if time.Sleep(reaction); adapter.Baud(t) == baud {
			adapter.Send(data)
		}
	}
	if adapter.Baud(t) != openingBaud || bytes.Count(request, []byte{0}) < o.NULs || !bytes.HasSuffix(request, []byte("/?"+o.Address+"!\r\n")) {
		return
	}
	o.Readouts.Add(1)
	time.Sleep(onWire(request))
	send([]byte(o.Identification+"\r\n"), openingBaud)
	baud, sent := openingBaud, time.Now()
	switch offer := o.Identification[4]; {
	case offer >= 'A':
		baud = 2 * openingBaud << (offer - 'A')
	case offer >= '0':
		select {
		case ack := <-o.received:
			inTime := time.Since(sent) >= reaction
			if len(ack) != 6 || ack[3] != '0' {
				t.Errorf("the meter was sent %q, which does not ask for a readout", ack)
				return
			}
			time.Sleep(onWire(ack) / 2)
			if inTime && adapter.Baud(t) == openingBaud {
				baud <<= ack[2] - '0'
			}
			time.Sleep(onWire(ack) / 2)
		case <-time.After(1500 * time.Millisecond):
		}
	}
	send(o.Data, baud)
}
