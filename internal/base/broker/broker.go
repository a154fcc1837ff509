// Package broker connects to an MQTT broker, to subscribe or to publish.
package broker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/url"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
)

const (
	// MaxMessage bounds what the client allocates for one message.
	MaxMessage = 1 << 20

	keepAlive     = 5 * time.Second
	answerTimeout = 10 * time.Second
	// writeTimeout is also how long paho's Subscribe blocks on a connection
	// that was lost just before.
	writeTimeout = time.Second

	mqtt311 = 4
)

// ErrTooLarge ends a connection on which a message is over MaxMessage.
var ErrTooLarge = errors.New("a message on this topic is over 1 MiB, so it is no telegram: subscribe to a narrower topic")

// Connection is one login at a broker. It does not reconnect.
type Connection struct {
	mqtt.Client
	// Lost gives a sentence with the cure when the connection has ended.
	Lost <-chan error
	// Close cuts the connection, which ends every call that waits. The broker
	// then sends the last will, unless Disconnect came first.
	Close func()
}

// Connect logs in, and returns a sentence with the cure if it cannot. The
// connection is cut when the context ends. Adjust may be nil, or may change the
// client's options, as for a last will.
func Connect(ctx context.Context, server *remote.Server, adjust func(*mqtt.ClientOptions)) (*Connection, error) {
	password, err := server.ReadPassword()
	if err != nil {
		return nil, err
	}
	conn, err := server.Dial(ctx)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	// Closing the connection is the one way to stop paho at any stage.
	context.AfterFunc(ctx, func() { _ = conn.Close() })

	lost := make(chan error, 1)
	options := clientOptions(server.User, password, conn).SetConnectionLostHandler(func(_ mqtt.Client, err error) {
		if errors.Is(err, packets.ErrPacketTooLarge) {
			lost <- ErrTooLarge
		} else {
			lost <- remote.ExplainLoss(server.Address, err)
		}
	})
	if adjust != nil {
		adjust(options)
	}
	client := mqtt.NewClient(options)
	connecting := client.Connect()
	if <-connecting.Done(); connecting.Error() != nil {
		cancel()
		return nil, explainRefusal(server, connecting.Error())
	}
	return &Connection{client, lost, cancel}, nil
}

func clientOptions(user, password string, conn net.Conn) *mqtt.ClientOptions {
	// Two exporters under one client id would throw each other out.
	id := "smartmeter" + rand.Text()[:13]
	return mqtt.NewClientOptions().AddBroker("tcp://broker").
		SetCustomOpenConnectionFn(func(*url.URL, mqtt.ClientOptions) (net.Conn, error) { return conn, nil }).
		SetClientID(id).SetUsername(user).SetPassword(password).
		SetProtocolVersion(mqtt311).SetCleanSession(true).SetAutoReconnect(false).
		SetKeepAlive(keepAlive).SetPingTimeout(keepAlive).SetConnectTimeout(answerTimeout).SetWriteTimeout(writeTimeout).
		SetMaxIncomingPacketSize(MaxMessage)
}

func explainRefusal(server *remote.Server, err error) error {
	switch {
	case errors.Is(err, packets.ErrorRefusedNotAuthorised), errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword):
		return errors.New("the broker refuses the login: check the user name and password, as in mqtt://USER@HOST/TOPIC?password_file=PATH")
	case !errors.Is(err, packets.ErrorNetworkError):
		return fmt.Errorf("the broker refuses the connection (%w): check its log", err)
	case server.TLS:
		return fmt.Errorf("%s does not answer as an MQTT broker: check the port, and if it wants a client certificate add cert_file and key_file", server.Address)
	}
	return fmt.Errorf("%s does not answer as an MQTT broker: check the port, and if it wants TLS write mqtts://", server.Address)
}
