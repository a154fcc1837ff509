package readers

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"strings"
	"syscall"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/broker"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

const program = "mosquitto" //nolint:misspell // The broker, not the insect.

// realBroker has a listener for the reader, with the given settings, and an
// open one for gateways.
type realBroker struct {
	*testkit.Process
	t       *testing.T
	gateway mqtt.Client
}

func startMosquitto(t *testing.T, address string, settings ...string) *realBroker {
	t.Helper()
	me, err := user.Current()
	must(t, err)
	open := testkit.FreeAddress(t)
	listener := func(address string) string { return "listener " + strings.Split(address, ":")[1] + " 127.0.0.1" }
	if len(settings) == 0 {
		settings = []string{"allow_anonymous true"}
	}
	config := append([]string{"user " + me.Username, "per_listener_settings true", listener(open), "allow_anonymous true", listener(address)}, settings...)
	m := &realBroker{Process: testkit.Start(t, testkit.Need(t, program), "-c", testkit.WriteFile(t, "broker.conf", strings.Join(config, "\n")+"\n")), t: t}
	testkit.Eventually(t, func() error {
		m.gateway = mqtt.NewClient(mqtt.NewClientOptions().AddBroker("tcp://" + open).SetAutoReconnect(false))
		token := m.gateway.Connect()
		token.Wait()
		return token.Error()
	})
	return m
}

func (m *realBroker) publish(topic string, retained bool, payload []byte) {
	m.t.Helper()
	token := m.gateway.Publish(topic, 1, retained, payload)
	token.Wait()
	must(m.t, token.Error())
}

func TestBrokerThatStartsLateAndRestarts(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	r := start(t, "mqtt://"+address+"/wmbus/+/telegram")
	r.waitForProblem("connection refused")
	for i := range 2 {
		m := startMosquitto(t, address)
		r.waitFor("source_up", 1)
		m.publish("other", false, hexLine(water(0x99999999, 9000).Wireless()))
		m.publish("wmbus/a/telegram", false, fmt.Appendf(nil, "%x", water(0x11111111, 1000+i).Wireless()))
		r.waitFor(volume, float64(1000+i)/1000)
		m.Stop(syscall.SIGTERM)
		r.waitFor("source_up", 0)
	}
	r.waitFor("source_reconnects_total", 1)
}

func TestRetainedMessageIsNoReading(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	m := startMosquitto(t, address)
	m.publish("meters/old", true, hexLine(water(0x11111111, 1000).Wireless()))
	r := start(t, "mqtt://"+address+"/meters/#")
	r.waitFor("source_up", 1)
	// What is published now is fresh, even if the broker is told to keep it.
	m.publish("meters/new", true, hexLine(water(0x22222222, 2000).Wireless()))
	r.waitFor(volume+`{meter_id="22222222"}`, 2)
	must(t, r.scrape().Check("frames_total", 1))
}

func TestTopicsAreSeparateMeters(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	m, r := startMosquitto(t, address), start(t, "mqtt://"+address+"/#")
	r.waitFor("source_up", 1)
	one, other := water(0x11111111, 1000).WiredFragments(20), water(0x22222222, 2000).WiredFragments(20)
	for i := range one {
		m.publish("one", false, one[i])
		m.publish("other", false, other[i])
	}
	r.waitFor(volume, 3)

	m.publish(strings.Repeat("t", maxTopic+1), false, hexLine(water(0x33333333, 3000).Wireless()))
	r.waitForLog("longer than 512 bytes")
	m.publish("firmware", false, make([]byte, broker.MaxMessage))
	r.waitForLog("over 1 MiB")
	r.waitForReconnects(1)
	r.waitFor(`frame_errors_total{reason="malformed"}`, 2)
	r.waitFor(volume, 3)
}

func TestBrokerLogin(t *testing.T) {
	t.Parallel()
	address, users := testkit.FreeAddress(t), testkit.WriteFile(t, "users", "me:se/cret@\n")
	must(t, exec.Command(testkit.Need(t, program+"_passwd"), "-U", users).Run())
	startMosquitto(t, address, "password_file "+users)
	start(t, "mqtt://me:se%2Fcret@@"+address+"/t").waitFor("source_up", 1)
	start(t, "mqtt://"+address+"/t").waitForProblem("refuses the login")
	start(t, "mqtt://me@"+address+"/t?password_file=/no/where").waitForProblem("password_file cannot be read")

	wrong := start(t, "mqtt://me:hunter2@"+address+"/t")
	if wrong.waitForProblem("refuses the login"); strings.Contains(wrong.log.String(), "hunter2") {
		t.Error("the password was logged")
	}
	file := testkit.WriteFile(t, "password", "old\n")
	r := start(t, "mqtt://me@"+address+"/t?password_file="+file)
	r.waitForProblem("refuses the login")
	must(t, os.WriteFile(file, []byte("\uFEFFse/cret@\r\n"), 0o600))
	r.waitFor("source_up", 1)
}

