package values

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
)

func (d *Reader) explainRecords(title string) {
	frame.Layer(d.T, title)
	for i := range d.List.Records {
		r := &d.List.Records[i]
		text := r.Describe() + ": " + d.Describe(r)
		if v := d.valueOf(i); v != nil && d.ruleFor(r) != nil {
			text = fmt.Sprintf("%s, as the profile says: %s", strings.TrimSpace(v.Quantity.String()+" "+v.Direction.String()), amount(v.Number, v.Unit.String()))
		}
		if i >= d.Trusted {
			text += " (sent in the clear, so no main value)"
		}
		for _, point := range d.history(r) {
			text += "\n" + point.Time.Format(time.DateTime) + "  " + amount(point.Number, r.Symbol())
		}
		frame.Field(d.T, fmt.Sprintf("% X", r.Header), "%s", text)
	}
	if len(d.List.Manufacturer) > 0 {
		frame.Field(d.T, "manufacturer's data", "% X", d.List.Manufacturer)
	}
	if d.List.More {
		frame.Field(d.T, "1F", "more records follow in the next answer")
	}
}

// Describe puts a record's value into words.
func (d *Reader) Describe(r *record.Record) string {
	if n, valid := d.numberOf(r); valid {
		return amount(n, r.Symbol())
	}
	if len(r.Data) == 0 {
		return "no value"
	}
	return cmp.Or(r.Text(), fmt.Sprintf("not valid (% X)", r.Data))
}

func amount(n float64, unit string) string {
	return strings.TrimSpace(strconv.FormatFloat(n, 'f', -1, 64) + " " + unit)
}
