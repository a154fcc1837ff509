// Package publish sends the collector's values to an MQTT broker, with discovery
// for Home Assistant. It reads the store as a scrape does and queues nothing, so a
// slow broker costs neither a reading nor memory.
package publish

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/broker"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crash"
)

const (
	online, offline          = "online", "offline"
	firstRetry, longestRetry = time.Second, 30 * time.Second
)

// Store is what is read of a collector.
type Store interface {
	Meters() []collector.MeterStatus
	Readings(collector.MeterStatus) collector.Readings
}

// Health says how publishing is doing.
type Health struct {
	Up       bool
	Failures uint64
	// Problem is a sentence with the cure.
	Problem string
}

// Publisher works in the background until it is closed.
type Publisher struct {
	target  *broker.Target
	store   Store
	logger  *slog.Logger
	devices devices
	health  atomic.Pointer[Health]

	stop    context.CancelFunc
	stopped chan struct{}
}

// Start does not wait for the broker.
func Start(target *broker.Target, store Store, logger *slog.Logger) *Publisher {
	ctx, stop := context.WithCancel(context.Background())
	p := &Publisher{target: target, store: store, logger: logger, devices: devices{}, stop: stop, stopped: make(chan struct{})}
	p.health.Store(&Health{})
	go func() {
		defer close(p.stopped)
		p.keepConnected(ctx)
	}()
	return p
}

// Health may be called at any time.
func (p *Publisher) Health() Health { return *p.health.Load() }

// Close cuts the connection, on which the broker tells everyone that the exporter is offline.
func (p *Publisher) Close() {
	p.stop()
	<-p.stopped
}

func (p *Publisher) keepConnected(ctx context.Context) {
	for wait := firstRetry; ; wait = min(2*wait, longestRetry) {
		err := errors.New("it has crashed: please report this, with the log")
		if report := crash.Catch(func() { err = p.serve(ctx) }); report != nil {
			p.logger.Error("Publishing has crashed", "cause", report.Cause, "stack", report.Stack)
		}
		if ctx.Err() != nil {
			return
		}
		before := p.Health()
		if before.Up {
			wait = firstRetry
		}
		problem := "The readings cannot be published, because " + err.Error() + "."
		if p.health.Store(&Health{Failures: before.Failures + 1, Problem: problem}); problem != before.Problem {
			p.logger.Warn(problem)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
	}
}

func statusTopic(prefix string) string { return prefix + "/status" }

// serve returns why one connection has ended.
func (p *Publisher) serve(ctx context.Context) error {
	conn, err := broker.Connect(ctx, p.target.Server(), func(o *mqtt.ClientOptions) { o.SetWill(statusTopic(p.target.Prefix), offline, 1, true) })
	if err != nil {
		return err
	}
	defer conn.Close()
	s := &session{ctx: ctx, conn: conn, target: p.target, sent: map[string]uint64{}}
	// Home Assistant asks for everything again when it has started.
	var restarted atomic.Bool
	conn.Subscribe(p.target.Discovery+"/status", 0, func(_ mqtt.Client, m mqtt.Message) {
		if string(m.Payload()) == online && !m.Retained() {
			restarted.Store(true)
		}
	})
	for {
		if restarted.Swap(false) {
			clear(s.sent)
		}
		began := time.Now()
		p.devices.publish(s, p.store)
		if s.send(statusTopic(p.target.Prefix), []byte(online)); s.err != nil {
			return s.err
		}
		p.health.Store(&Health{Up: true, Failures: p.Health().Failures})
		// An estate is gone through less often, so that publishing takes a tenth of the time at most.
		select {
		case <-time.After(max(time.Second, 10*time.Since(began))):
		case err := <-conn.Lost:
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
