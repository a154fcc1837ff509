name: no-kaifa
countries: [NO, SE]
meters: Kaifa MA304, MA105
protocol: dlms
port: HAN (M-Bus on RJ45)
adapter: M-Bus slave to USB
line: 2400 8E1
key: None. Ask the grid company to switch the HAN port on.
dlms:
  match:
    - {has: [{prefix: KFM_001}]}
  scales: {energy: 1, reactive_energy: 1, power: 1, reactive_power: 1, voltage: 0.1, current: 0.001}
  layouts:
    # Every two seconds. Other meters push a lone number too, but count their messages.
    - manufacturers: [KFM]
      invoke_id: 0x40000000
      elements:
        - {type: u32, obis: 1-0:1.7.0}
    # Every ten seconds, on three phases and on one.
    - elements:
        - {type: string, prefix: KFM_001, obis: 1-1:0.2.129}
        - {type: string, obis: 0-0:96.1.0}
        - {type: string, obis: 0-0:96.1.7}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:3.7.0}
        - {type: u32, obis: 1-0:4.7.0}
        - {type: u32, obis: 1-0:31.7.0}
        - {type: u32, obis: 1-0:51.7.0}
        - {type: u32, obis: 1-0:71.7.0}
        - {type: u32, obis: 1-0:32.7.0}
        - {type: u32, obis: 1-0:52.7.0}
        - {type: u32, obis: 1-0:72.7.0}
    - elements:
        - {type: string, prefix: KFM_001, obis: 1-1:0.2.129}
        - {type: string, obis: 0-0:96.1.0}
        - {type: string, obis: 0-0:96.1.7}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:3.7.0}
        - {type: u32, obis: 1-0:4.7.0}
        - {type: u32, obis: 1-0:31.7.0}
        - {type: u32, obis: 1-0:32.7.0}
    # Every hour, on three phases and on one.
    - elements:
        - {type: string, prefix: KFM_001, obis: 1-1:0.2.129}
        - {type: string, obis: 0-0:96.1.0}
        - {type: string, obis: 0-0:96.1.7}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:3.7.0}
        - {type: u32, obis: 1-0:4.7.0}
        - {type: u32, obis: 1-0:31.7.0}
        - {type: u32, obis: 1-0:51.7.0}
        - {type: u32, obis: 1-0:71.7.0}
        - {type: u32, obis: 1-0:32.7.0}
        - {type: u32, obis: 1-0:52.7.0}
        - {type: u32, obis: 1-0:72.7.0}
        - {type: string, size: 12, obis: 0-0:1.0.0}
        - {type: u32, obis: 1-0:1.8.0}
        - {type: u32, obis: 1-0:2.8.0}
        - {type: u32, obis: 1-0:3.8.0}
        - {type: u32, obis: 1-0:4.8.0}
    - elements:
        - {type: string, prefix: KFM_001, obis: 1-1:0.2.129}
        - {type: string, obis: 0-0:96.1.0}
        - {type: string, obis: 0-0:96.1.7}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:3.7.0}
        - {type: u32, obis: 1-0:4.7.0}
        - {type: u32, obis: 1-0:31.7.0}
        - {type: u32, obis: 1-0:32.7.0}
        - {type: string, size: 12, obis: 0-0:1.0.0}
        - {type: u32, obis: 1-0:1.8.0}
        - {type: u32, obis: 1-0:2.8.0}
        - {type: u32, obis: 1-0:3.8.0}
        - {type: u32, obis: 1-0:4.8.0}
    # The same from a meter with current transformers, whose totals have 64 bits.
    - elements:
        - {type: string, prefix: KFM_001, obis: 1-1:0.2.129}
        - {type: string, obis: 0-0:96.1.0}
        - {type: string, obis: 0-0:96.1.7}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:3.7.0}
        - {type: u32, obis: 1-0:4.7.0}
        - {type: u32, obis: 1-0:31.7.0}
        - {type: u32, obis: 1-0:51.7.0}
        - {type: u32, obis: 1-0:71.7.0}
        - {type: u32, obis: 1-0:32.7.0}
        - {type: u32, obis: 1-0:52.7.0}
        - {type: u32, obis: 1-0:72.7.0}
        - {type: string, size: 12, obis: 0-0:1.0.0}
        - {type: u64, obis: 1-0:1.8.0}
        - {type: u64, obis: 1-0:2.8.0}
        - {type: u64, obis: 1-0:3.8.0}
        - {type: u64, obis: 1-0:4.8.0}
    - elements:
        - {type: string, prefix: KFM_001, obis: 1-1:0.2.129}
        - {type: string, obis: 0-0:96.1.0}
        - {type: string, obis: 0-0:96.1.7}
        - {type: u32, obis: 1-0:1.7.0}
        - {type: u32, obis: 1-0:2.7.0}
        - {type: u32, obis: 1-0:3.7.0}
        - {type: u32, obis: 1-0:4.7.0}
        - {type: u32, obis: 1-0:31.7.0}
        - {type: u32, obis: 1-0:32.7.0}
        - {type: string, size: 12, obis: 0-0:1.0.0}
        - {type: u64, obis: 1-0:1.8.0}
        - {type: u64, obis: 1-0:2.8.0}
        - {type: u64, obis: 1-0:3.8.0}
        - {type: u64, obis: 1-0:4.8.0}
