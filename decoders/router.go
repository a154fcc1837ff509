package decoders

import (
	"cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/dlms"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/p1"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/sml"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/stream"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/tic"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// origin is what can be said of a frame without decoding it.
type origin struct {
	protocol string
	link     meter.Link
}

var origins = [...]origin{
	stream.Wired: {"mbus", meter.Bus}, stream.Acknowledgement: {"mbus", meter.Bus},
	stream.Radio: {"wmbus", meter.Radio}, stream.Amber: {"wmbus", meter.Radio}, stream.IMST: {"wmbus", meter.Radio},
	stream.HDLC: {"dlms", meter.Port}, stream.APDU: {"dlms", meter.Port},
	stream.SML: {"sml", meter.Port}, stream.P1: {"p1", meter.Port}, stream.TIC: {"tic", meter.Port},
}

// router hands each frame to its protocol's decoder, and emits the outcome.
type router struct {
	emit    func(*meter.Telegram)
	explain bool

	mbus *mbus.Decoder
	dlms *dlms.Decoder
	sml  *sml.Decoder
	p1   *p1.Decoder
	tic  *tic.Decoder

	telegram meter.Telegram
	// mbusOrigin is that of the last M-Bus frame, and so of what mbus abandons.
	mbusOrigin origin
	amber      amberStick
}

func newRouter(env frame.Env, emit func(*meter.Telegram)) *router {
	r := &router{emit: emit, explain: env.Explain}
	abandoning := func(from *origin) *frame.Env {
		own := env
		own.Abandon = func(err *meter.Error) {
			r.deliver(&meter.Telegram{Protocol: from.protocol, Link: from.link, Err: err})
		}
		return &own
	}
	r.mbus = mbus.NewDecoder(abandoning(&r.mbusOrigin))
	r.dlms = dlms.NewDecoder(abandoning(&origins[stream.HDLC]))
	r.sml = sml.NewDecoder(abandoning(&origins[stream.SML]))
	r.p1 = p1.NewDecoder(abandoning(&origins[stream.P1]))
	r.tic = tic.NewDecoder(&env)
	return r
}

// handle is the stream.Handler.
func (r *router) handle(f *stream.Frame) (sound bool) {
	t := r.begin(f)
	if f.Err != nil {
		r.refuse(f)
	} else {
		r.decode(f)
	}
	if f.Signal != 0 {
		t.Signal = f.Signal
	}
	sound = len(t.Values)+len(t.Billing) > 0 || t.Kind == meter.Fragment
	if t.Err != nil {
		sound = t.Err.Reason == meter.MissingKey
	}
	switch {
	case f.Unlikely && f.Kind == stream.Radio && (t.Err != nil || !sound):
		return false
	case !f.Unlikely || t.Err == nil:
		r.deliver(t)
	}
	return sound
}

// begin resets the telegram for a frame.
func (r *router) begin(f *stream.Frame) *meter.Telegram {
	t := &r.telegram
	values, billing, registers, subMeters, layers := t.Values[:0], t.Billing[:0], t.Registers[:0], t.SubMeters[:0], t.Layers[:0]
	*t = meter.Telegram{}
	t.Values, t.Billing, t.Registers, t.SubMeters, t.Layers = values, billing, registers, subMeters, layers
	t.Protocol, t.Link = origins[f.Kind].protocol, origins[f.Kind].link
	if r.explain && (f.Receiver != "" || f.Kind == stream.Amber) {
		frame.Layer(t, "Receiver")
		frame.Field(t, "format", "%s", cmp.Or(f.Receiver, "Amber"))
	}
	return t
}

func (r *router) refuse(f *stream.Frame) {
	t := &r.telegram
	if f.Kind == stream.Radio && len(f.Data) > 0 {
		if verdict, _ := link.ScanWireless(f.Data); verdict == frame.Damaged && f.Receiver == "" {
			r.mbus.Wireless(f.Data, t) // It names the block whose CRC fails.
		}
	}
	t.Err = cmp.Or(t.Err, f.Err)
	if f.Kind == stream.Wired || f.Kind == stream.HDLC {
		r.dlms.Lost()
	}
	if f.Kind == stream.Wired && len(f.Data) > 8 && dlms.IsSegment(f.Data) {
		t.Protocol, t.Link = origins[stream.APDU].protocol, origins[stream.APDU].link
	}
	if r.explain && len(f.Data) > 0 {
		// Enough to find the frame in a capture.
		const shown = 16
		frame.Layer(t, "Frame")
		frame.Field(t, "starts with", "% X", f.Data[:min(len(f.Data), shown)])
	}
}

func (r *router) decode(f *stream.Frame) {
	t := &r.telegram
	switch f.Kind {
	case stream.Wired:
		if dlms.IsSegment(f.Data) {
			t.Protocol, t.Link = origins[stream.APDU].protocol, origins[stream.APDU].link
			r.dlms.Segment(f.Data, t)
			return
		}
		r.mbusOrigin = origins[f.Kind]
		r.mbus.Wired(f.Data, t)
	case stream.Acknowledgement:
		t.Kind = meter.Control
		if r.explain {
			frame.Layer(t, "Wired M-Bus link layer")
			frame.Field(t, "frame", "E5, an acknowledgement")
		}
	case stream.Radio:
		r.mbusOrigin = origins[f.Kind]
		r.mbus.Wireless(f.Data, t)
	case stream.Amber:
		r.mbusOrigin = origins[f.Kind]
		telegram, signal := r.amber.unwrap(f.Data)
		r.mbus.Wireless(telegram, t)
		t.Signal = signal
	case stream.HDLC:
		r.dlms.HDLC(f.Data, t)
	case stream.APDU:
		r.dlms.APDU(f.Data, t)
	case stream.SML:
		r.sml.Frame(f.Data, t)
	case stream.P1:
		if identification, ciphered := p1.Ciphered(f.Data); ciphered != nil {
			r.dlms.InP1(identification, ciphered, t)
			return
		}
		r.p1.Frame(f.Data, t)
	case stream.TIC:
		r.tic.Frame(f.Data, t)
	}
}

func (r *router) deliver(t *meter.Telegram) {
	if t.Err != nil {
		t.Values, t.Billing, t.Registers, t.SubMeters = t.Values[:0], t.Billing[:0], t.Registers[:0], t.SubMeters[:0]
		t.Hazards, t.KnownHazards, t.Waiting = 0, 0, false
	}
	sanitize(t)
	r.emit(t)
}

func (r *router) flush() {
	r.mbus.Flush()
	r.dlms.Flush()
	r.amber.appendsSignal = false
}
