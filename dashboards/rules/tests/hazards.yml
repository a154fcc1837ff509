# What meters report about their surroundings, and the exporter about itself.
rule_files: [../alerts.yml]
evaluation_interval: 5m
tests:
  - name: SmartmeterTotalHeld fires
    interval: 5m
    input_series:
      - series: smartmeter_total_held_seconds{meter="m"}
        values: '0+300x24'
    alert_rule_test:
      - alertname: SmartmeterTotalHeld
        eval_time: 70m
        exp_alerts:
          - exp_labels: {severity: warning, meter: m}
            exp_annotations:
              summary: A total of meter m cannot be believed, and is held.
              description: Compare the meter's display with the status page. If the meter stays with its new value for a day, that is taken, but not as consumption.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#total-held

  - name: SmartmeterTotalHeld stays quiet
    interval: 5m
    input_series:
      - series: smartmeter_total_held_seconds{meter="m"}
        values: '0+300x6 stale'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterTotalHeld", alertstate="firing"}[2h])
        eval_time: 2h
        exp_samples: []

  - name: SmartmeterWaterLeak fires
    interval: 5m
    input_series:
      - series: smartmeter_meter_alarm{meter="m", alarm="burst"}
        values: '0 1'
    alert_rule_test:
      - alertname: SmartmeterWaterLeak
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, meter: m, alarm: burst}
            exp_annotations:
              summary: Meter m reports a burst.
              description: Look for running water at once. Close the main valve if you cannot find it.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#leak-or-burst

  - name: SmartmeterWaterLeak stays quiet
    interval: 5m
    input_series:
      - series: smartmeter_meter_alarm{meter="m", alarm="dry"}
        values: '1x24'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterWaterLeak", alertstate="firing"}[2h])
        eval_time: 2h
        exp_samples: []

  - name: SmartmeterSmoke fires
    interval: 5m
    input_series:
      - series: smartmeter_meter_alarm{meter="m", alarm="smoke"}
        values: '0 1'
    alert_rule_test:
      - alertname: SmartmeterSmoke
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, meter: m, alarm: smoke}
            exp_annotations:
              summary: Detector m reports smoke.
              description: Check the room at once. This alert can come minutes late, and does not replace a fire alarm.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#smoke

  - name: SmartmeterSmoke stays quiet
    interval: 5m
    input_series:
      - series: smartmeter_meter_alarm{meter="m", alarm="smoke"}
        values: '0x24'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterSmoke", alertstate="firing"}[2h])
        eval_time: 2h
        exp_samples: []

  - name: SmartmeterTampering fires
    interval: 5m
    input_series:
      - series: smartmeter_meter_alarm{meter="m", alarm="tamper"}
        values: '1x5'
    alert_rule_test:
      - alertname: SmartmeterTampering
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, meter: m, alarm: tamper}
            exp_annotations:
              summary: Meter m reports tampering.
              description: It may have been opened, taken off or exposed to a magnet. Look at the meter and its seal.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#tampering

  - name: SmartmeterTampering stays quiet
    interval: 5m
    input_series:
      - series: smartmeter_meter_alarm{meter="m", alarm="tamper"}
        values: '1 0x24'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterTampering", alertstate="firing"}[2h])
        eval_time: 2h
        exp_samples: []

  - name: SmartmeterBatteryEnding fires
    interval: 5m
    input_series:
      - series: smartmeter_battery_remaining_seconds{meter="m"}
        values: '5184000x20'
    alert_rule_test:
      - alertname: SmartmeterBatteryEnding
        eval_time: 1h
        exp_alerts:
          - exp_labels: {severity: warning, meter: m}
            exp_annotations:
              summary: The battery of meter m is near its end.
              description: It has under 90 days or under a tenth of its charge left. Plan to replace the battery or the meter.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#battery-ending

  - name: SmartmeterBatteryEnding stays quiet
    interval: 5m
    input_series:
      - series: smartmeter_battery_remaining_seconds{meter="m"}
        values: '15552000x24'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterBatteryEnding", alertstate="firing"}[2h])
        eval_time: 2h
        exp_samples: []

  - name: SmartmeterSourceCrashed fires
    interval: 5m
    input_series:
      - series: smartmeter_source_crashes_total{source="hall"}
        values: '0 0 1 1'
    alert_rule_test:
      - alertname: SmartmeterSourceCrashed
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, source: hall}
            exp_annotations:
              summary: A defect in the exporter has interrupted source hall.
              description: The source was started again. Please report the defect, with the stack from the exporter's log.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#source-crashed

  - name: SmartmeterSourceCrashed stays quiet
    interval: 5m
    input_series:
      - series: smartmeter_source_crashes_total{source="hall"}
        values: '3x24'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterSourceCrashed", alertstate="firing"}[2h])
        eval_time: 2h
        exp_samples: []

  - name: SmartmeterStateNotSaved fires
    interval: 5m
    input_series:
      - series: smartmeter_exporter_state_save_failures_total
        values: '0 1 1 1 2 2 2 3'
    alert_rule_test:
      - alertname: SmartmeterStateNotSaved
        eval_time: 35m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The exporter cannot save its state file.
              description: After a restart it will have forgotten its meters. Its status page and its log say why.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#state-not-saved

  - name: SmartmeterStateNotSaved stays quiet
    interval: 5m
    input_series:
      - series: smartmeter_exporter_state_save_failures_total
        values: '0x3 1x24'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterStateNotSaved", alertstate="firing"}[2h])
        eval_time: 2h
        exp_samples: []
