# Joules become kWh.
rule_files: [../recording.yml]
evaluation_interval: 1m
tests:
  - name: readings
    interval: 1m
    input_series:
      - series: smartmeter_energy_import_joules_total{meter="grid"}
        values: '66834000'
      - series: smartmeter_energy_export_joules_total{meter="grid"}
        values: '1800000'
      - series: smartmeter_tariff_energy_import_joules_total{meter="grid", tariff="2"}
        values: '7200000'
      - series: smartmeter_tariff_energy_export_joules_total{meter="grid", tariff="2"}
        values: '900000'
    promql_expr_test:
      - expr: smartmeter:energy_import:kwh
        eval_time: 0m
        exp_samples: [{labels: 'smartmeter:energy_import:kwh{meter="grid"}', value: 18.565}]
      - expr: smartmeter:energy_export:kwh
        eval_time: 0m
        exp_samples: [{labels: 'smartmeter:energy_export:kwh{meter="grid"}', value: 0.5}]
      - expr: smartmeter:tariff_energy_import:kwh
        eval_time: 0m
        exp_samples: [{labels: 'smartmeter:tariff_energy_import:kwh{meter="grid", tariff="2"}', value: 2}]
      - expr: smartmeter:tariff_energy_export:kwh
        eval_time: 0m
        exp_samples: [{labels: 'smartmeter:tariff_energy_export:kwh{meter="grid", tariff="2"}', value: 0.25}]

  - name: an hour at 15 kW, on a meter that sends no export
    interval: 1m
    input_series:
      - series: smartmeter_energy_import_joules_total{meter="grid"}
        values: '3600000000+900000x90'
    promql_expr_test:
      - expr: round(increase(smartmeter:energy_import:kwh[1h]), 0.001)
        eval_time: 90m
        exp_samples: [{labels: '{meter="grid"}', value: 15}]
      - {expr: 'smartmeter:energy_export:kwh', eval_time: 90m, exp_samples: []}

  - name: a multiplier is set after an hour
    interval: 1m
    input_series:
      - series: smartmeter_counted_energy_import_joules_total{meter="grid"}
        values: '72000000000x60 stale'
      - series: smartmeter_counted_energy_import_joules_total{meter="grid", multiplier="40"}
        values: '_x61 2880000000000x60'
      - series: smartmeter_counted_energy_export_joules_total{meter="grid"}
        values: '1800000'
    promql_expr_test:
      - expr: sum by (meter) (increase(smartmeter:counted_energy_import:kwh[1d]))
        eval_time: 2h
        exp_samples: [{labels: '{meter="grid"}', value: 0}]
      - expr: smartmeter:counted_energy_import:kwh
        eval_time: 0m
        exp_samples: [{labels: 'smartmeter:counted_energy_import:kwh{meter="grid"}', value: 20000}]
      - expr: smartmeter:counted_energy_export:kwh
        eval_time: 0m
        exp_samples: [{labels: 'smartmeter:counted_energy_export:kwh{meter="grid"}', value: 0.5}]
