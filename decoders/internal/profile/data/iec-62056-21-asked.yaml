name: iec-62056-21-asked
operator: any
meters: Older electricity meters, and heat meters such as the Landis+Gyr UH50 and T550 (ask them with request=iec62056-21)
protocol: p1
port: optical (D0)
adapter: infrared reading head
key: None.
