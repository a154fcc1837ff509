package cli

import (
	"errors"
	"fmt"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/state"
)

type forgetCommand struct {
	Meter string `arg:"" help:"The meter's name or id."`
}

func (c forgetCommand) Run(in *invocation) error {
	cfg, err := in.meters.load()
	if err != nil {
		return err
	}
	if cfg.StateFile == "" {
		return errors.New("no state file is given: pass the exporter's --state.file. That of the package is /var/lib/smartmeter_exporter/state.jsonl")
	}
	found, err := state.Forget(cfg.StateFile, c.Meter)
	if err != nil {
		return fmt.Errorf("the state file was not changed: %w", err)
	}
	if !found {
		return errors.New("the state file has no such meter: give the name or the id that the status page shows")
	}
	_, err = fmt.Fprintln(in.Out, "The meter is forgotten. The exporter will learn it anew from its next telegram.")
	return err
}
