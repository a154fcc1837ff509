package cli

import (
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/scan"
)

type scanCommand struct {
	Duration  time.Duration `placeholder:"DURATION" help:"How long to listen at most; ${scan_duration} if not set. Radio meters may need longer."`
	SearchBus bool          `help:"Search a wired M-Bus for addresses first. This writes to the port."`
}

func (c scanCommand) Run(in *invocation) error {
	ctx, stop := untilInterrupted()
	defer stop()
	cfg, err := in.meters.load()
	if err != nil {
		return err
	}
	return scan.Run(ctx, in.Out, scan.Options{Config: cfg, Duration: c.Duration, SearchBus: c.SearchBus, Stdin: in.In})
}
