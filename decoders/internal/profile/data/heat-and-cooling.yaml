name: heat-and-cooling
meters: Cooling energy of Diehl Sharky 774 and Apator Elf 2
protocol: wmbus
port: radio, 868 MHz
adapter: wireless M-Bus stick or RTL-SDR
key: Ask the metering company for it, if the meter encrypts.
mbus:
  models:
    - {manufacturers: [DME], versions: [0x41], device_types: [0x0D], cooling_in: tariff}
    - {manufacturers: [APA], versions: [0x42], device_types: [0x0D], cooling_in: subunit}
