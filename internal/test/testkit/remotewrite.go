package testkit

import (
	"bytes"
	"encoding/binary"
	"io"
	"maps"
	"math"
	"net/http"
	"slices"
	"testing"

	"github.com/prometheus/common/model"
	"google.golang.org/protobuf/encoding/protowire"
)

// StartWritablePrometheus runs a Prometheus that takes years of the past from Write.
func StartWritablePrometheus(t testing.TB) *Prometheus {
	t.Helper()
	return StartPrometheus(t, "", t.TempDir(), "--web.enable-remote-write-receiver", "--query.max-samples=500000000", "--query.timeout=20m",
		"--storage.tsdb.retention.time=100y", "--storage.tsdb.min-block-duration=4y", "--storage.tsdb.max-block-duration=4y")
}

// Stale is the value by which Prometheus marks that a series has ended.
func Stale() model.SampleValue { return model.SampleValue(math.Float64frombits(0x7FF0000000000002)) }

// Write stores one series by the remote write protocol.
func (p *Prometheus) Write(t testing.TB, series *model.SampleStream) {
	t.Helper()
	field := func(message []byte, number protowire.Number, content []byte) []byte {
		return protowire.AppendBytes(protowire.AppendTag(message, number, protowire.BytesType), content)
	}
	var message, sample []byte
	for _, name := range slices.Sorted(maps.Keys(series.Metric)) {
		if value := series.Metric[name]; value != "" {
			message = field(message, 1, field(field(nil, 1, []byte(name)), 2, []byte(value)))
		}
	}
	for _, s := range series.Values {
		sample = protowire.AppendFixed64(protowire.AppendTag(sample[:0], 1, protowire.Fixed64Type), math.Float64bits(float64(s.Value)))
		message = field(message, 2, protowire.AppendVarint(protowire.AppendTag(sample, 2, protowire.VarintType), uint64(s.Timestamp)))
	}
	response, err := http.Post(p.URL+"/api/v1/write", "application/x-protobuf", bytes.NewReader(asSnappy(field(nil, 1, message))))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if complaint, _ := io.ReadAll(response.Body); response.StatusCode >= http.StatusMultipleChoices {
		t.Fatalf("writing %v: %s", series.Metric, complaint)
	}
}

// asSnappy wraps data as one literal, which is valid Snappy without any compression.
func asSnappy(data []byte) []byte {
	const literalWithLongLength = 63 << 2
	head := append(binary.AppendUvarint(nil, uint64(len(data))), literalWithLongLength)
	return append(binary.LittleEndian.AppendUint32(head, uint32(len(data)-1)), data...)
}
