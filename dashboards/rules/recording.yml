# The energy totals in kWh, as the meter's display shows them.
# They keep their labels. Take consumption from the second group, which leaves
# out the steps that are none: increase() is safe on it.
groups:
  - name: smartmeter-kwh
    rules:
      - record: smartmeter:energy_import:kwh
        expr: smartmeter_energy_import_joules_total / 3.6e6
      - record: smartmeter:energy_export:kwh
        expr: smartmeter_energy_export_joules_total / 3.6e6
      - record: smartmeter:tariff_energy_import:kwh
        expr: smartmeter_tariff_energy_import_joules_total / 3.6e6
      - record: smartmeter:tariff_energy_export:kwh
        expr: smartmeter_tariff_energy_export_joules_total / 3.6e6
  - name: smartmeter-counted-kwh
    rules:
      - record: smartmeter:counted_energy_import:kwh
        expr: smartmeter_counted_energy_import_joules_total / 3.6e6
      - record: smartmeter:counted_energy_export:kwh
        expr: smartmeter_counted_energy_export_joules_total / 3.6e6
