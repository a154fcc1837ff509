# Sources, and the exporter itself.
rule_files: [../alerts.yml]
evaluation_interval: 1m
tests:
  - name: an adapter is unplugged for 20 minutes
    interval: 1m
    input_series:
      - series: smartmeter_source_up{source="hall"}
        values: '1x10 0x19 1x20'
    alert_rule_test:
      - alertname: SmartmeterSourceDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, source: hall}
            exp_annotations:
              summary: Source hall is down.
              description: The exporter cannot keep it open. Its status page and its log say why.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#source-down
      - {alertname: SmartmeterSourceDown, eval_time: 35m, exp_alerts: []}

  - name: a connection keeps dropping
    interval: 1m
    input_series:
      - series: smartmeter_source_up{source="hall"}
        values: '0 0 0 1 0 0 0 1 0 0 0 1 0 0 0 1'
    promql_expr_test:
      - expr: count(ALERTS{alertname="SmartmeterSourceDown", alertstate="firing"})
        eval_time: 15m
        exp_samples: [{labels: '{}', value: 1}]

  - name: a quick reconnect, and a file and a pipe that have ended
    interval: 1m
    input_series:
      - series: smartmeter_source_up{source="hall"}
        values: '1x10 0x1 1x20'
      - series: smartmeter_source_up{source="file:capture.hex"}
        values: '0x30'
      - series: smartmeter_source_up{source="-"}
        values: '0x30'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterSourceDown", alertstate="firing"}[30m])
        eval_time: 30m
        exp_samples: []

  - name: two in five frames are lost
    interval: 1m
    input_series:
      - series: smartmeter_frames_total{source="hall"}
        values: '0+6x70'
      - series: smartmeter_frame_errors_total{source="hall", reason="checksum"}
        values: '0+3x70'
      - series: smartmeter_frame_errors_total{source="hall", reason="truncated"}
        values: '0+1x70'
    alert_rule_test:
      - alertname: SmartmeterFrameErrors
        eval_time: 1h
        exp_alerts:
          - exp_labels: {severity: warning, source: hall}
            exp_annotations:
              summary: Source hall loses 40% of its frames.
              description: Check the cable, the adapter and the line settings, or move the antenna.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#frame-errors

  - name: half of all attempts fail, but every meter is read
    interval: 1m
    input_series:
      - series: smartmeter_frames_total{source="sdr"}
        values: '0+5x90'
      - series: smartmeter_frame_errors_total{source="sdr", reason="checksum"}
        values: '0+5x90'
      - series: smartmeter_meter_up{meter="water"}
        values: '1x90'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterFrameErrors", alertstate="firing"}[90m])
        eval_time: 90m
        exp_samples: []

  - name: no frame is sound
    interval: 1m
    input_series:
      - series: smartmeter_frames_total{source="hall"}
        values: '0x70'
      - series: smartmeter_frame_errors_total{source="hall", reason="checksum"}
        values: '0+1x70'
    promql_expr_test:
      - expr: count(ALERTS{alertname="SmartmeterFrameErrors", alertstate="firing"})
        eval_time: 1h
        exp_samples: [{labels: '{}', value: 1}]

  - name: one in ten frames is lost
    interval: 1m
    input_series:
      - series: smartmeter_frames_total{source="hall"}
        values: '0+9x90'
      - series: smartmeter_frame_errors_total{source="hall", reason="checksum"}
        values: '0+1x90'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterFrameErrors", alertstate="firing"}[90m])
        eval_time: 90m
        exp_samples: []

  - name: too few frames to judge
    interval: 1m
    input_series:
      - series: smartmeter_frames_total{source="hall"}
        values: '0x40 1x49'
      - series: smartmeter_frame_errors_total{source="hall", reason="checksum"}
        values: '0x10 1x10 2x68'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterFrameErrors", alertstate="firing"}[90m])
        eval_time: 90m
        exp_samples: []

  - name: an exporter that was never reached
    interval: 1m
    input_series:
      - series: up{job="smartmeter", instance="pi:13757"}
        values: '0x10'
    alert_rule_test:
      - alertname: SmartmeterExporterDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, job: smartmeter, instance: 'pi:13757'}
            exp_annotations:
              summary: Prometheus cannot scrape pi:13757.
              description: No meter is being recorded. Check that the service runs and that Prometheus can reach its port.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#exporter-down

  - name: one of two exporters stops, under another job name
    interval: 1m
    input_series:
      - series: up{job="house", instance="a:13757"}
        values: '1x10 0x20'
      - series: smartmeter_exporter_build_info{job="house", instance="a:13757"}
        values: '1x10 stale'
      - series: up{job="house", instance="b:13757"}
        values: '1x30'
      - series: smartmeter_exporter_build_info{job="house", instance="b:13757"}
        values: '1x30'
    alert_rule_test:
      - {alertname: SmartmeterExporterDown, eval_time: 15m, exp_alerts: []}
      - alertname: SmartmeterExporterDown
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, job: house, instance: 'a:13757'}
            exp_annotations:
              summary: Prometheus cannot scrape a:13757.
              description: No meter is being recorded. Check that the service runs and that Prometheus can reach its port.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#exporter-down

  - name: the target is no longer configured
    interval: 1m
    input_series:
      - series: up{job="house", instance="a:13757"}
        values: '1x10 stale'
      - series: smartmeter_exporter_build_info{job="house", instance="a:13757"}
        values: '1x10 stale'
    alert_rule_test:
      - alertname: SmartmeterExporterDown
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Prometheus cannot scrape any smartmeter_exporter.
              description: No meter is being recorded. Check that the service runs and that Prometheus can reach its port.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#exporter-down

  - name: a restart, and another job's outage
    interval: 1m
    input_series:
      - series: up{job="smartmeter", instance="pi:13757"}
        values: '1x10 0x1 1x20'
      - series: smartmeter_exporter_build_info{job="smartmeter", instance="pi:13757"}
        values: '1x10 stale _ 1x20'
      - series: up{job="node", instance="pi:9100"}
        values: '0x30'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterExporterDown", alertstate="firing"}[30m])
        eval_time: 30m
        exp_samples: []
