# Meters that are not heard. Until it is heard, a listed meter has the medium unknown.
rule_files: [../alerts.yml]
evaluation_interval: 5m
tests:
  - name: a meter stops
    interval: 5m
    input_series:
      - series: smartmeter_meter_up{meter="gas", medium="gas"}
        values: '1x11 0x200'
      - series: smartmeter_last_reading_timestamp_seconds{meter="gas", medium="gas"}
        values: '0+300x11 3300x200'
    alert_rule_test:
      - {alertname: SmartmeterMeterSilent, eval_time: 85m, exp_alerts: []}
      - alertname: SmartmeterMeterSilent
        eval_time: 90m
        exp_alerts:
          - exp_labels: {severity: warning, meter: gas, medium: gas}
            exp_annotations:
              summary: Meter gas has gone silent.
              description: Its readings have stopped. Check the cable or the radio reception, and whether the meter was replaced.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#meter-silent
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterNeverHeard", alertstate="firing"}[16h])
        eval_time: 16h
        exp_samples: []

  - name: a short gap
    interval: 5m
    input_series:
      - series: smartmeter_meter_up{meter="gas", medium="gas"}
        values: '1x11 0x3 1x20'
      - series: smartmeter_last_reading_timestamp_seconds{meter="gas", medium="gas"}
        values: '0+300x11 3300x3 4800+300x20'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"}[3h])
        eval_time: 3h
        exp_samples: []

  - name: a frequent sender is not heard after a restart
    interval: 5m
    input_series:
      - series: smartmeter_meter_up{meter="gas", medium="gas"}
        values: '1x11 stale'
      - series: smartmeter_last_reading_timestamp_seconds{meter="gas", medium="gas"}
        values: '0+300x11 stale'
      - series: smartmeter_meter_up{meter="gas", medium="unknown"}
        values: '_x12 0x30'
    promql_expr_test:
      - expr: count(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"})
        eval_time: 90m
        exp_samples: [{labels: '{}', value: 1}]

  - name: an hourly meter is first heard 55 minutes after a restart
    interval: 5m
    input_series:
      - series: smartmeter_meter_up{meter="gas", medium="gas"}
        values: '1x24 stale _x10 1x20'
      - series: smartmeter_last_reading_timestamp_seconds{meter="gas", medium="gas"}
        values: '0x11 3600x11 7200 stale _x10 10800x20'
      - series: smartmeter_meter_up{meter="gas", medium="unknown"}
        values: '_x25 0x10 stale'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"}[4h])
        eval_time: 4h
        exp_samples: []
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterNeverHeard", alertstate="firing"}[4h])
        eval_time: 4h
        exp_samples: []

  - name: a meter is first heard after 12 hours
    interval: 5m
    input_series:
      - series: smartmeter_meter_up{meter="gas", medium="unknown"}
        values: '0x143 stale'
      - series: smartmeter_meter_up{meter="gas", medium="gas"}
        values: '_x144 1x30'
      - series: smartmeter_last_reading_timestamp_seconds{meter="gas", medium="gas"}
        values: '_x144 43200x30'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"}[14h])
        eval_time: 14h
        exp_samples: []
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterNeverHeard", alertstate="firing"}[14h])
        eval_time: 14h
        exp_samples: []

  - name: a listed meter is never heard
    interval: 5m
    input_series:
      - series: smartmeter_meter_up{meter="gas", medium="unknown"}
        values: '0x160'
    alert_rule_test:
      - alertname: SmartmeterMeterNeverHeard
        eval_time: 13h
        exp_alerts:
          - exp_labels: {severity: warning, meter: gas, medium: unknown}
            exp_annotations:
              summary: Meter gas has given no reading since the exporter started.
              description: Compare its id with the meters that the status page has heard, and check the receiver's mode and range.
              runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#meter-never-heard
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"}[13h])
        eval_time: 13h
        exp_samples: []

  - name: a meter that never decrypts has its own alert
    interval: 5m
    input_series:
      - series: smartmeter_meter_up{meter="grid"}
        values: '0x170'
      - series: smartmeter_decryption_failures_total{meter="grid", reason="missing_key"}
        values: '1+1x170'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterNeverHeard", alertstate="firing"}[14h])
        eval_time: 14h
        exp_samples: []
      - expr: count(ALERTS{alertname="SmartmeterDecryptionFailing", alertstate="firing"})
        eval_time: 14h
        exp_samples: [{labels: '{}', value: 1}]

  - name: a meter is replaced
    interval: 5m
    input_series:
      - series: smartmeter_meter_up{meter="gas", meter_id="1"}
        values: '1x11 0x1 stale'
      - series: smartmeter_last_reading_timestamp_seconds{meter="gas", meter_id="1"}
        values: '0+300x11 3300x1 stale'
      - series: smartmeter_meter_up{meter="gas", meter_id="2"}
        values: '_x14 1x30'
      - series: smartmeter_last_reading_timestamp_seconds{meter="gas", meter_id="2"}
        values: '_x14 4200+300x30'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"}[3h])
        eval_time: 3h
        exp_samples: []

  - name: without a state file, meters are silent throughout after a restart, listed or not
    interval: 5m
    input_series:
      - series: smartmeter_exporter_build_info
        values: '1x430'
      - series: smartmeter_meter_up{meter="listed", meter_id="1", medium="gas"}
        values: '1x23 stale'
      - series: smartmeter_last_reading_timestamp_seconds{meter="listed", meter_id="1", medium="gas"}
        values: '0+300x23 stale'
      - series: smartmeter_meter_up{meter="listed", meter_id="1", medium="unknown"}
        values: '_x24 0x406'
      - series: smartmeter_meter_up{meter="2", meter_id="2"}
        values: '1x23 stale'
      - series: smartmeter_last_reading_timestamp_seconds{meter="2", meter_id="2"}
        values: '0+300x23 stale'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"}[1951m]) >= bool 390
        eval_time: 35h
        exp_samples:
          - {labels: '{alertname="SmartmeterMeterSilent", alertstate="firing", severity="warning", meter="listed", meter_id="1", medium="unknown"}', value: 1}
          - {labels: '{alertname="SmartmeterMeterSilent", alertstate="firing", severity="warning", meter="2", meter_id="2"}', value: 1}

  - name: the first pause of a meter that sends in bursts
    interval: 5m
    input_series:
      - series: smartmeter_meter_up{meter="gas"}
        values: '0x47 1x10'
      - series: smartmeter_telegrams_total{meter="gas"}
        values: '5x47 10x10'
      - series: smartmeter_last_reading_timestamp_seconds{meter="gas"}
        values: '0x47 14400x10'
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SmartmeterMeterSilent", alertstate="firing"}[5h])
        eval_time: 5h
        exp_samples: []
