package readers

import (
	"context"
	"errors"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/broker"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// maxTopic bounds the memory that a topic's name takes.
const maxTopic = 512

// readBroker gives each topic a decoder, which outlives the connection: no
// frame is cut when that ends, and what it has learnt stays true.
func (r *reader) readBroker(ctx context.Context) error {
	err := broker.Subscribe(ctx, &r.url.Server, r.url.Path, func() { r.report.up(r.String()) }, func(m broker.Message) {
		if m.Retained {
			r.report.logger.Debug("Skipping a retained message, whose age is unknown", "topic", m.Topic)
			return
		}
		if len(m.Topic) > maxTopic {
			r.report.refuse(meter.Malformed, "Skipping messages", "their topic is longer than 512 bytes: publish under a shorter one")
			return
		}
		decoder := r.topics.get(m.Topic, (*decoders.Decoder).Flush)
		if *decoder == nil {
			*decoder = r.channelDecoder(m.Topic)
		}
		r.report.bytes(len(m.Payload))
		r.decodeMessage(*decoder, m.Payload)
	})
	if errors.Is(err, broker.ErrTooLarge) {
		r.report.sink.Refuse(meter.Malformed) // It is logged as the cause of the lost connection.
	}
	return err
}
