name: lt-eso
countries: [LT]
operator: ESO
meters: Meters with a P1 port
protocol: p1
port: P1 (RJ12)
adapter: P1 cable, which inverts the signal
line: 115200 8N1
key: None.
single_report: true
