name: sensors
meters: Lansen sensors and smoke alarms, and Ei6500 smoke alarms (which do not say when they sound)
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: Ask the metering company for it, if the meter encrypts.
mbus:
  models:
    - {manufacturers: [LAS], device_types: [0x1A], alarms: {in: [02 FD 97 1D], smoke: "04"}}
    - {manufacturers: [LAS], alarms: {tamper: "40"}}
    - {manufacturers: [EIE], device_types: [0x1A], format: ei6500, alarms: {in: [84 40 FF 2C], tamper: "40", low_battery: "1000"}}
