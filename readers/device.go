package readers

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/bus"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/sourceurl"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/stick"
)

// device is an open serial port, here or behind a bridge.
type device struct {
	*link.Link
	// port is nil behind a bridge.
	port port.Port
}

func (r *reader) readDevice(ctx context.Context) error {
	d, err := r.openDevice(ctx)
	if err != nil {
		return err
	}
	defer d.Close()
	switch {
	case r.url.Receiver != "":
		err = r.readStick(d)
	case r.url.Master:
		err = r.pollBus(d)
	case r.url.Request != "":
		err = r.askMeter(d)
	default:
		err = r.listenToMeter(d)
	}
	if ctx.Err() == nil {
		r.decoder.Flush()
	}
	return r.explainLoss(err)
}

func (r *reader) openDevice(ctx context.Context) (device, error) {
	count := r.report.bytes
	if r.url.Receiver != "" {
		count = r.report.sink.Bytes // A stick's answers are not noise.
	}
	if r.url.Kind == sourceurl.TCP {
		conn, err := remote.Dial(ctx, r.url.Target)
		if err != nil {
			return device{}, err
		}
		return device{Link: link.New(ctx, &link.Bridge{Conn: conn}, count)}, nil
	}
	opened, err := r.openPort(r.url.Target, r.search.Line())
	if err != nil {
		return device{}, err
	}
	r.search.Opened(time.Now())
	r.checkLine(opened)
	return device{link.New(ctx, opened, count), opened}, nil
}

// checkLine reads the settings back, since some ports drop parity without a word.
func (r *reader) checkLine(opened port.Port) {
	if kept, known := opened.Line(); known && kept.Parity != r.search.Line().Parity {
		r.report.notePortFault("the port " + r.url.Target + " cannot use parity, which this meter may need: " +
			"on a Raspberry Pi's pins, switch to the full UART with dtoverlay=disable-bt, or use a USB adapter")
	}
}

func (r *reader) explainLoss(err error) error {
	lost, ok := errors.AsType[*link.Lost](err)
	switch {
	case !ok, errors.Is(err, link.ErrRFC2217), errors.Is(err, link.ErrInUse):
		return err
	case r.url.Kind == sourceurl.TCP:
		return remote.ExplainLoss(r.url.Target, lost.Cause)
	}
	return fmt.Errorf("the port %s has gone: plug the adapter in again; if it was not unplugged, check the USB cable and the power supply", r.url.Target)
}

func (r *reader) lineCandidates() []port.Line {
	switch {
	case r.url.Receiver != "":
		return []port.Line{r.url.Line.Or(port.Line{Baud: stick.Baud(r.url.Receiver), DataBits: 8, Parity: port.None, StopBits: 1})}
	case r.url.Master:
		return []port.Line{r.url.Line.Or(busLine)}
	case r.url.Request != "":
		return []port.Line{r.url.Line.Or(openingLine)}
	}
	if line, ok := port.ParseLine(r.profile.Line); ok {
		return []port.Line{r.url.Line.Or(line)}
	}
	var known []port.Line
	for _, profile := range r.options.Decoder.Profiles.All() {
		if line, ok := port.ParseLine(profile.Line); ok {
			known = append(known, line)
		}
	}
	return port.Candidates(r.url.Line, known)
}

// pinnedURL includes the line settings, if they were found by listening.
func (r *reader) pinnedURL() string {
	if r.search != nil && r.search.Found() {
		if url, err := r.url.With(r.search.Line().Options()...); err == nil {
			return url.String()
		}
	}
	return r.String()
}

func (r *reader) readStick(d device) error {
	return stick.Run(d, r.url.Receiver, stick.Options{
		Mode:  r.url.Mode,
		Pause: 2 * r.timing.pause, Answer: r.timing.stickAnswer, Quiet: r.timing.stickQuiet,
		Ready: func() { r.report.up(r.String()) },
		Telegram: func(telegram []byte, signal float64) {
			r.report.work.do(func() { r.decoder.WriteTelegram(telegram, signal) })
		},
		Damaged: func(err *meter.Error) { r.reportDamage("wmbus", meter.Radio, err) },
	})
}

// reportDamage counts a frame that never reached the decoder.
func (r *reader) reportDamage(protocol string, on meter.Link, err *meter.Error) {
	r.report.telegram("", &meter.Telegram{Protocol: protocol, Link: on, Err: err})
}

// listenToMeter reads a meter that sends unasked.
func (r *reader) listenToMeter(d device) error {
	r.report.up(r.pinnedURL())
	if d.port != nil {
		r.onTelegram = r.settleLine
	}
	var calls bus.Calls
	return r.feed(d.Link, r.decoder, func(chunk []byte, silence time.Duration) error {
		if r.profile.Acknowledge && calls.Take(chunk) {
			if err := d.Write([]byte{bus.Ack}); err != nil {
				return err
			}
		}
		if d.port != nil && r.search.Step(time.Now(), len(chunk) > 0) {
			r.report.logger.Debug("Trying other line settings", "line", r.search.Line().String())
			if err := d.port.SetLine(r.search.Line()); err != nil {
				return fmt.Errorf("the port %s refuses the line settings %s (%w): use another adapter if the meter needs them", r.url.Target, r.search.Line(), err)
			}
			r.checkLine(d.port)
		}
		return r.checkAlive(chunk, silence)
	})
}

func (r *reader) settleLine(t *meter.Telegram) {
	if !arrived(t) {
		return
	}
	searching := r.search.Searching()
	if r.search.Frame(); searching {
		r.report.found(r.pinnedURL())
	}
}

// checkAlive ends a connection that has been silent for too long.
func (r *reader) checkAlive(chunk []byte, silence time.Duration) error {
	switch {
	case len(chunk) > 0:
		r.idle.paused(silence)
	case r.url.IdleTimeout != 0:
		return checkIdle(chunk, silence, r.url.IdleTimeout)
	case r.url.Kind == sourceurl.Serial && r.idle.learnt == 0:
		// Opening a port again does not help a meter that has never sent.
	case silence >= r.idle.limit():
		r.idle.expired()
		return errors.New("nothing has arrived for longer than usual, so the connection is opened anew: if the meter does pause that long, set idle_timeout= above its longest pause")
	}
	return nil
}
