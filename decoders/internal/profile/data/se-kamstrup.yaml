name: se-kamstrup
countries: [SE, CH]
meters: Kamstrup Omnipower that counts single Wh (profile=se-kamstrup saves the wait for its scale to be measured)
protocol: dlms
port: HAN module
adapter: M-Bus slave to USB
line: 2400 8N1
key: None in Sweden. In Switzerland, ask the operator for its two keys. The authentication key is optional and only checks the tag.
dlms:
  scales: {energy: 1, reactive_energy: 1, power: 1, reactive_power: 1, voltage: [1, 0.01], current: 0.01, power_factor: 0.01}
