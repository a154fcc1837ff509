package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// usedFlags are how the common flags begin that a command uses. The exporter itself uses all.
var usedFlags = map[string][]string{
	"demo":     {"web.", "log.", "stale-after", "collector.", "state.", "mqtt."},
	"scan":     {"source", "key", "auth-key", "config.", "profile-file"},
	"decode":   {"key", "auth-key", "config.", "profile-file", "collector."},
	"forget":   {"state.", "config."},
	"profiles": {"profile-file", "config."},
}

// printHelp explains only what a command uses. It accepts the other flags too, so
// that one set of variables serves all commands.
func printHelp(options kong.HelpOptions, ctx *kong.Context) error {
	var unused []string
	if command := ctx.Selected(); command != nil && usedFlags[command.Name] != nil {
		for _, flag := range ctx.Model.Flags {
			if flag.Group != nil && !slices.ContainsFunc(usedFlags[command.Name], func(start string) bool { return strings.HasPrefix(flag.Name, start) }) {
				flag.Hidden, unused = true, append(unused, "--"+flag.Name+" ($"+strings.Join(flag.Envs, ", $")+")")
			}
		}
	}
	if err := kong.DefaultHelpPrinter(options, ctx); err != nil || unused == nil {
		return err
	}
	_, err := fmt.Fprintf(ctx.Stdout, "\nAccepted, but not used by this command: %s\n", strings.Join(unused, ", "))
	return err
}

// asFlags takes "help" and "version" as other programs do.
func asFlags(args []string) []string {
	if len(args) > 0 && (args[0] == "help" || args[0] == "version") {
		return append(slices.Clone(args[1:]), "--"+args[0])
	}
	return args
}

// missingDash finds a long flag that was written with one dash.
func missingDash(args []string, model *kong.Application) (name string) {
	_ = kong.Visit(model, func(node kong.Visitable, next kong.Next) error {
		if flag, isFlag := node.(*kong.Flag); isFlag && slices.ContainsFunc(args, func(arg string) bool { return arg == "-"+flag.Name || strings.HasPrefix(arg, "-"+flag.Name+"=") }) {
			name = flag.Name
		}
		return next(nil)
	})
	return name
}
