package cli

import (
	"os"
	"path/filepath"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/exporter"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/scan"
)

type scanCommand struct {
	Duration  time.Duration `placeholder:"DURATION" help:"How long to listen at most; ${scan_duration} if not set. Radio meters may need longer."`
	SearchBus bool          `help:"Search a wired M-Bus for addresses first. This writes to the port."`
	Ask       bool          `help:"Ask the meter for its readout by IEC 62056-21. This writes to the port."`
}

func (c scanCommand) Run(in *invocation) error {
	ctx, stop := untilInterrupted()
	defer stop()
	cfg, err := in.meters.load()
	if err != nil {
		return err
	}
	options := scan.Options{Config: cfg, Duration: c.Duration, SearchBus: c.SearchBus, Ask: c.Ask, Report: in.Err, Stdin: in.In}
	if directory, err := os.UserConfigDir(); err == nil {
		options.KeyDir = filepath.Join(directory, exporter.Program)
	}
	return scan.Run(ctx, in.Out, options)
}
