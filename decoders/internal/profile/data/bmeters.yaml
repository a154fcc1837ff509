name: bmeters
meters: B Meters Hydrodigit, IWM-TX5 and Hydrocal, with alarms, backflow and cooling
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: Ask the metering company for it, if the meter encrypts.
mbus:
  models:
    - manufacturers: [BMT]
      versions: [0x13, 0x15, 0x17]
      device_types: [0x06, 0x07]
      format: hydrodigit
      alarms: {leak: 03 of 03, burst: "10", reverse_flow: "40"}
    - {manufacturers: [BMT], versions: [0x18], device_types: [0x06, 0x07], alarms: {tamper: "40"}}
    - {manufacturers: [BMT], versions: [0x0B], device_types: [0x0D], cooling_in: repeat, alarms: {tamper: "80"}}
    - {manufacturers: [BMT], versions: [0x1A], device_types: [0x0D], cooling_in: tariff}
