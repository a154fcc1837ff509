name: fr-linky-standard
countries: [FR]
operator: Enedis
meters: Linky in standard mode
protocol: tic
port: TIC (terminals I1 and I2)
adapter: TIC to USB
line: 9600 7E1
key: None.
