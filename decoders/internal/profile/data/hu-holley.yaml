name: hu-holley
countries: [HU]
meters: Holley DTSD545
protocol: p1
port: P1 (RJ12)
adapter: P1 cable, which inverts the signal
line: 115200 8N1
key: None.
single_report: true
