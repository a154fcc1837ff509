package cli

import (
	"io"
	"log/slog"
	"os"
	"reflect"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

const (
	defaultPort    = "13757"
	variablePrefix = "SMARTMETER"
)

// dropBlankVariables makes a variable that a template left blank count as not set.
func dropBlankVariables() {
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); strings.HasPrefix(name, variablePrefix+"_") && strings.TrimSpace(value) == "" {
			_ = os.Unsetenv(name) // It fails only for a name that cannot have been set.
		}
	}
}

// readDuration takes what the configuration file does, and 0 for the default.
func readDuration(ctx *kong.DecodeContext, target reflect.Value) error {
	var text string
	if err := ctx.Scan.PopValueInto("duration", &text); err != nil {
		return err
	}
	if duration, err := time.ParseDuration(text); err == nil && duration == 0 {
		target.SetZero()
		return nil
	}
	duration, err := config.ParseDuration(text)
	target.SetInt(int64(duration))
	return err
}

type meterFlags struct {
	Source              []string      `sep:"none" placeholder:"URL" help:"Where frames come from: a serial port (/dev/ttyUSB0, COM3), serial://, tcp://, listen://, mqtt://, http://, exec:, file: or - for stdin. Repeatable."`
	Key                 []string      `sep:"none" placeholder:"[ID=]HEX" help:"A key of 32 hex digits to try on any meter, or with ID= the key of that meter, which is then listed. Repeatable."`
	AuthKey             string        `placeholder:"HEX" help:"The DLMS authentication key (GAK), to check tags with."`
	KeyFile             string        `placeholder:"FILE" help:"A list of meters and their keys: CSV, an .xlsx workbook or a Kamstrup KEM file."`
	KeyFilePassword     string        `placeholder:"TEXT" help:"The password of a KEM file."`
	KeyFilePasswordFile string        `placeholder:"FILE" help:"A file that holds that password."`
	ConfigFile          string        `name:"config.file" placeholder:"FILE" help:"A YAML file of sources and meters. SIGHUP reloads it and the key files."`
	ProfileFile         []string      `sep:"none" placeholder:"FILE" help:"A profile of your own, for a layout that is not built in. Repeatable."`
	StaleAfter          time.Duration `placeholder:"DURATION" help:"The age at which instantaneous values vanish, such as 90s or 2h. Learnt from each meter if not set."`
	Registers           bool          `name:"collector.registers" help:"Also export every other number that a meter sends."`
	StateFile           string        `name:"state.file" placeholder:"FILE" help:"Where to remember totals and meters across restarts. By default state.jsonl in systemd's state directory, or else nowhere."`
	Publish             string        `name:"mqtt.publish" placeholder:"URL" help:"Publish the readings to mqtt://broker/PREFIX, with discovery for Home Assistant."`
}

func (f meterFlags) load() (*config.Config, error) {
	return config.Load(config.Flags{
		Sources: f.Source, Keys: f.Key, AuthKey: f.AuthKey, KeyFile: f.KeyFile, ConfigFile: f.ConfigFile,
		KeyFilePassword: f.KeyFilePassword, KeyFilePasswordFile: f.KeyFilePasswordFile,
		ProfileFiles: f.ProfileFile, StaleAfter: f.StaleAfter, Registers: f.Registers,
		StateFile: f.StateFile, StateDirectory: os.Getenv("STATE_DIRECTORY"), Publish: f.Publish,
	})
}

type logFlags struct {
	Level  string `default:"info" enum:"debug,info,warn,error" placeholder:"LEVEL" help:"One of ${enum}; ${default} if not set."`
	Format string `default:"logfmt" enum:"logfmt,json" placeholder:"FORMAT" help:"One of ${enum}; ${default} if not set."`
}

func (f logFlags) logger(out io.Writer) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(f.Level)) // The parser has checked it.
	options := &slog.HandlerOptions{Level: level, ReplaceAttr: withoutKeys}
	if f.Format == "json" {
		return slog.New(slog.NewJSONHandler(out, options))
	}
	return slog.New(slog.NewTextHandler(out, options))
}

// withoutKeys is the last guard for the errors that libraries log.
func withoutKeys(_ []string, attribute slog.Attr) slog.Attr {
	if attribute.Value.Kind() != slog.KindAny {
		return attribute
	}
	if err, isError := attribute.Value.Any().(error); isError {
		attribute.Value = slog.StringValue(secret.Hide(withoutEchoes(err.Error())))
	}
	return attribute
}
