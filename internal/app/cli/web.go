package cli

import (
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/prometheus/exporter-toolkit/web"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

// maxWebConfig is far more than certificates and a list of users need.
const maxWebConfig = 1 << 20

type webFlags struct {
	ListenAddress []string `placeholder:"HOST:PORT" help:"Where to serve. Repeatable. The default is :${port}, and 127.0.0.1:${port} for the demo."`
	ConfigFile    string   `name:"config.file" placeholder:"FILE" help:"An exporter-toolkit file that turns on TLS or basic auth."`
	TelemetryPath string   `default:"/metrics" placeholder:"PATH" help:"The path of the metrics page; ${default} if not set."`
	SystemdSocket bool     `help:"Serve on the sockets that systemd passes, instead of an address."`
}

func (f webFlags) check() error {
	if secret.Holds(f.TelemetryPath) && strings.ContainsAny(f.TelemetryPath, " =") || slices.ContainsFunc(f.ListenAddress, secret.Holds) {
		return errors.New("a --web flag holds what looks like a key: give the key as an argument of its own, --key=HEX")
	}
	if !strings.HasPrefix(f.TelemetryPath, "/") || strings.HasPrefix(f.TelemetryPath, "//") || strings.HasPrefix(f.TelemetryPath, "/-/") {
		return errors.New("--web.telemetry-path must begin with one slash and lie outside /-/, as in /metrics")
	}
	for _, address := range f.ListenAddress {
		if _, _, err := net.SplitHostPort(address); err != nil && !strings.HasPrefix(address, "vsock://") {
			return errors.New("--web.listen-address must be HOST:PORT or :PORT, as in 127.0.0.1:" + defaultPort)
		}
	}
	return f.checkFile()
}

func (f webFlags) checkFile() error {
	// The library reads the whole file, whatever it is.
	if info, err := os.Stat(f.ConfigFile); err == nil && (info.Size() > maxWebConfig || info.Mode()&os.ModeDevice != 0) {
		return fmt.Errorf("--web.config.file: it is a device, or larger than %d MiB: name the YAML file with the TLS settings and users", maxWebConfig>>20)
	}
	if err := web.Validate(f.ConfigFile); err != nil {
		return fmt.Errorf("--web.config.file: %s", withoutEchoes(err.Error()))
	}
	return nil
}

// echo is how the YAML library repeats the first characters of a value.
var echo = regexp.MustCompile("(!!\\w+) `[^`]*`")

func withoutEchoes(message string) string { return echo.ReplaceAllString(message, "$1") }
