name: pafal
operator: any
meters: Pafal 20EC3 (ask it with request=iec62056-21&baud=300)
protocol: p1
port: optical (D0)
adapter: infrared reading head
key: None.
single_report: true
p1:
  kwh_without_unit: [PAF]
  present_period: 0
