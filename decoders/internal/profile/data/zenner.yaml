name: zenner
meters: Zenner EDC radio modules, water meters with alarms, and C5 with cooling
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: Ask the metering company for it, if the meter encrypts.
mbus:
  models:
    - {manufacturers: [ZRI], versions: [0x0B], device_types: [0x07, 0x16], ci: [0x7A], format: zenner-edc}
    - manufacturers: [ZRI]
      versions: [0x00, 0x01]
      device_types: [0x06, 0x07, 0x16]
      alarms: {in: [02 FD 17], leak: "2000", burst: "8000", reverse_flow: "800", tamper: "4000"}
    - {manufacturers: [ZRI], versions: [0x88], device_types: [0x0D], cooling_in: tariff}
