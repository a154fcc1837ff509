package values

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// maxLabels limits the record headers whose words are kept for the next telegram.
const maxLabels = 2048

// label is what a record's header alone says of its register.
type label struct{ name, description string }

func (d *Reader) labelOf(r *record.Record) label {
	l, known := d.labels[string(r.Header)]
	if !known {
		l = label{record.Hex(r.Header), r.Describe()}
		d.labels[string(r.Header)] = l
	}
	return l
}

// timesBefore counts the earlier records with the same header.
func (d *Reader) timesBefore(at int) (n int) {
	for i := range at {
		if bytes.Equal(d.List.Records[i].Header, d.List.Records[at].Header) {
			n++
		}
	}
	return n
}

// addRegisters adds every record that is no main value. Its name is its header
// in hex; a second record with the same header ends in _2.
func (d *Reader) addRegisters() {
	if d.labels == nil || len(d.labels) > maxLabels {
		d.labels = map[string]label{}
	}
	for i := range d.List.Records {
		// The further quantities are registers as well, for the dashboards that read them there.
		if v := d.valueOf(i); v != nil && v.Quantity < meter.CoolingEnergy {
			continue
		}
		r := &d.List.Records[i]
		l := d.labelOf(r)
		register := meter.Register{Name: l.name, Description: l.description, Storage: r.Storage}
		if n := d.timesBefore(i); n > 0 {
			register.Name += "_" + strconv.Itoa(n+1)
		}
		if n, valid := d.numberOf(r); valid {
			register.Number, register.Unit = n, r.Symbol()
			d.T.Registers = append(d.T.Registers, register)
		} else if points := d.history(r); len(points) > 0 {
			for _, point := range points {
				register.Number, register.Unit, register.Time = point.Number, r.Symbol(), point.Time
				d.T.Registers = append(d.T.Registers, register)
			}
		} else if register.Text = r.Text(); register.Text != "" {
			d.T.Registers = append(d.T.Registers, register)
		}
	}
	if len(d.List.Manufacturer) > 0 {
		d.T.Registers = append(d.T.Registers, meter.Register{Name: "0F", Description: "manufacturer's data", Text: record.Hex(d.List.Manufacturer)})
	}
}

// numberOf is the record's number at the scale that a profile may give it.
func (d *Reader) numberOf(r *record.Record) (float64, bool) {
	n, valid := r.Number()
	if rule := d.ruleFor(r); rule != nil {
		n = wire.Scale(n, int(rule.Exponent))
	}
	return n, valid
}

func (d *Reader) history(r *record.Record) []record.Point {
	if r.Profile == record.NoProfile {
		return nil
	}
	return d.List.History(r, d.env.Now())
}

// valueOf returns the main value that a record became, or nil.
func (d *Reader) valueOf(record int) *meter.Value {
	at := slices.IndexFunc(d.candidates, func(c candidate) bool { return c.chosen && c.record == record })
	if at < 0 {
		return nil
	}
	return &d.candidates[at].Value
}
