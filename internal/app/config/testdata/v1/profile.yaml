name: my-meter
protocol: dlms
line: 2400 8E1
