package publish

import (
	"cmp"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// discovery is Home Assistant's description of a device.
type discovery struct {
	Device struct {
		Identifiers  []string `json:"identifiers"`
		Name         string   `json:"name"`
		Manufacturer string   `json:"manufacturer,omitempty"`
		SerialNumber string   `json:"serial_number,omitempty"`
		Area         string   `json:"suggested_area,omitempty"`
	} `json:"device"`
	Origin struct {
		Name string `json:"name"`
	} `json:"origin"`
	StateTopic       string               `json:"state_topic"`
	Availability     [2]availability      `json:"availability"`
	AvailabilityMode string               `json:"availability_mode"`
	Components       map[string]component `json:"components"`
}

type availability struct {
	Topic string `json:"topic"`
}

type component struct {
	Platform    string `json:"platform"`
	UniqueID    string `json:"unique_id"`
	Name        string `json:"name"`
	DeviceClass string `json:"device_class,omitempty"`
	StateClass  string `json:"state_class,omitempty"`
	Unit        string `json:"unit_of_measurement,omitempty"`
	Template    string `json:"value_template"`
}

func newDiscovery(id, prefix string, m *collector.MeterStatus) discovery {
	d := discovery{
		StateTopic: prefix + "/" + id + "/state", AvailabilityMode: "all", Components: map[string]component{},
		Availability: [...]availability{{statusTopic(prefix)}, {prefix + "/" + id + "/availability"}},
	}
	d.Origin.Name, d.Device.Identifiers = "smartmeter_exporter", []string{"smartmeter_" + id}
	d.Device.Name, d.Device.Manufacturer, d.Device.SerialNumber, d.Device.Area = m.Name, words.Maker(m.Meter.Manufacturer), m.Meter.ID, m.Location
	return d
}

// add names a component. Its template gives None for a value that has gone stale,
// which Home Assistant shows as unknown. It would take a 0 for a new meter.
func (d *discovery) add(key string, c component) {
	c.UniqueID, c.Template = d.Device.Identifiers[0]+"_"+key, "{{ value_json."+key+" | default(None) }}"
	d.Components[key] = c
}

var deviceClasses = map[meter.Unit]string{
	meter.WattHour: "energy", meter.Joule: "energy", meter.Watt: "power", meter.Var: "reactive_power", meter.VoltAmpere: "apparent_power",
	meter.Volt: "voltage", meter.Ampere: "current", meter.Hertz: "frequency", meter.CubicMeter: "volume", meter.CubicMeterPerHour: "volume_flow_rate",
	meter.Celsius: "temperature", meter.Day: "duration", meter.Bar: "pressure", meter.PartsPerMillion: "carbon_dioxide",
}

func sensor(medium string, v meter.Value, unit string) component {
	c := component{Platform: "sensor", Name: words.Label(medium, v), DeviceClass: deviceClasses[v.Unit], StateClass: "measurement", Unit: unit}
	switch v.Quantity {
	case meter.Energy, meter.ReactiveEnergy, meter.CoolingEnergy, meter.Volume, meter.ReverseVolume, meter.HeatCostAllocation:
		c.StateClass = "total_increasing"
	case meter.NetEnergy:
		c.StateClass = "total"
	case meter.Humidity:
		c.DeviceClass = "humidity"
	case meter.BatteryLevel:
		c.DeviceClass = "battery"
	case meter.PowerFactor:
		c.DeviceClass = "power_factor"
	}
	if v.Quantity == meter.Volume && medium == "gas" {
		c.DeviceClass = "gas"
	} else if v.Quantity == meter.Volume && strings.HasSuffix(medium, "water") {
		c.DeviceClass = "water"
	}
	return c
}

func alarm(name string) component {
	classes := map[string]string{"leak": "moisture", "burst": "moisture", "smoke": "smoke", "tamper": "tamper", "frost": "cold", "low_battery": "battery"}
	return component{Platform: "binary_sensor", Name: words.Capitalise(words.Plain(name)), DeviceClass: cmp.Or(classes[name], "problem")}
}

// describe adds a meter's values and alarms to its discovery, and returns its state.
func (d *discovery) describe(m *collector.MeterStatus, values []meter.Value) map[string]json.RawMessage {
	state := map[string]json.RawMessage{}
	for _, v := range values {
		number, unit := words.Amount(v)
		state[words.Key(v)] = json.RawMessage(number)
		d.add(words.Key(v), sensor(m.Meter.Medium, v, unit))
	}
	known, raised := m.KnownHazards.Names(), append(m.Hazards.Names(), m.Alarms.Names()...)
	if m.Protocol == "wmbus" || m.Protocol == "mbus" {
		known = append(known, (meter.LowBattery | meter.PermanentError).Names()...)
	}
	for _, name := range known {
		state[name] = json.RawMessage(`"OFF"`)
		if slices.Contains(raised, name) {
			state[name] = json.RawMessage(`"ON"`)
		}
		d.add(name, alarm(name))
	}
	return state
}

var unfitForTopic = regexp.MustCompile(`[^A-Za-z0-9_-]`)

// deviceID follows the meter's id, so that a renamed meter keeps its history and
// a replaced one begins its own. A meter without an id of its own goes by its name.
func deviceID(m *collector.MeterStatus, isShared bool) string {
	id := m.Meter.Medium + "_" + m.Meter.ID
	if isShared || strings.Trim(m.Meter.ID, "0") == "" {
		id += "_" + m.Name
	}
	if fit := unfitForTopic.ReplaceAllString(id, "_"); fit != id {
		return fmt.Sprintf("%s_%08x", fit, crc32.ChecksumIEEE([]byte(id)))
	}
	return id
}
