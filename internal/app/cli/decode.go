package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/decode"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/exporter"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

type decodeCommand struct {
	Output  string   `default:"text" enum:"text,json,prometheus" placeholder:"FORMAT" help:"text to read, json for one line a telegram, or prometheus for the metrics page after all frames."`
	Profile string   `placeholder:"NAME" help:"Use only this profile, as profile= does in a source's URL."`
	Input   []string `arg:"" optional:"" sep:"none" name:"file|hex|-" help:"A capture file, a frame in hex as you copied it, or - for stdin, which is the default."`
}

func (decodeCommand) Help() string {
	return "The exit status is 1 if a frame failed; the others are still printed."
}

func (c decodeCommand) Run(in *invocation) error {
	cfg, err := in.meters.load()
	if err != nil {
		return err
	}
	if len(c.Input) == 0 && len(in.meters.Source) > 0 {
		fmt.Fprintln(in.Err, "warning: decode does not open --source, and reads standard input: give it a file or hex, or listen to the source with scan")
	}
	capture, err := decode.Open(c.Input, in.In)
	if err != nil {
		return err
	}
	defer capture.Close()

	options := decoders.Options{Keys: cfg.Keyring(""), Profiles: cfg.Profiles, Profile: c.Profile, Registers: cfg.Registers}
	var failed int
	switch c.Output {
	case "json":
		failed, err = decode.JSON(in.Out, capture, options)
	case "prometheus":
		failed, err = in.writeMetricsPage(capture, options, cfg)
	default:
		failed, err = decode.Text(in.Out, capture, options)
	}
	if err == nil && failed > 0 {
		return errReported
	}
	return err
}

// writeMetricsPage prints what an exporter would serve after the capture.
func (in *invocation) writeMetricsPage(capture io.Reader, options decoders.Options, cfg *config.Config) (failed int, err error) {
	settings := exporter.CollectorConfig(cfg)
	settings.Capture = true
	// With one source, the capture is taken to be from it, and gets its meter's name.
	if len(settings.Sources) != 1 {
		settings.Sources = []collector.SourceConfig{{Name: "capture"}}
	}
	store := collector.New(settings, in.logger)
	sink := store.Source(settings.Sources[0].Name)
	sink.Up("")
	failed, readErr := decode.Each(decode.Tee(capture, byteCounter{sink}), options, func(t *meter.Telegram) { sink.Telegram("", t) })

	registry := prometheus.NewRegistry()
	registry.MustRegister(store)
	families, err := registry.Gather()
	for _, family := range families {
		if _, err := expfmt.MetricFamilyToText(in.Out, family); err != nil {
			return failed, err
		}
	}
	return failed, errors.Join(readErr, err)
}

type byteCounter struct{ sink *collector.Source }

func (c byteCounter) Write(p []byte) (int, error) {
	c.sink.Bytes(len(p))
	return len(p), nil
}
