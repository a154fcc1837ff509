package exporter

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/state"
)

// health exports how the exporter itself is doing. The names of the meters' and
// sources' metrics are the collector's.
type health struct {
	exporter                         *Exporter
	reloaded, saveFailures, lastSave *prometheus.Desc
	publishing, publishFailures      *prometheus.Desc
}

func newHealth(e *Exporter) *health {
	describe := func(name, help string) *prometheus.Desc { return prometheus.NewDesc(name, help, nil, nil) }
	return &health{
		exporter:        e,
		publishing:      describe("smartmeter_exporter_mqtt_publish_up", "1 while the broker takes the readings."),
		publishFailures: describe("smartmeter_exporter_mqtt_publish_failures_total", "Times that the broker could not be reached, or was too slow."),
		reloaded:        describe("smartmeter_exporter_config_last_reload_successful", "0 if the last reload was refused, so that an older configuration is in use."),
		saveFailures:    describe("smartmeter_exporter_state_save_failures_total", "Times that the state file could not be saved."),
		lastSave:        describe("smartmeter_exporter_state_last_save_timestamp_seconds", "When this process last saved the state file, in Unix time."),
	}
}

// Describe names nothing, since a reload can add and remove metrics.
func (*health) Describe(chan<- *prometheus.Desc) {}

func (h *health) Collect(metrics chan<- prometheus.Metric) {
	metrics <- truth(h.reloaded, !h.exporter.reloadFailed.Load())
	if publisher := h.exporter.publisher.Load(); publisher != nil {
		now := publisher.Health()
		metrics <- truth(h.publishing, now.Up)
		metrics <- prometheus.MustNewConstMetric(h.publishFailures, prometheus.CounterValue, float64(now.Failures))
	}
	if keeper := h.exporter.keeper; keeper != nil {
		h.collectState(keeper.Health(), metrics)
	}
}

func truth(desc *prometheus.Desc, holds bool) prometheus.Metric {
	if holds {
		return prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, 1)
	}
	return prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, 0)
}

func (h *health) collectState(saving state.Health, metrics chan<- prometheus.Metric) {
	metrics <- prometheus.MustNewConstMetric(h.saveFailures, prometheus.CounterValue, float64(saving.Failures))
	if !saving.LastSave.IsZero() {
		metrics <- prometheus.MustNewConstMetric(h.lastSave, prometheus.GaugeValue, float64(saving.LastSave.Unix()))
	}
}

// problems says the same in sentences, for the status page.
func (h *health) problems() (sentences []string) {
	if h.exporter.reloadFailed.Load() {
		// The page has more readers than the log, and the error may quote a file.
		sentences = append(sentences, "The new configuration was refused, so the old one is still in use. The log says why.")
	}
	if keeper := h.exporter.keeper; keeper != nil {
		if problem := keeper.Health().Problem; problem != "" {
			sentences = append(sentences, problem)
		}
	}
	if publisher := h.exporter.publisher.Load(); publisher != nil && publisher.Health().Problem != "" {
		sentences = append(sentences, publisher.Health().Problem)
	}
	return sentences
}
