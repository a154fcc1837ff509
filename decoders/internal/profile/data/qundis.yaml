name: qundis
meters: Qundis Q water, Q heat and Q caloric in walk-by mode
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: None, unless the metering company has switched encryption on.
mbus:
  models:
    - manufacturers: [QDS]
      format: qundis-block
      layout:
        in_record: 0D FF 5F
        length: 53
        expect: {0: "00 82", 4: "00", 7: "07"}
        fields:
          - {at: [12], size: 4, coding: bcd, vif_at: 9}
          - {at: [18], size: 4, coding: bcd, vif_at: 9, past: true, date_at: 16}
          - {at: [24], size: 4, coding: bcd, vif_at: 9, storage: 17, date_at: 22}
    - {manufacturers: [QDS], alarms: {in: [02 FD 17], tamper: "100"}}
