package publish

import (
	"context"
	"errors"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/broker"
)

const answerTimeout = 10 * time.Second

// errUnconfirmed is one error for a slow broker and a lost one, since the keep-alive
// may cut the connection to a slow broker before answerTimeout has passed.
var errUnconfirmed = errors.New("the broker does not confirm them: check its load and its log")

// session is one connection. After its first error it sends nothing.
type session struct {
	ctx    context.Context
	conn   *broker.Connection
	target *broker.Target
	// sent is a hash of what each topic has last been given.
	sent map[string]uint64
	err  error
}

// send publishes a retained message if it is news, and waits for the broker to take it.
func (s *session) send(topic string, payload []byte) {
	hash := xxhash.Sum64(payload)
	if s.err != nil || s.sent[topic] == hash {
		return
	}
	s.sent[topic] = hash
	token := s.conn.Publish(topic, 1, true, payload)
	select {
	case <-token.Done():
		if token.Error() != nil {
			s.err = errUnconfirmed
		}
	case <-time.After(answerTimeout):
		s.err = errUnconfirmed
	case <-s.ctx.Done():
		s.err = s.ctx.Err()
	}
}

// remove takes a retained message away.
func (s *session) remove(topic string) {
	s.send(topic, nil)
	delete(s.sent, topic)
}
