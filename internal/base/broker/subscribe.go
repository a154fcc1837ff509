package broker

import (
	"context"
	"errors"
	"fmt"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

const refusedFilter = 0x80

// Message is one that was published.
type Message struct {
	Topic   string
	Payload []byte
	// Retained says that the broker kept it from before the subscription.
	Retained bool
}

// Subscribe serves one connection, and returns a sentence on why it ended. It
// calls subscribed and then take on the caller's goroutine, so a panic in them
// is the caller's to catch.
func Subscribe(ctx context.Context, server *remote.Server, topic string, subscribed func(), take func(Message)) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	conn, err := Connect(ctx, server, nil)
	if err != nil {
		return err
	}
	messages := make(chan Message)
	subscribing := conn.Subscribe(topic, 0, func(_ mqtt.Client, m mqtt.Message) {
		select {
		case messages <- Message{m.Topic(), m.Payload(), m.Retained()}:
		case <-ctx.Done():
		}
	})
	defer func() {
		if cancel(); conn.IsConnectionOpen() {
			conn.Disconnect(uint(time.Second.Milliseconds()))
		}
	}()

	timeout := time.NewTimer(answerTimeout)
	defer timeout.Stop()
	for answer := subscribing.Done(); ; {
		select {
		case <-answer:
			token, _ := subscribing.(*mqtt.SubscribeToken)
			if answer = nil; token.Error() != nil {
				continue // The loss of the connection follows.
			}
			for _, code := range token.Result() {
				if code == refusedFilter {
					return fmt.Errorf("the broker refuses the topic %q: let this user read it", secret.Hide(topic))
				}
			}
			timeout.Stop()
			subscribed()
		case <-timeout.C:
			return errors.New("the broker does not confirm the subscription: check its log")
		case m := <-messages:
			take(m)
		case err := <-conn.Lost:
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
