// Package sml decodes the Smart Message Language of German electricity meters.
package sml

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obislist"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The bytes that fill a transport frame and a wireless M-Bus telegram.
const (
	transportFiller = 0x00
	mbusFiller      = 0x2F
)

// Decoder keeps buffers between frames.
type Decoder struct {
	env       *frame.Env
	port      sender
	file      file
	unescaped []byte
	list      obislist.List
}

// NewDecoder returns a decoder that has seen nothing.
func NewDecoder(env *frame.Env) *Decoder { return &Decoder{env: env} }

// Frame decodes a frame that Scan found whole.
func (d *Decoder) Frame(whole []byte, t *meter.Telegram) {
	defer d.release()
	t.Protocol, t.Link = "sml", meter.Port
	if d.env.Explain {
		explainTransport(t, whole)
	}
	if t.Err = d.readFile(d.unescape(whole), transportFiller, t); t.Err != nil {
		return
	}
	if !d.file.hasList {
		t.Kind = meter.Control
		return
	}
	d.port.recognise(&d.file)
	t.Meter = d.port.identity
	d.report(&d.port, t)
}

// Payload decodes the SML that a wireless M-Bus telegram carries after CI 7F,
// padding included. It adds values, and leaves protocol, link and identity.
// Unless all of it parses and every CRC holds, it adds only an explanation.
func (d *Decoder) Payload(payload []byte, t *meter.Telegram) *meter.Error {
	defer d.release()
	if err := d.readFile(payload, mbusFiller, t); err != nil {
		return err
	}
	// Many meters share the air, so nothing is carried over from the last one.
	d.report(&sender{}, t)
	return nil
}

// release lets go of the caller's bytes.
func (d *Decoder) release() {
	clear(d.file.entries)
	d.file.serverID = nil
}

// report adds the file's values and registers to the telegram.
func (d *Decoder) report(from *sender, t *meter.Telegram) {
	entries, list := d.file.entries, &d.list
	list.Reset(len(entries))
	for i := range entries {
		e := &entries[i]
		if unit, known := e.unit.Unit(); known && e.value.isNumber() {
			list.Set(i, e.code, e.number(), unit)
		}
	}
	d.mendSign(list.Values, t)
	d.signByStatus(list.Values, t)
	d.file.signMagnitude(list.Values)
	list.SignedImport = from.signedImport
	list.Settle()
	from.signedImport = list.SignedImport
	t.Values = list.AppendTo(t.Values)
	for i := range entries {
		if e := &entries[i]; list.Values[i].Quantity == 0 && e.value.isNumber() {
			if unit, known := e.unit.Unit(); known {
				t.Values = obislist.AppendFurther(t.Values, e.code, e.number(), unit)
			}
		}
	}
	if from.resolution.onlyWholeKWh(entries, list.Values) {
		t.Notice = obislist.PINNotice
	}
	if !d.env.Registers {
		return
	}
	for i := range entries {
		if list.Values[i].Quantity == 0 {
			entries[i].addRegister(t)
		}
	}
}

func (e *entry) addRegister(t *meter.Telegram) {
	switch {
	case e.value.isNumber():
		obislist.AddRegister(t, e.code, meter.Register{Number: e.number(), Unit: e.unit.String()})
	case e.value.kind == boolean:
		obislist.AddRegister(t, e.code, meter.Register{Number: float64(min(e.value.bits(), 1))})
	case len(e.value.data) > 0:
		obislist.AddRegister(t, e.code, meter.Register{Text: obislist.Text(e.value.data)})
	}
}
