package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"syscall"
	"time"

	"github.com/prometheus/common/version"
	"github.com/prometheus/exporter-toolkit/web"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/exporter"
)

const (
	headerTimeout = 10 * time.Second
	// writeTimeout frees the page that a stalled client holds.
	writeTimeout    = 2 * time.Minute
	idleTimeout     = 5 * time.Minute
	shutdownTimeout = 3 * time.Second
)

var errNoSource = errors.New("no source is given: pass --source=/dev/ttyUSB0 or --config.file. " +
	"'smartmeter_exporter scan' lists the ports, and 'smartmeter_exporter demo' needs no hardware")

type serveCommand struct{}

func (serveCommand) Run(in *invocation) error {
	ctx, stop := untilInterrupted()
	defer stop()
	return in.serve(ctx, in.loadForServing)
}

func (in *invocation) loadForServing() (*config.Config, error) {
	cfg, err := in.meters.load()
	if err != nil {
		return nil, err
	}
	if len(cfg.Sources) == 0 {
		return nil, errNoSource
	}
	return cfg, nil
}

// serve runs the exporter until the context ends, and loads again on SIGHUP.
func (in *invocation) serve(ctx context.Context, load func() (*config.Config, error)) error {
	if err := in.web.check(); err != nil {
		return err
	}
	keepHeapSmall()
	cfg, err := load()
	if err != nil {
		return err
	}
	in.logConfig("Starting "+exporter.Program+" "+version.Version, cfg)
	running := exporter.Start(cfg, in.In, in.logger)
	defer running.Close()

	server := &http.Server{
		Handler:           running.Handler(in.web.TelemetryPath),
		ReadHeaderTimeout: headerTimeout, WriteTimeout: writeTimeout, IdleTimeout: idleTimeout,
		ErrorLog: slog.NewLogLogger(in.logger.Handler(), slog.LevelDebug),
		// Only now is the port known to be ours.
		BaseContext: func(listener net.Listener) context.Context {
			if address := pageAddress(listener); address != "" {
				in.logger.Info("The status page is at " + address)
			}
			return context.Background()
		},
	}
	failed := make(chan error, 1)
	go func() { failed <- in.listen(server) }()
	for {
		select {
		case err := <-failed:
			return err
		case <-in.hangups:
			in.reload(running, load)
		case <-ctx.Done():
			in.logger.Info("Stopping")
			return shutDown(server)
		}
	}
}

func (in *invocation) listen(server *http.Server) error {
	addresses := in.web.ListenAddress
	if len(addresses) == 0 {
		addresses = []string{":" + defaultPort}
	}
	err := web.ListenAndServe(server, &web.FlagConfig{
		WebListenAddresses: &addresses, WebSystemdSocket: &in.web.SystemdSocket, WebConfigFile: &in.web.ConfigFile,
	}, in.logger)
	cure := "stop the program that has the port, or choose another with --web.listen-address=HOST:PORT"
	switch {
	case in.web.SystemdSocket:
		cure = "start the exporter from a socket unit, or leave --web.systemd-socket out"
	case errors.Is(err, fs.ErrPermission):
		cure = "choose a port above 1023 with --web.listen-address=HOST:PORT"
	case errors.Is(err, syscall.EADDRNOTAVAIL), errors.As(err, new(*net.DNSError)):
		cure = "give --web.listen-address an address of this machine, or only :PORT for all"
	}
	return fmt.Errorf("cannot serve: %w; %s", err, cure)
}

func (in *invocation) reload(running *exporter.Exporter, load func() (*config.Config, error)) {
	cfg, err := running.Reload(load)
	if err != nil {
		in.logger.Error("The new configuration is bad, so the old one stays", "err", err)
		return
	}
	in.logConfig("Reloaded the configuration", cfg)
}

func (in *invocation) logConfig(message string, cfg *config.Config) {
	in.logger.Info(message, "sources", len(cfg.Sources), "listed_meters", len(cfg.Meters))
	for _, warning := range cfg.Warnings {
		in.logger.Warn(warning)
	}
}

// shutDown lets scrapes finish, but not for ever.
func shutDown(server *http.Server) error {
	ctx, cancel := context.WithTimeout(context.Background(), shutdownTimeout)
	defer cancel()
	if server.Shutdown(ctx) != nil {
		return server.Close()
	}
	return nil
}
