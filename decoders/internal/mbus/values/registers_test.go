package values

import (
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestLabelsAreLimited(t *testing.T) {
	d := NewReader(&frame.Env{Registers: true})
	for storage := range uint64(3 * maxLabels) {
		var list record.List
		if _, err := list.Parse(mbusframe.Records(mbusframe.Volume(1).Stored(storage))); err != nil {
			t.Fatal(err)
		}
		d.Report(Message{T: &meter.Telegram{}, List: &list, Trusted: 1})
	}
	if len(d.labels) > maxLabels+1 {
		t.Errorf("%d labels are kept", len(d.labels))
	}
}
