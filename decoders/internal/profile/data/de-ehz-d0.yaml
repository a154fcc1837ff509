name: de-ehz-d0
countries: [DE]
operator: any
meters: The first eHZ of EMH and Hager, which push text
protocol: p1
port: optical (D0)
adapter: infrared reading head
line: 9600 7E1
key: None.
single_report: true
p1:
  kwh_without_unit: [EMH5, HAG5]
