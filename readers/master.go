package readers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/bus"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
)

const defaultInterval = time.Minute

var busLine = port.Line{Baud: 2400, DataBits: 8, Parity: port.Even, StopBits: 1}

// Polls reports whether the source is a wired master, to which Options.Listed matters.
func (s *Source) Polls() bool { return s.url.Master }

// SearchBus searches the wired M-Bus on a serial port or TCP bridge, passes
// each meter's answer to the sink, and returns what to put into poll=: a
// meter's id, or its primary address if it cannot be selected by id.
//
// It writes to the port, and takes about two minutes; the meters with an id
// come first. With an error, it returns what it has found until then.
func (s *Source) SearchBus(ctx context.Context, options Options, sink Sink) ([]string, error) {
	master, err := s.WithOption("poll", "")
	if err != nil {
		return nil, fmt.Errorf("this source cannot be searched as a wired bus: %w", err)
	}
	r, err := master.newReader(options, sink)
	if err != nil {
		return nil, err
	}
	d, err := r.openDevice(ctx)
	if err != nil {
		return nil, err
	}
	defer d.Close()
	r.report.up(s.String())
	found, err := r.newMaster(d).Search(func(id string) {
		r.report.advise("the id " + id + " gives no readable answer: if several meters share it, give them different primary addresses and poll those")
	})
	r.decoder.Flush()
	return found, r.explainLoss(err)
}

func (r *reader) newMaster(d device) *bus.Master {
	var outcome bus.Outcome
	r.onTelegram = func(t *meter.Telegram) {
		outcome = bus.Outcome{Fragment: t.Kind == meter.Fragment && t.Err == nil, More: t.More}
	}
	m := &bus.Master{Conn: d, Baud: busLine.Baud, Latency: r.timing.remoteBusLatency, AckLatency: 2 * r.timing.busLatency}
	if d.port != nil {
		m.Baud, m.Latency, m.AckLatency = r.search.Line().Baud, r.timing.busLatency, r.timing.busLatency
	}
	m.Answer = func(frame []byte) bus.Outcome {
		outcome = bus.Outcome{}
		r.decodeMessage(r.decoder, frame)
		return outcome
	}
	return m
}

func (r *reader) pollBus(d device) error {
	r.report.up(r.String())
	master := r.newMaster(d)
	master.Garbled = func() {
		r.reportDamage("mbus", meter.Bus, &meter.Error{Reason: meter.Checksum, Detail: "link layer: the answer to a poll is garbled"})
	}
	for working := false; ; {
		next := time.Now().Add(cmp.Or(r.url.Interval, defaultInterval))
		answered, err := r.schedule.Poll(master)
		if err != nil {
			return err
		}
		r.report.advise(r.schedule.Advice())
		if working && !answered {
			return errors.New("no meter on the bus answers any more, so the connection is opened anew: check the level converter and its power supply")
		}
		working = answered
		// Reading, not sleeping, shows at once when the adapter is pulled out.
		for time.Now().Before(next) {
			if _, err := d.Read(time.Until(next)); err != nil {
				return err
			}
		}
	}
}
