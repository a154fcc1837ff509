// Package values turns M-Bus records into readings, billing values, alarms and registers.
package values

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/model"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Message is the records of one message, and what is known of its meter.
type Message struct {
	T    *meter.Telegram
	List *record.List
	// Trusted is how many of the first records may become values.
	Trusted    int
	Models     []*model.Model
	DeviceType byte
	// Status is the transport layer's status byte, if the telegram has one.
	Status byte
}

// Reader keeps its memory from one message to the next.
type Reader struct {
	Message
	env        *frame.Env
	candidates []candidate
	labels     map[string]label
}

// NewReader returns a reader.
func NewReader(env *frame.Env) *Reader { return &Reader{env: env} }

// Report adds to the telegram all that the records say.
func (d *Reader) Report(m Message) {
	d.Message = m
	electric := d.T.Meter.Medium == electricity || namesNoMedium(d.T.Meter.Medium) && d.looksElectric()
	d.selectValues(electric)
	d.addBilling(electric)
	d.addHazards()
	if d.env.Registers {
		d.addRegisters()
	}
	if d.env.Explain {
		d.explainRecords("Data records")
	}
}

// Explain describes records that give no values.
func (d *Reader) Explain(m Message, title string) {
	d.Message, d.candidates = m, d.candidates[:0]
	d.Trusted = len(d.List.Records)
	d.explainRecords(title)
}

// The media that decide which records are main values.
const (
	electricity       = "electricity"
	heatCostAllocator = "heat_cost_allocator"
)

// namesNoMedium reports a device type that leaves open what is measured.
func namesNoMedium(medium string) bool {
	switch medium {
	case "", "other", "system_component", "radio_converter", "bus_converter":
		return true
	}
	return false
}
