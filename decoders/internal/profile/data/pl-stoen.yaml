name: pl-stoen
countries: [PL]
operator: Stoen
meters: Kaifa MA309M
protocol: p1
port: P1 (RJ12)
adapter: P1 cable, which inverts the signal
line: 115200 8N1
key: Ask the operator for both keys. Only the authentication key shows whether a telegram is damaged.
single_report: true
