package page

import (
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"
)

// maxLabels is as many as meter_info has.
const maxLabels = 6

// family is a metric without its label values.
type family struct {
	name, help string
	kind       dto.MetricType
	desc       *prometheus.Desc
	index      int     // in Catalog.all
	labels     []label // sorted by name
}

// label says where a label's value is found.
type label struct {
	name  string
	value func(*Subject, *qualifier) *string
}

func newFamily(name, help string, labels []string, index int) *family {
	f := &family{name: name, help: help, kind: dto.MetricType_GAUGE, desc: prometheus.NewDesc(name, help, labels, nil), index: index}
	if strings.HasSuffix(name, "_total") {
		f.kind = dto.MetricType_COUNTER
	}
	further := 0
	for _, name := range labels {
		value := ofSubject(name)
		if place := further; value == nil {
			value = func(_ *Subject, q *qualifier) *string { return &q[place] }
			further++
		}
		f.labels = append(f.labels, label{name, value})
	}
	slices.SortFunc(f.labels, func(a, b label) int { return strings.Compare(a.name, b.name) })
	return f
}

func ofSubject(name string) func(*Subject, *qualifier) *string {
	switch name {
	case "meter", "source":
		return func(s *Subject, _ *qualifier) *string { return &s.Name }
	case "meter_id":
		return func(s *Subject, _ *qualifier) *string { return &s.ID }
	case "medium":
		return func(s *Subject, _ *qualifier) *string { return &s.Medium }
	case "manufacturer":
		return func(s *Subject, _ *qualifier) *string { return &s.Manufacturer }
	case "protocol":
		return func(s *Subject, _ *qualifier) *string { return &s.Protocol }
	case "security":
		return func(s *Subject, _ *qualifier) *string { return &s.Security }
	}
	return nil
}

// slot is the room for one sample in the client library's types.
type slot struct {
	metric   dto.Metric
	gauge    dto.Gauge
	counter  dto.Counter
	pairs    [maxLabels]dto.LabelPair
	pointers [maxLabels]*dto.LabelPair
}

func (s *slot) fill(p *Page, f *family, from *sample) *dto.Metric {
	subject, qualifier := &p.subjects[from.subject], &p.qualifiers[from.qualifier]
	for i := range f.labels {
		s.pairs[i].Name, s.pairs[i].Value, s.pointers[i] = &f.labels[i].name, f.labels[i].value(subject, qualifier), &s.pairs[i]
	}
	s.metric.Label, s.metric.Gauge, s.metric.Counter = s.pointers[:len(f.labels):len(f.labels)], nil, nil
	if f.kind == dto.MetricType_COUNTER {
		s.counter.Value, s.metric.Counter = &from.value, &s.counter
	} else {
		s.gauge.Value, s.metric.Gauge = &from.value, &s.gauge
	}
	return &s.metric
}
