package page

import (
	"bytes"
	"io"
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
)

// Describe is that of a prometheus.Collector.
func (c *Catalog) Describe(descs chan<- *prometheus.Desc) {
	for _, f := range c.all {
		descs <- f.desc
	}
}

// Collect is that of a prometheus.Collector.
func (p *Page) Collect(metrics chan<- prometheus.Metric) {
	for i, batches := range p.batches {
		for _, batch := range batches {
			for j := range batch {
				metrics <- &metric{p, p.all[i], &batch[j]}
			}
		}
	}
}

// WriteText writes the page in Prometheus's text format, and uses it up.
func (p *Page) WriteText(w io.Writer) error {
	var writer batchWriter
	for i, batches := range p.batches {
		for j, batch := range batches {
			if err := writer.write(w, p, p.all[i], batch, j == 0); err != nil {
				return err
			}
			batches[j] = nil
		}
	}
	return nil
}

// batchWriter keeps the room that one batch after another is written in.
type batchWriter struct {
	slots   []slot
	metrics [batchSize]*dto.Metric
	text    bytes.Buffer
}

func (b *batchWriter) write(w io.Writer, p *Page, f *family, batch []sample, withHeader bool) error {
	b.slots = slices.Grow(b.slots[:0], len(batch))[:len(batch)]
	for i := range batch {
		b.metrics[i] = b.slots[i].fill(p, f, &batch[i])
	}
	b.text.Reset()
	if _, err := expfmt.MetricFamilyToText(&b.text, &dto.MetricFamily{Name: &f.name, Help: &f.help, Type: &f.kind, Metric: b.metrics[:len(batch)]}); err != nil {
		return err
	}
	text := b.text.Bytes()
	for !withHeader && bytes.HasPrefix(text, []byte("#")) {
		_, text, _ = bytes.Cut(text, []byte("\n"))
	}
	_, err := w.Write(text)
	return err
}

// metric is a sample as a prometheus.Metric.
type metric struct {
	page   *Page
	family *family
	sample *sample
}

func (m *metric) Desc() *prometheus.Desc { return m.family.desc }

func (m *metric) Write(out *dto.Metric) error {
	filled := new(slot).fill(m.page, m.family, m.sample)
	out.Label, out.Gauge, out.Counter = filled.Label, filled.Gauge, filled.Counter
	return nil
}
