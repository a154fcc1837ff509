// Package scan listens to sources for a while, says what it hears, and writes a
// configuration for it.
package scan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers"
)

// DefaultDuration leaves time to try every line setting on a meter that sends
// every ten seconds.
const DefaultDuration = 2 * time.Minute

// Options say what to scan.
type Options struct {
	// Config gives the sources, keys and profiles. With no source, the ports are listed.
	Config *config.Config
	// Duration is how long to listen at most; 0 for DefaultDuration. It does not
	// limit the search of a bus.
	Duration time.Duration
	// SearchBus asks every address of a wired M-Bus instead, which writes to the port.
	SearchBus bool
	// Ask sends a request by IEC 62056-21, which writes to the port.
	Ask bool
	// Report takes what is heard, and the configuration goes to the output alone. If it is nil, both go there.
	Report io.Writer
	// KeyDir is where the keys that fit are saved for the configuration to name; empty for nowhere.
	KeyDir string
	// Stdin is what the source "-" reads.
	Stdin io.Reader
}

// Run scans until the duration is over, every source has told all it can, or
// the context ends. It fails if it heard no meter.
func Run(ctx context.Context, out io.Writer, opts Options) error {
	output, console := &console{out: out}, &console{out: cmp.Or(opts.Report, out)}
	if len(opts.Config.Sources) == 0 {
		if opts.SearchBus {
			return errors.New("--search-bus needs the port of the M-Bus converter: add --source=PORT")
		}
		if opts.Ask {
			return errors.New("--ask needs the port of the reading head: add --source=PORT")
		}
		ports, err := readers.Ports()
		if err != nil {
			return err
		}
		printPorts(output, ports)
		return output.err
	}

	opts.Duration = cmp.Or(opts.Duration, DefaultDuration)
	listeners := make([]*listener, len(opts.Config.Sources))
	var running sync.WaitGroup
	for i, source := range opts.Config.Sources {
		if opts.Ask {
			var err error
			if source.Reader, err = source.Reader.WithOption("request", "iec62056-21"); err != nil {
				return fmt.Errorf("--ask needs a serial port or tcp://: %w", err)
			}
		}
		listeners[i] = newListener(source, console, len(listeners) > 1)
	}
	for _, l := range listeners {
		running.Go(func() { l.run(ctx, opts) })
	}
	running.Wait()

	heard := 0
	for _, l := range listeners {
		l.summarise()
		heard += len(l.meters)
	}
	nameUnheard(console, listeners, opts.Config.Meters)
	if heard == 0 {
		return errors.New("no meter was heard")
	}
	output.write(newConfiguration(opts, console, listeners).String())
	return output.err
}

func nameUnheard(console *console, listeners []*listener, listed []config.Meter) {
	const mostNamed = 20
	heard := map[string]bool{}
	for _, l := range listeners {
		for _, h := range l.meters {
			heard[meterid.Fold(h.identity.ID)], heard[meterid.Fold(h.address)] = true, true
		}
	}
	missing := slices.DeleteFunc(slices.Clone(listed), func(m config.Meter) bool { return m.ID == "" || heard[meterid.Fold(m.ID)] })
	for _, m := range missing[:min(len(missing), mostNamed)] {
		console.line("Listed, but not heard: %s", joinKnown(" ", m.ID, m.Name))
	}
	if more := len(missing) - mostNamed; more > 0 {
		console.line("%d more listed meters were not heard.", more)
	}
}

func (l *listener) run(ctx context.Context, opts Options) {
	options := readers.Options{
		Decoder: decoders.Options{Keys: opts.Config.Keyring(l.source.Name), Profiles: opts.Config.Profiles},
		Listed:  opts.Config.Polled(l.source), Stdin: opts.Stdin,
	}
	// A scan asks at once, whenever the exporter has asked last.
	if scratch, err := os.MkdirTemp("", "smartmeter-scan-"); err == nil {
		options.StateDir = scratch
		defer os.RemoveAll(scratch)
	}
	ctx, l.stop = context.WithCancel(ctx)
	defer l.stop()
	if opts.SearchBus {
		l.searchBus(ctx, options)
		return
	}
	defer time.AfterFunc(opts.Duration, l.stop).Stop()
	l.say("Listening to %s for up to %s. Ctrl-C ends the scan early.", l.url, opts.Duration)
	l.source.Reader.Run(ctx, options, l)
}

// searchBus leaves the source's URL polling whatever answered.
func (l *listener) searchBus(ctx context.Context, options readers.Options) {
	l.say("Searching the wired M-Bus on %s, which takes about two minutes. Ctrl-C ends the search early.", l.url)
	addresses, err := l.source.Reader.SearchBus(ctx, options, l)
	if err != nil && ctx.Err() == nil {
		l.Advise(err.Error())
	}
	if len(addresses) == 0 {
		if err == nil {
			l.Advise("No meter answered. Check the wiring and the converter's power supply, or try another speed, as in serial:///dev/ttyUSB0?baud=9600.")
		}
		return
	}
	polling, err := l.source.Reader.WithOption("poll", strings.Join(addresses, ","))
	if err != nil {
		l.Advise(err.Error())
		return
	}
	l.url = polling.String()
}
