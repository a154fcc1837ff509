package cli

import "fmt"

type checkConfigCommand struct{}

// listedInFull keeps the summary of an estate's key list on one screen.
const listedInFull = 20

func (checkConfigCommand) Run(in *invocation) error {
	if err := in.web.check(); err != nil {
		return err
	}
	cfg, err := in.meters.load()
	if err != nil {
		return err
	}
	if len(cfg.Sources) == 0 {
		// Keys or a profile may be checked before there is a source to go with them.
		if in.meters.ConfigFile+in.meters.KeyFile == "" && len(in.meters.Key)+len(in.meters.ProfileFile) == 0 {
			return errNoSource
		}
		cfg.Warnings = append(cfg.Warnings, errNoSource.Error())
	}
	for _, s := range cfg.Sources {
		if err := s.Reader.Check(); err != nil {
			return fmt.Errorf("source %q: %w", s.Name, err)
		}
	}
	if cfg.Publish != nil {
		if err := cfg.Publish.Server().CheckFiles(); err != nil {
			return fmt.Errorf("the broker to publish to: %w", err)
		}
	}
	for _, warning := range cfg.Warnings {
		fmt.Fprintln(in.Err, "warning:", warning)
	}
	for _, s := range cfg.Sources {
		fmt.Fprintf(in.Out, "source %q: %s\n", s.Name, s.Reader)
	}
	for _, columns := range cfg.Columns {
		fmt.Fprintln(in.Out, "key list", columns)
	}
	for _, m := range cfg.Meters[:min(len(cfg.Meters), listedInFull)] {
		fmt.Fprint(in.Out, "meter")
		for _, field := range [][2]string{{"name", m.Name}, {"id", m.ID}, {"source", m.Source}, {"location", m.Location}} {
			if field[1] != "" {
				fmt.Fprintf(in.Out, " %s=%q", field[0], field[1])
			}
		}
		if m.Credentials.Key.IsZero() {
			fmt.Fprintln(in.Out, ": no key of its own")
		} else {
			fmt.Fprintln(in.Out, ": has a key")
		}
	}
	if more := len(cfg.Meters) - listedInFull; more > 0 {
		fmt.Fprintf(in.Out, "and %s\n", count(more, "more meter"))
	}
	_, err = fmt.Fprintf(in.Out, "OK: %s, %s\n", count(len(cfg.Sources), "source"), count(len(cfg.Meters), "listed meter"))
	return err
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
