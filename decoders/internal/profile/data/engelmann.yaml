name: engelmann
meters: Engelmann FAW, Waterstar and Sensostar, and Lorenz water meters, with alarms and cooling
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: Ask the metering company for it, if the meter encrypts.
mbus:
  models:
    - manufacturers: [EFE]
      versions: [0x00]
      device_types: [0x07]
      alarms: {in: [01 FD 17, 02 FD 17, 03 FD 17, 04 FD 17], leak: "20", reverse_flow: "80", tamper: "18"}
      compact_formats:
        - 426C 4413 01FD17 840113 C40113 840213 C40213 840313 C40313 840413 C40413 840513 C40513 840613 C40613 840713 C40713 840813 046D 0413
    # Bit 40 is a leak or a meter that is not used, so it is left out.
    - {manufacturers: [EFE], versions: [0x03, 0x70], device_types: [0x06, 0x07, 0x16], alarms: {in: [01 FD 17, 02 FD 17, 03 FD 17, 04 FD 17], reverse_flow: "80", tamper: "20"}}
    - {manufacturers: [DWZ], device_types: [0x06, 0x07, 0x16], alarms: {in: [01 FD 17, 02 FD 17, 03 FD 17, 04 FD 17], reverse_flow: "80", tamper: "20"}}
    - {manufacturers: [EFE], device_types: [0x0D], cooling_in: tariff}
