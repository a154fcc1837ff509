package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator"
)

type demoCommand struct {
	Meters int `placeholder:"N" help:"How many meters to simulate. The default is one of every kind; more are a housing estate's water meters."`
}

func (c demoCommand) Run(in *invocation) error {
	ctx, stop := untilInterrupted()
	defer stop()
	if c.Meters < 0 || c.Meters > simulator.MaxMeters {
		return fmt.Errorf("--meters must be from 1 to %d", simulator.MaxMeters)
	}
	if f := in.meters; len(f.Source)+len(f.Key) > 0 || f.ConfigFile+f.KeyFile != "" {
		in.logger.Warn("The demo brings its own sources and keys, and leaves yours aside")
	}
	site, err := simulator.Start(c.Meters)
	if err != nil {
		return err
	}
	defer site.Close()
	if len(in.web.ListenAddress) == 0 {
		in.web.ListenAddress = []string{"127.0.0.1:" + defaultPort}
	}
	address := in.web.ListenAddress[0]
	if strings.HasPrefix(address, ":") {
		address = "localhost" + address
	}
	fmt.Fprintf(in.Out, "Simulating meters. Open http://%s/ for their status, or %s for Prometheus. Ctrl-C stops.\n", address, in.web.TelemetryPath)
	return in.serve(ctx, func() (*config.Config, error) { return in.loadSite(site) })
}

// loadSite takes the simulated meters' keys the way that a user's are taken.
func (in *invocation) loadSite(site *simulator.Site) (*config.Config, error) {
	dir, err := os.MkdirTemp("", "smartmeter-demo-")
	if err != nil {
		return nil, fmt.Errorf("the demo needs a temporary directory; set TMPDIR to one: %w", err)
	}
	defer os.RemoveAll(dir)
	path, err := site.WriteConfig(dir)
	if err != nil {
		return nil, err
	}
	return config.Load(config.Flags{ConfigFile: path, StaleAfter: in.meters.StaleAfter, Registers: in.meters.Registers,
		StateFile: in.meters.StateFile, Publish: in.meters.Publish})
}
