package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
)

type profilesCommand struct {
	Name string `arg:"" optional:"" help:"A profile to show in full, with its adapter and how to get the key."`
}

func (c profilesCommand) Run(in *invocation) error {
	cfg, err := in.meters.load()
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(in.Out, 0, 0, 2, ' ', 0)
	if c.Name == "" {
		all := cfg.Profiles.All()
		slices.SortFunc(all, func(a, b decoders.Profile) int { return cmp.Compare(a.Name, b.Name) })
		fmt.Fprintln(table, "NAME\tPROTOCOL\tLINE\tOPERATOR AND METERS")
		for _, p := range all {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", p.Name, p.Protocol, cmp.Or(p.Line, "-"), strings.Trim(p.Operator+": "+p.Meters, ": "))
		}
		return table.Flush()
	}
	p, found := cfg.Profiles.Named(c.Name)
	if !found {
		return fmt.Errorf("there is no profile %q: run 'smartmeter_exporter profiles' for the list", c.Name)
	}
	for _, row := range [][2]string{
		{"Name", p.Name}, {"Countries", strings.Join(p.Countries, ", ")}, {"Operator", p.Operator}, {"Meters", p.Meters},
		{"Protocol", p.Protocol}, {"Port", p.Port}, {"Adapter", p.Adapter}, {"Line", p.Line}, {"Key", p.Key},
	} {
		if row[1] != "" {
			fmt.Fprintf(table, "%s\t%s\n", row[0], row[1])
		}
	}
	return table.Flush()
}
