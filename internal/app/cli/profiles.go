package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
)

type profilesCommand struct {
	Name string `arg:"" optional:"" help:"A profile to show in full, or a country code or a word to search for."`
}

func (c profilesCommand) Run(in *invocation) error {
	cfg, err := in.meters.load()
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(in.Out, 0, 0, 2, ' ', 0)
	p, found := cfg.Profiles.Named(c.Name)
	if !found {
		return listProfiles(table, cfg.Profiles.All(), c.Name)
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

func listProfiles(table *tabwriter.Writer, all []decoders.Profile, search string) error {
	const countryCode = 2
	all = slices.DeleteFunc(all, func(p decoders.Profile) bool {
		if len(search) == countryCode && !strings.EqualFold(search, "p1") {
			return !slices.Contains(p.Countries, strings.ToUpper(search))
		}
		return !strings.Contains(words.Fold(strings.Join([]string{p.Name, p.Protocol, p.Operator, p.Meters}, "\n")), words.Fold(search))
	})
	if len(all) == 0 {
		return fmt.Errorf("there is no profile %q: run 'smartmeter_exporter profiles' for the list", search)
	}
	slices.SortFunc(all, func(a, b decoders.Profile) int { return cmp.Compare(a.Name, b.Name) })
	fmt.Fprintln(table, "NAME\tPROTOCOL\tLINE\tOPERATOR AND METERS")
	for _, p := range all {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", p.Name, p.Protocol, cmp.Or(p.Line, "-"), strings.Trim(p.Operator+": "+p.Meters, ": "))
	}
	return table.Flush()
}
