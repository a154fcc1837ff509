package readers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/link"
)

const (
	maxConnections = 256
	gatewayIdle    = 30 * time.Minute
)

// visit is one connection of a gateway. Many gateways connect for each
// telegram, so a visit takes over the decoder of the one before it.
type visit struct {
	// ended is closed when decoder is free for the next visit.
	ended   chan struct{}
	decoder *decoders.Decoder
}

func (r *reader) readGateways(ctx context.Context) error {
	config := net.ListenConfig{KeepAliveConfig: remote.KeepAlive}
	listener, err := config.Listen(ctx, "tcp", r.url.Target)
	if err != nil {
		return explainListen(r.url.Target, err)
	}
	var visits sync.WaitGroup
	defer visits.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer listener.Close()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	r.report.up(r.String())

	var gateways senders[*visit]
	slots := semaphore.NewWeighted(maxConnections)
	for refusing := false; ; {
		conn, err := listener.Accept()
		if err != nil {
			return fmt.Errorf("no connection can be accepted (%w): check the limit on open files", errors.Unwrap(err))
		}
		if refusing = !r.admit(ctx, slots, refusing); refusing {
			r.report.refuse(meter.Incomplete, "Refusing connections", fmt.Sprintf("%d are open, which is the limit: spread the gateways over several sources, or use a broker", maxConnections))
			_ = conn.Close()
			continue
		}
		address, _, _ := net.SplitHostPort(conn.RemoteAddr().String())
		latest := gateways.get(address, func(*visit) {})
		previous, current := *latest, &visit{ended: make(chan struct{})}
		*latest = current
		visits.Go(func() {
			defer slots.Release(1)
			defer close(current.ended)
			defer conn.Close()
			r.guard(func() {
				current.decoder = r.inheritDecoder(ctx, previous, address)
				r.readGateway(ctx, conn, current.decoder)
			})
		})
	}
}

// admit takes a slot. It waits a little, as a burst of short visits soon ends,
// but not again while the slots stay full.
func (r *reader) admit(ctx context.Context, slots *semaphore.Weighted, refusing bool) bool {
	// Acquire would refuse even a free slot once a busy machine has let its time run out.
	if free := slots.TryAcquire(1); free || refusing {
		return free
	}
	ctx, cancel := context.WithTimeout(ctx, r.timing.handOver)
	defer cancel()
	return slots.Acquire(ctx, 1) == nil
}

// inheritDecoder also keeps a gateway's telegrams in order. A previous visit
// that goes on is another gateway behind the same address.
func (r *reader) inheritDecoder(ctx context.Context, previous *visit, address string) *decoders.Decoder {
	if previous != nil {
		select {
		case <-previous.ended:
			return previous.decoder
		case <-time.After(r.timing.handOver):
		case <-ctx.Done():
		}
	}
	return r.channelDecoder(address)
}

func (r *reader) readGateway(ctx context.Context, conn net.Conn, decoder *decoders.Decoder) {
	l := link.New(ctx, conn, r.report.bytes)
	defer l.Close()
	limit := cmp.Or(r.url.IdleTimeout, gatewayIdle)
	err := r.feed(l, decoder, func(chunk []byte, silence time.Duration) error {
		err := checkIdle(chunk, silence, limit)
		if err != nil {
			r.report.refuse(meter.Incomplete, "Closing silent connections", fmt.Sprintf("a gateway has sent nothing for %s: if its meters do pause that long, raise idle_timeout", limit))
		}
		return err
	})
	if ctx.Err() == nil {
		decoder.EndMessage()
		r.report.logger.Debug("A gateway's connection has ended", "gateway", conn.RemoteAddr().String(), "cause", err.Error())
	}
}

func explainListen(address string, err error) error {
	cure := "use an address of this machine, or 0.0.0.0 for all, and a port that is free"
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		cure = "another program has the port; stop it or choose another port"
	case errors.Is(err, fs.ErrPermission):
		cure = "choose a port above 1023"
	}
	return fmt.Errorf("cannot listen on %s (%w): %s", address, cmp.Or(errors.Unwrap(err), err), cure)
}
