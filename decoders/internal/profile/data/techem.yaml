name: techem
meters: Techem radio 3 and 4 water meters, compact V and vario 4 heat meters, data III heat cost allocators (version 39 with type C3, and 27 with 43, rest on one report each)
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: None for these; newer Techem meters are OMS and need one.
mbus:
  models:
    # Totals are the last billing period's reading plus the use since.
    - manufacturers: [TCH]
      versions: [0x70, 0x74, 0x95]
      device_types: [0x62, 0x72]
      ci: [0xA0, 0xA1, 0xA2]
      layout:
        fields:
          - {at: [3, 7], size: 2, coding: little, vif: 0x15}
          - {at: [3], size: 2, coding: little, vif: 0x15, past: true, date_at: 1, date_coding: techem}
    - manufacturers: [TCH]
      versions: [0x50]
      device_types: [0x72]
      ci: [0xA2]
      layout:
        fields:
          - {at: [4], size: 3, coding: little, vif: 0x15}
    # Version 39 shows GJ where its type is C3. That it counts MJ, as version 27 does, rests on one report.
    - manufacturers: [TCH]
      versions: [0x39]
      device_types: [0xC3]
      ci: [0xA0, 0xA1, 0xA2]
      layout:
        fields:
          - {at: [3, 7], size: 3, coding: little, vif: 0x0E}
          - {at: [3], size: 3, coding: little, vif: 0x0E, past: true, date_at: 1, date_coding: techem}
    - manufacturers: [TCH]
      versions: [0x27]
      device_types: [0x43]
      ci: [0xA0, 0xA1, 0xA2]
      layout:
        fields:
          - {at: [3, 7], size: 3, coding: little, vif: 0x06}
          - {at: [3], size: 3, coding: little, vif: 0x06, past: true, date_at: 1, date_coding: techem}
    - manufacturers: [TCH]
      versions: [0x22, 0x39, 0x45]
      device_types: [0x04, 0x43, 0xC3]
      ci: [0xA0, 0xA1, 0xA2]
      layout:
        fields:
          - {at: [3, 7], size: 3, coding: little, vif: 0x06}
          - {at: [3], size: 3, coding: little, vif: 0x06, past: true, date_at: 1, date_coding: techem}
    - manufacturers: [TCH]
      versions: [0x27]
      device_types: [0x04, 0xC3]
      ci: [0xA0, 0xA1, 0xA2]
      layout:
        # Whether these are third bytes of the numbers is not known.
        expect: {5: "00", 9: "00"}
        fields:
          - {at: [3, 7], size: 2, coding: little, vif: 0x0E}
          - {at: [3], size: 2, coding: little, vif: 0x0E, past: true, date_at: 1, date_coding: techem}
    # An allocator starts each billing period at 0.
    - manufacturers: [TCH]
      versions: [0x64]
      device_types: [0x80]
      ci: [0xA0, 0xA1, 0xA2]
      layout:
        fields:
          - {at: [7], size: 2, coding: little, vif: 0x6E}
          - {at: [3], size: 2, coding: little, vif: 0x6E, past: true, date_at: 1, date_coding: techem}
    - manufacturers: [TCH]
      versions: [0x69]
      device_types: [0x80]
      ci: [0xA0, 0xA1, 0xA2]
      layout:
        fields:
          - {at: [7], size: 2, coding: little, vif: 0x6E}
          - {at: [3], size: 2, coding: little, vif: 0x6E, past: true, date_at: 1, date_coding: techem}
          - {at: [9], size: 2, coding: little, vif: 0x65, optional: true}
          - {at: [11], size: 2, coding: little, vif: 0x59, optional: true}
      records:
        - {header: 07 65, quantity: room_temperature}
        - {header: 07 59, quantity: radiator_temperature}
    - manufacturers: [TCH]
      versions: [0x94]
      device_types: [0x80]
      ci: [0xA0, 0xA1, 0xA2]
      layout:
        fields:
          - {at: [7], size: 2, coding: little, vif: 0x6E}
          - {at: [3], size: 2, coding: little, vif: 0x6E, past: true, date_at: 1, date_coding: techem}
          - {at: [10], size: 2, coding: little, vif: 0x65, optional: true}
          - {at: [12], size: 2, coding: little, vif: 0x59, optional: true}
      records:
        - {header: 07 65, quantity: room_temperature}
        - {header: 07 59, quantity: radiator_temperature}
    - {manufacturers: [TCH], device_types: [0x62], medium: warm_water}
    - {manufacturers: [TCH], device_types: [0x72], medium: water}
    - {manufacturers: [TCH], device_types: [0x43, 0xC3], medium: heat}
    - {manufacturers: [TCH], device_types: [0x80], medium: heat_cost_allocator}
