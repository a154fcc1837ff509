name: fr-linky-historic
countries: [FR]
operator: Enedis
meters: Linky in historic mode, and older electronic meters
protocol: tic
port: TIC (terminals I1 and I2)
adapter: TIC to USB
line: 1200 7E1
key: None.
