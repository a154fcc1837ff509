# Meters that send often. Time starts at 0, so a reading's timestamp is the test's own clock.
rule_files: [../alerts.yml]
evaluation_interval: 1m
tests:
  - name: the key is changed after 20 minutes, and corrected after 70
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="wrong_key"}
        values: '0x20 12+12x49 600x30'
      - series: smartmeter_last_reading_timestamp_seconds{meter="grid"}
        values: '0+60x20 1200x49 4260+60x30'
      - series: smartmeter_meter_up{meter="grid"}
        values: '1x20 0x49 1x30'
    alert_rule_test:
      - {alertname: SmartmeterDecryptionFailing, eval_time: 35m, exp_alerts: []}
      - alertname: SmartmeterDecryptionFailing
        eval_time: 36m
        exp_alerts:
          - exp_labels: {severity: critical, meter: grid, reason: wrong_key}
            exp_annotations:
              summary: Meter grid cannot be decrypted (wrong_key).
              description: The key does not fit. Compare it with the operator's letter, and ask whether the key or the meter was changed.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#decryption-failing
      - {alertname: SmartmeterDecryptionFailing, eval_time: 71m, exp_alerts: []}
    promql_expr_test:
      - expr: sum(count_over_time(ALERTS{alertname="SmartmeterDecryptionFailing", alertstate="firing"}[100m]))
        eval_time: 100m
        exp_samples: [{labels: '{}', value: 35}]
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"}[100m])
        eval_time: 100m
        exp_samples: []

  - name: a meter that never decrypted, first scraped after its first failures
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="missing_key"}
        values: '4+12x10'
    alert_rule_test:
      - alertname: SmartmeterDecryptionFailing
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, meter: grid, reason: missing_key}
            exp_annotations:
              summary: Meter grid cannot be decrypted (missing_key).
              description: No key is set for it. Ask its operator for the key; if the meter is a neighbour's, list your own meters.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#decryption-failing

  - name: the authentication key is wrong
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="wrong_key"}
        values: '0x10'
      - series: smartmeter_decryption_failures_total{meter="grid", reason="bad_tag"}
        values: '1+12x10'
    alert_rule_test:
      - alertname: SmartmeterDecryptionFailing
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, meter: grid, reason: bad_tag}
            exp_annotations:
              summary: Meter grid cannot be decrypted (bad_tag).
              description: The authentication key does not confirm the data. Check --auth-key, or leave it out.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#decryption-failing

  - name: the meter changes to an unknown mode, whose counter did not exist before
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="unsupported_mode"}
        values: '_x21 1+1x20'
      - series: smartmeter_last_reading_timestamp_seconds{meter="grid"}
        values: '0+60x20 1200x20'
    alert_rule_test:
      - alertname: SmartmeterDecryptionFailing
        eval_time: 36m
        exp_alerts:
          - exp_labels: {severity: critical, meter: grid, reason: unsupported_mode}
            exp_annotations:
              summary: Meter grid cannot be decrypted (unsupported_mode).
              description: Its kind of encryption is not supported. Ask its operator to set OMS mode 5, 7 or 10.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#decryption-failing

  - name: the exporter restarts with a wrong key, and its counter starts again
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="wrong_key"}
        values: '500x20 stale 6+12x10'
      - series: smartmeter_last_reading_timestamp_seconds{meter="grid"}
        values: '0+60x20 stale'
    promql_expr_test:
      - expr: count(ALERTS{alertname="SmartmeterDecryptionFailing", alertstate="firing"})
        eval_time: 27m
        exp_samples: [{labels: '{}', value: 1}]

  - name: one stray failure
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="wrong_key"}
        values: '0x20 1x60'
      - series: smartmeter_last_reading_timestamp_seconds{meter="grid"}
        values: '0+60x81'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterDecryptionFailing", alertstate="firing"}[80m])
        eval_time: 80m
        exp_samples: []

  - name: one stray failure before the first reading
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="wrong_key"}
        values: '1x60'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterDecryptionFailing", alertstate="firing"}[60m])
        eval_time: 60m
        exp_samples: []

  - name: failures while readings still arrive
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="wrong_key"}
        values: '0+3x80'
      - series: smartmeter_last_reading_timestamp_seconds{meter="grid"}
        values: '0+60x80'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterDecryptionFailing", alertstate="firing"}[80m])
        eval_time: 80m
        exp_samples: []

  - name: old failures, and then the meter goes silent
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="wrong_key"}
        values: '7x130'
      - series: smartmeter_last_reading_timestamp_seconds{meter="grid"}
        values: '0+60x60 3600x69'
      - series: smartmeter_meter_up{meter="grid"}
        values: '1x60 0x69'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterDecryptionFailing", alertstate="firing"}[130m])
        eval_time: 130m
        exp_samples: []
      - expr: count(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"})
        eval_time: 91m
        exp_samples: [{labels: '{}', value: 1}]

  - name: a key was mended long ago, and then scrapes pause
    interval: 1m
    input_series:
      - series: smartmeter_decryption_failures_total{meter="grid", reason="wrong_key"}
        values: '7x20 stale _x59 7x60'
      - series: smartmeter_last_reading_timestamp_seconds{meter="grid"}
        values: '0x20 stale _x59 3600x60'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterDecryptionFailing", alertstate="firing"}[140m])
        eval_time: 140m
        exp_samples: []
