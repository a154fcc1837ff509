name: no-kamstrup-transformer
countries: [NO]
meters: Kamstrup Omnipower with current transformers (type 685)
protocol: dlms
port: HAN module, M-Bus
adapter: M-Bus slave to USB
line: 2400 8N1
key: None. Ask the grid company to switch the HAN port on.
dlms:
  match:
    - {has: [{prefix: Kamstrup_V}, {obis: 1-1:96.1.1, prefix: "685"}]}
  scales: {energy: 10, reactive_energy: 10, power: 1, reactive_power: 1, voltage: [1, 0.01], current: 0.001, power_factor: 0.01}
  # These scales are only the usual ones. Norway's country code at the end of the type vouches for them.
  measure: {vouched_by: 1-1:96.1.1, ending: "040"}
