name: dk-kamstrup
countries: [DK]
meters: Kamstrup Omnipower
protocol: dlms
port: HAN module
adapter: adapter for the module slot
line: 2400 8N1
key: Ask the grid company for its two keys. The authentication key is optional and only checks the tag.
dlms:
  match:
    - {has: [{prefix: Kamstrup_V}, {obis: 1-1:0.0.1}]}
  scales: {energy: 10, reactive_energy: 10, power: 1, reactive_power: 1, voltage: [1, 0.01], current: 0.01, power_factor: 0.01}
  # These scales are only the usual ones. Norway's country code at the end of the type vouches for them.
  measure: {vouched_by: 1-1:96.1.1, ending: "040"}
