name: water-alarms
meters: Alarms of Apator Ultrimis, Aquastream, Axioma W1, Ecomess and Kaden
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: Ask the metering company for it, if the meter encrypts.
mbus:
  models:
    - manufacturers: [APA]
      device_types: [0x16]
      alarms: {in: [03 FD 17], leak: "80", burst: "20", dry: "04", reverse_flow: "40", tamper: "01"}
    - manufacturers: [IMT]
      versions: [0x01]
      device_types: [0x06, 0x07, 0x16]
      alarms: {in: [01 FD 17, 02 FD 17, 03 FD 17, 04 FD 17], leak: "08", burst: "04", reverse_flow: "200", tamper: "01"}
    - manufacturers: [AXI]
      versions: [0x01, 0x10, 0x20]
      device_types: [0x06, 0x07, 0x16]
      alarms: {leak: 20 of E0, burst: A0 of E0, reverse_flow: 60 of E0, frost: 80 of E0, dry: 10 of F0}
      records:
        - {header: 01 FD 74, quantity: battery_level}
    - {manufacturers: [ECM, VIP], device_types: [0x06, 0x07, 0x16], alarms: {leak: 03 of 03}}
    - {manufacturers: [VIP], versions: [0x1E], device_types: [0x08], alarms: {in: [01 FD 17, 02 FD 17, 03 FD 17, 04 FD 17], tamper: "08"}}
