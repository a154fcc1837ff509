name: si-ljubljana
countries: [SI]
operator: Elektro Ljubljana
meters: Iskraemeco AM550 (its single-phase and short lists rest on one report each)
protocol: dlms
port: P1 (RJ12)
adapter: P1 cable, which inverts the signal
line: 38400 8N1
key: None.
dlms:
  scales: {energy: 1, reactive_energy: 1, power: 1, reactive_power: 1, voltage: 0.1, current: 0.01}
  layouts:
    # Every few seconds.
    - elements:
        - {type: string, prefix: ISK, obis: 0-0:42.0.0}
        - {type: string}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:3.7.0}
        - {type: u32, obis: 1-0:4.7.0}
        - {type: u16, obis: 1-0:32.7.0}
        - {type: u16, obis: 1-0:52.7.0}
        - {type: u16, obis: 1-0:72.7.0}
        - {type: u16, obis: 1-0:31.7.0}
        - {type: u16, obis: 1-0:51.7.0}
        - {type: u16, obis: 1-0:71.7.0}
        - {type: u32, obis: 1-0:21.7.0}
        - {type: u32, obis: 1-0:41.7.0}
        - {type: u32, obis: 1-0:61.7.0}
        - {type: u32, obis: 1-0:22.7.0}
        - {type: u32, obis: 1-0:42.7.0}
        - {type: u32, obis: 1-0:62.7.0}
    # Every quarter of an hour.
    - elements:
        - {type: string, prefix: ISK, obis: 0-0:42.0.0}
        - {type: string}
        - {type: enum, obis: 0-0:96.3.10} # the breaker
        - {type: string, obis: 0-0:96.14.0} # the tariff
        - {type: u32, obis: 1-0:1.8.0}
        - {type: u32, obis: 1-0:1.8.1}
        - {type: u32, obis: 1-0:1.8.2}
        - {type: u32, obis: 1-0:2.8.0}
        - {type: u32, obis: 1-0:2.8.1}
        - {type: u32, obis: 1-0:2.8.2}
        - {type: u32, obis: 1-0:3.8.0}
        - {type: u32, obis: 1-0:4.8.0}
    # On one phase. This list and those below rest on one report each.
    - elements:
        - {type: string, prefix: ISK, obis: 0-0:42.0.0}
        - {type: string}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:3.7.0}
        - {type: u32, obis: 1-0:4.7.0}
        - {type: u16, obis: 1-0:32.7.0}
        - {type: u32, obis: 1-0:21.7.0}
        - {type: u32, obis: 1-0:22.7.0}
    # With the current.
    - elements:
        - {type: string, prefix: ISK, obis: 0-0:42.0.0}
        - {type: string}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:3.7.0}
        - {type: u32, obis: 1-0:4.7.0}
        - {type: u16, obis: 1-0:32.7.0}
        - {type: u16, obis: 1-0:31.7.0}
        - {type: u32, obis: 1-0:21.7.0}
        - {type: u32, obis: 1-0:22.7.0}
    # Power and totals.
    - elements:
        - {type: string, prefix: ISK, obis: 0-0:42.0.0}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:1.8.0}
        - {type: u32, obis: 1-0:1.8.1}
        - {type: u32, obis: 1-0:1.8.2}
        - {type: u32, obis: 1-0:2.8.0}
        - {type: u32, obis: 1-0:2.8.1}
        - {type: u32, obis: 1-0:2.8.2}
    # Totals alone.
    - elements:
        - {type: string, size: 8}
        - {type: u8}
        - {type: u32, obis: 1-0:1.8.0}
        - {type: u32, obis: 1-0:2.8.0}
