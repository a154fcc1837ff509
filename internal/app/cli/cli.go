// Package cli is the command line: its flags, and one file for each command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"reflect"
	"regexp"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
	"github.com/prometheus/common/version"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/exporter"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/scan"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

const description = `Reads electricity, gas, water and heat meters and serves their values to Prometheus.

Try it without hardware:

    smartmeter_exporter demo

Read one meter, whatever its protocol:

    smartmeter_exporter --source=/dev/ttyUSB0 --key=HEX`

// Exit statuses.
const (
	statusFailed = 1
	statusUsage  = 2
)

// errReported ends a command that has already said what is wrong.
var errReported = errors.New("already reported")

// Streams are the standard streams.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

type commandLine struct {
	Meters  meterFlags       `embed:"" group:"Meters"`
	Web     webFlags         `embed:"" group:"Web" prefix:"web."`
	Log     logFlags         `embed:"" group:"Log" prefix:"log."`
	Version kong.VersionFlag `env:"-" help:"Show the version."`

	Serve       serveCommand       `cmd:"" default:"1" help:"Read the sources and serve their metrics. This is the default."`
	Demo        demoCommand        `cmd:"" help:"Serve simulated meters, with no hardware."`
	Scan        scanCommand        `cmd:"" help:"List the serial ports, or listen to a --source and print a configuration for it."`
	Decode      decodeCommand      `cmd:"" help:"Explain captured frames, layer by layer."`
	CheckConfig checkConfigCommand `cmd:"" help:"Check the flags, the configuration and the key files, without opening a source."`
	Forget      forgetCommand      `cmd:"" help:"Take one meter out of the state file, while the exporter is stopped."`
	Profiles    profilesCommand    `cmd:"" help:"List the operators and meter models that are known."`
}

// invocation is what every command is given.
type invocation struct {
	Streams
	meters meterFlags
	web    webFlags
	logger *slog.Logger
	// hangups are the requests to reload, from the start of the process on.
	hangups <-chan os.Signal
}

// Run carries out a command line and returns the exit status.
func Run(args []string, streams Streams) int {
	// A reload that comes while the exporter starts would otherwise end it.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	fillInVersion()
	dropBlankVariables()
	var line commandLine
	parser := kong.Must(&line, kong.Name(exporter.Program), kong.Description(description),
		kong.Writers(streams.Out, streams.Err), kong.DefaultEnvars(variablePrefix),
		kong.TypeMapper(reflect.TypeFor[time.Duration](), kong.MapperFunc(readDuration)),
		kong.Help(printHelp),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, FlagsLast: true, WrapUpperBound: 110}),
		kong.Vars{"version": version.Print(exporter.Program), "port": defaultPort, "scan_duration": scan.DefaultDuration.String()})
	command, err := parser.Parse(asFlags(args))
	if err != nil {
		if name := missingDash(args, parser.Model); name != "" {
			err = fmt.Errorf("-%s needs two dashes: write --%[1]s", name)
		}
		fmt.Fprintf(streams.Err, "%s: %s\nRun '%[1]s --help' for the commands and flags.\n", exporter.Program, withoutSecrets(err.Error()))
		return statusUsage
	}
	if name := command.Command(); name == "serve" || name == "demo" {
		direct := line.Log.logger(streams.Err)
		queue := newLogQueue(streams.Err, func(lines uint64) { direct.Warn("The log was blocked, so lines were dropped", "lines", lines) })
		defer queue.close()
		streams.Err = queue
	} else {
		signal.Stop(hangups)
	}
	err = command.Run(&invocation{streams, line.Meters, line.Web, line.Log.logger(streams.Err), hangups})
	if err == nil {
		return 0
	}
	if !errors.Is(err, errReported) {
		fmt.Fprintf(streams.Err, "%s: %s\n", exporter.Program, secret.Hide(err.Error()))
	}
	return statusFailed
}

var (
	strayArgument = regexp.MustCompile(`(?s)^unexpected argument (.*?)(, did you mean .*)?$`)
	commandLike   = regexp.MustCompile(`^[a-z-]*[g-z][a-z-]*$`)
	secretLike    = regexp.MustCompile(`[[:xdigit:]]{2}([ :-]?[[:xdigit:]]{2}){5,}|//[^"]*@`)
)

// withoutSecrets keeps a key or password that was put in the wrong place out of
// the parser's complaint about it.
func withoutSecrets(complaint string) string {
	if stray := strayArgument.FindStringSubmatch(complaint); stray != nil && !commandLike.MatchString(stray[1]) {
		return "an argument belongs to no flag: write --source=PORT and --key=HEX, with quotes around a value that has spaces"
	}
	return secretLike.ReplaceAllString(secret.Hide(complaint), secret.Mark)
}

// fillInVersion gives a build that the release did not stamp its module's version.
func fillInVersion() {
	if info, ok := debug.ReadBuildInfo(); ok && version.Version == "" {
		version.Version = strings.Trim(info.Main.Version, "v()")
	}
}

// untilInterrupted ends at the first Ctrl-C; a second one ends the program at once.
func untilInterrupted() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
