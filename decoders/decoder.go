// Package decoders turns bytes from any supported meter into telegrams. It
// recognises the protocol by itself, and does no I/O.
package decoders

import (
	"cmp"
	"fmt"
	"sync"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/stream"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Options say how to decode. The zero value reads all that is not encrypted.
type Options struct {
	Keys meter.Keyring
	// Profiles are the profiles to recognise; nil for the built-in ones.
	Profiles *Profiles
	// Profile names the only profile to use; empty to recognise it.
	Profile string
	// Registers asks for Telegram.Registers.
	Registers bool
	// Explain asks for Telegram.Layers.
	Explain bool
	// Memory keeps what is learnt about meters; nil for one of the decoder's own.
	Memory *Memory
}

// Decoder reads one stream. It is not safe for concurrent use.
type Decoder struct {
	stream *stream.Stream
	router *router
}

var builtinProfiles = sync.OnceValues(BuiltinProfiles)

// New returns a decoder that calls emit for every frame, good or bad. The
// telegram is valid only during the call, and emit must not use the decoder.
func New(options Options, emit func(*meter.Telegram)) (*Decoder, error) {
	profiles := options.Profiles
	if profiles == nil {
		var err error
		if profiles, err = builtinProfiles(); err != nil {
			return nil, err
		}
	}
	env := frame.Env{Keys: options.Keys, Profiles: profiles.set, Registers: options.Registers, Explain: options.Explain, Now: time.Now}
	env.Memory = &cmp.Or(options.Memory, new(Memory)).learnt
	if env.Keys == nil {
		env.Keys = noKeys{}
	}
	if options.Profile != "" {
		if env.Pinned = profiles.set.Named(options.Profile); env.Pinned == nil {
			return nil, fmt.Errorf("there is no profile %q: `smartmeter_exporter profiles` lists them", options.Profile)
		}
	}
	router := newRouter(env, emit)
	return &Decoder{stream.New(router.handle), router}, nil
}

type noKeys struct{}

func (noKeys) For(string) []meter.Credentials { return nil }
func (noKeys) Listed() []meter.Credentials    { return nil }

// Write takes the next bytes of the stream, raw or as text lines, in any
// chunking. It never fails.
func (d *Decoder) Write(p []byte) (int, error) {
	d.stream.Write(p)
	return len(p), nil
}

// WriteTelegram takes one wireless M-Bus telegram, from its L field on, that a
// receiver has delimited. The signal is in dBm, or 0 if unknown.
func (d *Decoder) WriteTelegram(telegram []byte, signal float64) {
	d.router.handle(&stream.Frame{Kind: stream.Radio, Data: telegram, Signal: signal})
}

// Idle says that the stream has paused, so that a frame is not kept waiting
// behind noise that looks like the start of a longer one.
func (d *Decoder) Idle() { d.stream.Idle() }

// EndMessage says that no frame or line goes on past this point, as after an
// MQTT message. Messages that span several frames may still be completed.
func (d *Decoder) EndMessage() { d.stream.End() }

// Flush says that the stream has ended or was cut: what is incomplete is
// reported. The decoder can then take a new stream.
func (d *Decoder) Flush() {
	d.stream.End()
	d.router.flush()
}

// Skipped counts the bytes so far, raw or written in hex, that were part of no
// frame. Lines of other text do not count.
func (d *Decoder) Skipped() int64 { return d.stream.Skipped() }
