package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"os/user"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// house is a real broker, and the last message of each topic as Home Assistant would have it.
type house struct {
	broker *testkit.Process
	mu     sync.Mutex
	last   map[string]string
}

func startHouse(t *testing.T, address string) *house {
	t.Helper()
	me, err := user.Current()
	must(t, err)
	config := fmt.Sprintf("user %s\nlistener %s 127.0.0.1\nallow_anonymous true\n", me.Username, strings.Split(address, ":")[1])
	program := testkit.Need(t, "mosquitto") //nolint:misspell // The broker, not the insect.
	h := &house{broker: testkit.Start(t, program, "-c", testkit.WriteFile(t, "broker.conf", config)), last: map[string]string{}}
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker("tcp://" + address).SetAutoReconnect(false))
	testkit.Eventually(t, func() error {
		token := client.Connect()
		token.Wait()
		return token.Error()
	})
	t.Cleanup(func() { client.Disconnect(0) })
	client.Subscribe("#", 1, func(_ mqtt.Client, m mqtt.Message) {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.last[m.Topic()] = string(m.Payload())
	}).Wait()
	return h
}

func (h *house) messages() map[string]string {
	h.mu.Lock()
	defer h.mu.Unlock()
	return maps.Clone(h.last)
}

func (h *house) waitFor(t *testing.T, topic, text string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if all := h.messages(); !strings.Contains(all[topic], text) {
			return fmt.Errorf("%s has %q, want %q; the topics are %q", topic, all[topic], text, slices.Collect(maps.Keys(all)))
		}
		return nil
	})
}

// entities renders a device's templates with Jinja, and returns each as "state unit, class, state class".
func (h *house) entities(t *testing.T, device string) map[string]string {
	t.Helper()
	const script = `
import json, sys, jinja2
messages = json.load(sys.stdin)
config = json.loads(messages["homeassistant/device/smartmeter_%s/config" % sys.argv[1]])
state = json.loads(messages[config["state_topic"]])
json.dump({key: "%s %s, %s, %s" % (jinja2.Template(c["value_template"]).render(value_json=state),
    c.get("unit_of_measurement", ""), c.get("device_class"), c.get("state_class")) for key, c in config["components"].items()}, sys.stdout)`
	python := testkit.Need(t, "/usr/bin/python3")
	if exec.Command(python, "-c", "import jinja2").Run() != nil && os.Getenv("CI") != "true" {
		t.Skip("Jinja is not installed")
	}
	input, _ := json.Marshal(h.messages())
	got, entities := runCommand(t, exec.Command(python, "-c", script, device), string(input)), map[string]string{}
	if err := json.Unmarshal([]byte(got.out), &entities); err != nil {
		t.Fatal(got.err)
	}
	return entities
}

func (h *house) wantEntities(t *testing.T, device string, want map[string]string) {
	t.Helper()
	got := h.entities(t, device)
	for key := range want {
		if got[key] != want[key] {
			t.Errorf("%s of %s is %q, want %q", key, device, got[key], want[key])
		}
	}
}

func TestToHomeAssistantAcrossARestartOfTheBroker(t *testing.T) {
	t.Parallel()
	const grid, tap, leak = "electricity_1KFM0200000001", "water_00000001", 0x04
	address, port, radio := testkit.FreeAddress(t), testkit.NewBridge(t), testkit.NewBridge(t)
	h := startHouse(t, address)
	exporter := testkit.StartExporter(t, "--source="+port.URL(), "--source="+radio.URL(), "--key="+keyText, "--key=1="+otherKeyText, "--mqtt.publish=mqtt://"+address+"/home")
	own := newRadioMeter(1, mbusframe.Water, mbusframe.Mode5, otherKey)
	own.Meter.Manufacturer = "KAM"
	radio.Send(t, newRadioMeter(2, mbusframe.Water, mbusframe.Plain, nil).line(mbusframe.Volume(9)), own.line(mbusframe.Number(mbusframe.Int16, leak, 0x7F, 0x20), mbusframe.Volume(12.345)))
	port.Send(t, dlmsframe.Tirol(household(key, 1, 18565)))
	for _, device := range []string{grid, tap} {
		h.waitFor(t, "home/"+device+"/availability", "online")
	}
	h.waitFor(t, "home/status", "online")
	h.wantEntities(t, grid, map[string]string{"energy_import": "18.565 kWh, energy, total_increasing", "power_import": "1234 W, power, measurement"})
	h.wantEntities(t, tap, map[string]string{"volume": "12.345 m³, water, total_increasing", "leak": "ON , moisture, None", "burst": "OFF , moisture, None"})

	h.broker.Stop(syscall.SIGTERM)
	exporter.WaitFor(t, "exporter_mqtt_publish_up", 0)
	port.Send(t, dlmsframe.Tirol(household(key, 2, 18566)), dlmsframe.Tirol(household(key, 3, 0)))
	exporter.WaitFor(t, "held_values_total", 1)

	h = startHouse(t, address)
	h.waitFor(t, "home/"+grid+"/availability", "online")
	h.wantEntities(t, grid, map[string]string{"energy_import": "18.566 kWh, energy, total_increasing"})
	exporter.WaitFor(t, "exporter_mqtt_publish_up", 1)
	exporter.Stop(syscall.SIGTERM)
	h.waitFor(t, "home/status", "offline")
	for topic, text := range h.messages() {
		if strings.Contains(topic+text, "00000002") {
			t.Errorf("the neighbour's meter is in %s", topic)
		}
	}
}

func TestASilentMeterIsUnavailableAndItsPowerUnknown(t *testing.T) {
	t.Parallel()
	const grid = "electricity_1KFM0200000001"
	address, port := testkit.FreeAddress(t), testkit.NewBridge(t)
	h := startHouse(t, address)
	testkit.StartExporter(t, "--source="+port.URL(), "--key="+keyText, "--stale-after=3s", "--mqtt.publish=mqtt://"+address)
	counter := uint32(0)
	testkit.Eventually(t, func() error {
		counter++
		if port.Send(t, dlmsframe.Tirol(household(key, counter, 18565))); h.messages()["smartmeter/"+grid+"/availability"] != "online" {
			return fmt.Errorf("not online after %d pushes", counter)
		}
		return nil
	})
	h.waitFor(t, "smartmeter/"+grid+"/availability", "offline")
	h.wantEntities(t, grid, map[string]string{"energy_import": "18.565 kWh, energy, total_increasing", "power_import": "None W, power, measurement"})
}

func TestABrokerThatStopsAnsweringCostsNoReading(t *testing.T) {
	t.Parallel()
	listener, port := testkit.Listen(t), testkit.NewBridge(t)
	go func() {
		if connection, err := listener.Accept(); err == nil {
			defer connection.Close()
			const accepted = "\x20\x02\x00\x00"
			_, _ = connection.Read(make([]byte, 1024))
			_, _ = io.WriteString(connection, accepted)
			_, _ = io.Copy(io.Discard, connection)
		}
	}()
	exporter := testkit.StartExporter(t, "--source="+port.URL(), "--key="+keyText, "--mqtt.publish=mqtt://"+listener.Addr().String())
	for counter := range uint32(200) {
		port.Send(t, dlmsframe.Tirol(household(key, counter+1, 100)))
	}
	exporter.WaitFor(t, "telegrams_total", 200)
	exporter.WaitForLog(t, "the broker does not confirm them")
	want(t, exporter.Scrape(t), "exporter_mqtt_publish_up", 0)
	if page, err := testkit.Get(exporter.URL("/")); err != nil || !strings.Contains(page, "cannot be published") {
		t.Errorf("the status page says nothing of it: %v", err)
	}
}
