//go:build linux

package main

import (
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
)

// plainCollector is the baseline of a scrape: the usual way to write a
// collector, with every description and label value at hand.
type plainCollector struct {
	descs  []*prometheus.Desc
	series []plainSeries
}

type plainSeries struct {
	desc    *prometheus.Desc
	kind    prometheus.ValueType
	value   float64
	labels  []string
	meterID string
}

// plainCopy returns a plain collector of the series that c has now.
func plainCopy(c prometheus.Collector) (*plainCollector, error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(c)
	families, err := registry.Gather()
	plain := &plainCollector{}
	for _, family := range families {
		var names []string
		for _, label := range family.GetMetric()[0].GetLabel() {
			names = append(names, label.GetName())
		}
		desc := prometheus.NewDesc(family.GetName(), family.GetHelp(), names, nil)
		plain.descs = append(plain.descs, desc)
		for _, metric := range family.GetMetric() {
			series := plainSeries{desc: desc, kind: prometheus.GaugeValue, value: metric.GetGauge().GetValue()}
			if counter := metric.GetCounter(); counter != nil {
				series.kind, series.value = prometheus.CounterValue, counter.GetValue()
			}
			for _, label := range metric.GetLabel() {
				series.labels = append(series.labels, label.GetValue())
				if label.GetName() == "meter_id" {
					series.meterID = label.GetValue()
				}
			}
			plain.series = append(plain.series, series)
		}
	}
	// A collector goes meter by meter, and leaves the sorting to the registry.
	slices.SortStableFunc(plain.series, func(a, b plainSeries) int { return strings.Compare(a.meterID, b.meterID) })
	return plain, err
}

func (p *plainCollector) Describe(descs chan<- *prometheus.Desc) {
	for _, desc := range p.descs {
		descs <- desc
	}
}

func (p *plainCollector) Collect(metrics chan<- prometheus.Metric) {
	for _, s := range p.series {
		metrics <- prometheus.MustNewConstMetric(s.desc, s.kind, s.value, s.labels...)
	}
}
