name: de-holley
countries: [DE]
operator: any
meters: Holley DTZ541, DTZ251, EHZ541, AS2020
protocol: sml
port: optical (INFO)
adapter: infrared reading head
line: 9600 8N1
key: None. For power and for fractions of a kWh, ask the metering company for the PIN, enter it at the meter and set InF to on.
sml:
  manufacturer: HLY
  sign_in_status: true
