package readers

import (
	"fmt"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/link"
)

// feed passes a link's bytes to a decoder until the link or step fails. Step
// is called for each chunk with the silence before it, and with no chunk while
// a silence lasts.
func (r *reader) feed(l *link.Link, decoder *decoders.Decoder, step func(chunk []byte, silence time.Duration) error) error {
	wait, last := r.timing.pause, time.Now()
	for pending := false; ; {
		chunk, err := l.Read(wait)
		if err != nil {
			return err
		}
		now := time.Now()
		silence := now.Sub(last)
		switch {
		case len(chunk) > 0:
			r.report.work.do(func() { _, _ = decoder.Write(chunk) })
			wait, last = r.timing.pause, now
		case pending:
			r.report.work.do(decoder.Idle)
		case silence > 5*r.timing.pause:
			wait = 5 * r.timing.pause // There is no hurry, so wake the processor less often.
		}
		pending = len(chunk) > 0
		if err := step(chunk, silence); err != nil {
			return err
		}
	}
}

// decodeMessage passes on bytes that no frame goes on from.
func (r *reader) decodeMessage(decoder *decoders.Decoder, message []byte) {
	r.report.work.do(func() {
		_, _ = decoder.Write(message)
		decoder.EndMessage()
	})
}

// checkIdle fails if there is a limit and the silence has reached it.
func checkIdle(chunk []byte, silence, limit time.Duration) error {
	if len(chunk) > 0 || limit == 0 || silence < limit {
		return nil
	}
	return fmt.Errorf("nothing has arrived for %s, so the source is opened anew: check the meter, or raise idle_timeout", limit)
}
