name: own-formats
meters: Apator 08, 16-2, NA-1 and E-ITN; Diehl IZAR, older Hydrus and Sharky; B Meters RFM-TX1
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: None, unless the factory key was replaced. A private Diehl scrambling key cannot be used.
mbus:
  models:
    - {manufacturers: [APA], versions: [0x05], device_types: [0x06, 0x07], ci: [0x7A], format: apator-16-2}
    - {manufacturers: [APA], factory_keys: ["00000000000000000000000000000000"]}
    # These are water meters, whatever their device type says.
    - {manufacturers: [APT], versions: [0x03], device_types: [0x03], ci: [0xA0], format: apator-08, medium: water}
    - {manufacturers: [APT], versions: [0x0F], device_types: [0x0F], ci: [0xA0], format: apator-08, medium: water}
    - manufacturers: [APA]
      versions: [0x14]
      device_types: [0x07]
      ci: [0xA0, 0xA1]
      format: apator-na-1
      alarms: {in: [02 FD 17], leak: "08", reverse_flow: "20", tamper: "06"}
    - manufacturers: [APA, APT]
      versions: [0x04]
      device_types: [0x08]
      ci: [0xA0, 0xB6]
      format: apator-e-itn
      alarms: {in: [02 FD 17], tamper: "01"}
    - {manufacturers: [BMT], versions: [0x05], device_types: [0x06, 0x07], own_modes: true, format: bmeters-rfm-tx1}
    - manufacturers: [DME, HYD, SAP]
      ci: [0xA0, 0xA1, 0xA2, 0xA3, 0xA4, 0xA5, 0xA6, 0xA7]
      format: diehl-prios
      alarms: {in: [02 FD 17], leak: "8000", reverse_flow: "80", tamper: "0A"}
    - {manufacturers: [DME, HYD, SAP], ci: [0x7A], format: diehl-scrambled}
    - {manufacturers: [DME, HYD], own_modes: true, id_last: true, factory_keys: [51728910E66D83F851728910E66D83F8]}
    # Sappel packs its address in yet another way, so the id is not the printed one.
    - {manufacturers: [SAP], own_modes: true}
    - {manufacturers: [SAP], ci: [0xA0, 0xA1, 0xA2, 0xA3, 0xA4, 0xA5, 0xA6, 0xA7], medium: water}