// selfSigned returns the paths of a certificate for 127.0.0.1 and its key.
func selfSigned(t *testing.T, name string) (certificate, key string) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	template.Subject.CommonName = name
	signed, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	must(t, err)
	secret, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	write := func(kind string, data []byte) string {
		return testkit.WriteFile(t, "file.pem", string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data})))
	}
	return write("CERTIFICATE", signed), write("PRIVATE KEY", secret)
}

func TestBrokerTLS(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	certificate, key := selfSigned(t, "broker")
	clientCertificate, clientKey := selfSigned(t, "exporter")
	m := startMosquitto(t, address, "allow_anonymous true", "certfile "+certificate, "keyfile "+key, "cafile "+clientCertificate, "require_certificate true")
	url := "mqtts://" + address + "/t?ca_file=" + certificate
	r := start(t, url+"&cert_file="+clientCertificate+"&key_file="+clientKey)
	r.waitFor("source_up", 1)
	m.publish("t", false, hexLine(water(0x11111111, 1000).Wireless()))
	r.waitFor(volume, 1)

	for url, want := range map[string]string{
		url:                         "add cert_file and key_file",
		"mqtt://" + address + "/t":  "write mqtts://",
		"mqtts://" + address + "/t": "not trusted",
		"mqtts://" + address + "/t?ca_file=" + key:                   "holds no certificate",
		url + "&cert_file=" + clientCertificate + "&key_file=" + key: "are no pair",
		strings.Replace(url, "127.0.0.1", "localhost", 1):            "not made out to localhost",
	} {
		r := start(t, url)
		r.waitForProblem(want)
		r.stop()
	}
}

func TestStopWhileTheBrokerSaysNothing(t *testing.T) {
	for _, scheme := range []string{"mqtt", "mqtts"} {
		mute := listen(t, "127.0.0.1:0")
		r := start(t, scheme+"://"+mute.Addr().String()+"/t")
		_, err := mute.accept().Read(make([]byte, 1))
		must(t, err)
		if r.stop(); r.status().Problem != "" {
			t.Errorf("%s: Run waited for %q", scheme, r.status().Problem)
		}
	}
}

func TestTwoGatewaysAndTwoExporters(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	m := startMosquitto(t, address)
	lists := [][]uint32{{0x11111111, 0x22222222}, {0x33333333, 0x44444444}}
	var exporters []*testkit.Exporter
	for _, ids := range lists {
		list := fmt.Sprintf("id,key\n%X,%s\n%X,%[2]s\n", ids[0], keyText, ids[1])
		exporter := testkit.StartExporter(t, "--source=mqtt://"+address+"/wmbus/+/telegram", "--key-file="+testkit.WriteFile(t, "keys.csv", list))
		exporter.WaitFor(t, "source_up", 1)
		exporters = append(exporters, exporter)
	}
	const rounds = 5
	publish := func(gateway string, round int) {
		for i, id := range append(lists[0], lists[1]...) {
			telegram := water(id, 1000+round)
			telegram.Security = []mbusframe.Security{mbusframe.Mode5, mbusframe.Mode7}[i%2]
			// The gateways differ in how they write what they hear.
			payload := fmt.Appendf(nil, "%X", telegram.FormatA())
			if gateway == "roof" {
				payload = fmt.Appendf(nil, "T1;1;1;2026-01-01 12:00:00.00Z;-80;;;0x%x\n", telegram.Wireless())
			}
			m.publish("wmbus/"+gateway+"/telegram", false, payload)
		}
	}
	// One gateway lags, so its copies come after newer telegrams.
	for round := range rounds {
		if publish("cellar", round); round > 0 {
			publish("roof", round-1)
		}
	}
	publish("roof", rounds-1)
	m.publish("wmbus/roof/telegram", false, []byte("T1;0;0;2026-01-01 12:00:00.00Z;-99;;;0x1844AE4C\n"))

	for i, exporter := range exporters {
		exporter.WaitFor(t, "frame_errors_total", 1) // The last message, which is marked bad.
		page := exporter.Scrape(t)
		for _, id := range lists[i] {
			must(t, page.Check(fmt.Sprintf(`%s{meter_id="%X"}`, volume, id), 1.004))
			must(t, page.Check(fmt.Sprintf(`telegrams_total{meter_id="%X"}`, id), rounds))
		}
		must(t, page.Check("meter_up", 2))
		must(t, page.Check(volume, 2*1.004))
		must(t, page.Check("decryption_failures_total", 0))
	}
}
