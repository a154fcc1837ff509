package readers

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/web"
)

const bridgeInterval = 5 * time.Second

// pollBridge returns when two requests in a row have failed.
func (r *reader) pollBridge(ctx context.Context) error {
	bridge := web.New(r.url, r.timing.bridgeAnswer)
	defer bridge.Close()
	interval, damaged := cmp.Or(r.url.Interval, bridgeInterval), false
	r.onTelegram = func(t *meter.Telegram) {
		if damaged = damaged || !arrived(t); interval > time.Minute {
			t.Interval = interval
		}
	}
	for isUp, retried := false, false; ; {
		damaged = false
		body, err := bridge.Get(ctx)
		if errors.Is(err, web.ErrTooLarge) {
			r.report.sink.Refuse(meter.Malformed)
		}
		if err != nil && (retried || !isUp) {
			return err
		}
		if !isUp {
			r.report.up(r.String())
		}
		if isUp = true; err == nil {
			r.takeBody(body, interval)
		}
		// Bodies that are cut short are routine, so one is asked for again soon.
		wait := interval
		if retried = !retried && (damaged || err != nil); retried {
			wait = min(interval, 5*r.timing.pause)
		}
		if !sleep(ctx, wait) {
			return ctx.Err()
		}
	}
}

// lastBody is what a bridge has served, and since when.
type lastBody struct {
	bytes []byte
	since time.Time
}

// takeBody passes over a body that has not changed. A bridge repeats its last
// telegram for ever when its meter is silent.
func (r *reader) takeBody(body []byte, interval time.Duration) {
	if len(body) == 0 {
		return
	}
	if bytes.Equal(body, r.body.bytes) {
		if time.Since(r.body.since) > max(3*r.timing.patience, 2*interval) {
			r.report.advise("the bridge keeps serving the same telegram, which is no fresh reading: check the bridge's batteries and its place on the meter")
		}
		return
	}
	r.body = lastBody{body, time.Now()}
	r.report.bytes(len(body))
	r.decodeMessage(r.decoder, body)
	r.report.work.do(r.decoder.Flush)
}
