name: kamstrup-radio
meters: Kamstrup Multical 21, flowIQ and heat meters, with alarms and compact frames
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: Needed. It comes in a KEM file, or from the utility.
mbus:
  models:
    - manufacturers: [KAM, KAW]
      device_types: [0x06, 0x07, 0x16]
      alarms: {in: [02 FF 20], dry: "01", reverse_flow: "02", leak: "04", burst: "08"}
      compact_formats:
        - 02FF20 0413
        - 02FF20 0413 4413
        - 02FF20 0413 4413 426C
        - 02FF20 0413 4413 615B 6167
        - 02FF20 0413 4413 615B 5167
        - 02FF20 0413 4413 A1015B 8101E7FF0F
        - 02FF20 0413 523B
        - 02FF20 0413 4413 426C 523B 615B 6167 5167 8101E7FF0F 06FF1B
    - manufacturers: [KAM, KAW]
      device_types: [0x06, 0x07, 0x16]
      alarms: {in: [04 FF 23], dry: "01", reverse_flow: "02", leak: "04", burst: "08", tamper: "10", frost: "40"}
    - manufacturers: [KAM]
      device_types: [0x04, 0x0A, 0x0B, 0x0C, 0x0D]
      alarms: {in: [04 FF 22], dry: "100", reverse_flow: "200"}
