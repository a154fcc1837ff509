package meter

// Value is a current reading of a meter's main unit. Anything that the
// quantities and qualifiers here cannot say exactly is a Register.
type Value struct {
	Quantity Quantity
	// Direction is set for Energy, ReactiveEnergy, Power, ReactivePower and
	// ApparentPower, and only there.
	Direction Direction
	// Tariff counts from 1 and is set only for active energy; 0 is the total.
	Tariff uint8
	// Phase is 1 to 3 for voltage and current, and for the active power of one
	// phase; otherwise 0. A single-phase meter is on phase 1.
	Phase  uint8
	Unit   Unit
	Number float64
}

// Quantity is what a value measures.
type Quantity uint8

// The quantities, each with the units it comes in.
const (
	Energy              Quantity = iota + 1 // WattHour or Joule
	ReactiveEnergy                          // VarHour
	Power                                   // Watt
	ReactivePower                           // Var
	Voltage                                 // Volt
	Current                                 // Ampere
	Frequency                               // Hertz
	PowerFactor                             // Unitless
	Volume                                  // CubicMeter
	Flow                                    // CubicMeterPerHour
	FlowTemperature                         // Celsius
	ReturnTemperature                       // Celsius
	ExternalTemperature                     // Celsius
	Humidity                                // Percent
	HeatCostAllocation                      // Unitless
	CoolingEnergy                           // WattHour or Joule; of a meter that counts heat too
	ReverseVolume                           // CubicMeter; what has flowed backwards
	NetEnergy                               // WattHour or Joule; import less export, so it may fall
	ApparentPower                           // VoltAmpere
	AverageDemand                           // Watt; the mean import in the running quarter of an hour
	PeakDemand                              // Watt; the highest such mean in the billing period
	ActiveTariff                            // Unitless; counts from 1
	BatteryRemaining                        // Day
	BatteryLevel                            // Percent
	BatteryVoltage                          // Volt
	Pressure                                // Bar
	CarbonDioxide                           // PartsPerMillion
	RoomTemperature                         // Celsius
	RadiatorTemperature                     // Celsius
)

var quantityNames = [...]string{
	Energy: "energy", ReactiveEnergy: "reactive_energy", Power: "power", ReactivePower: "reactive_power",
	Voltage: "voltage", Current: "current", Frequency: "frequency", PowerFactor: "power_factor",
	Volume: "volume", Flow: "flow", FlowTemperature: "flow_temperature", ReturnTemperature: "return_temperature",
	ExternalTemperature: "external_temperature", Humidity: "humidity", HeatCostAllocation: "heat_cost_allocation",
	CoolingEnergy: "cooling_energy", ReverseVolume: "reverse_volume", NetEnergy: "net_energy",
	ApparentPower: "apparent_power", AverageDemand: "average_demand", PeakDemand: "peak_demand", ActiveTariff: "active_tariff",
	BatteryRemaining: "battery_remaining", BatteryLevel: "battery_level", BatteryVoltage: "battery_voltage",
	Pressure: "pressure", CarbonDioxide: "carbon_dioxide", RoomTemperature: "room_temperature", RadiatorTemperature: "radiator_temperature",
}

// String returns the name that configuration files, profiles and JSON use.
func (q Quantity) String() string { return nameOf(quantityNames[:], uint8(q)) }

// UnmarshalText is the inverse of String.
func (q *Quantity) UnmarshalText(text []byte) error {
	index, err := indexOf(quantityNames[:], "quantity", string(text))
	*q = Quantity(index)
	return err
}

// Direction is the way that energy flows, seen from the customer.
type Direction uint8

// The directions.
const (
	Import Direction = iota + 1
	Export
	// Net is a signed power: positive for import, negative for export.
	Net
)

var directionNames = [...]string{Import: "import", Export: "export", Net: "net"}

// String returns the name that profiles and JSON use.
func (d Direction) String() string { return nameOf(directionNames[:], uint8(d)) }

// UnmarshalText is the inverse of String.
func (d *Direction) UnmarshalText(text []byte) error {
	index, err := indexOf(directionNames[:], "direction", string(text))
	*d = Direction(index)
	return err
}

// Unit is the unit of a Value's number.
type Unit uint8

// The units.
const (
	Unitless Unit = iota
	WattHour
	Joule
	VarHour
	Watt
	Var
	Volt
	Ampere
	Hertz
	CubicMeter
	CubicMeterPerHour
	Celsius
	Percent
	VoltAmpere
	Day
	Bar
	PartsPerMillion
)

var unitSymbols = [...]string{
	WattHour: "Wh", Joule: "J", VarHour: "varh", Watt: "W", Var: "var", Volt: "V", Ampere: "A", Hertz: "Hz",
	CubicMeter: "m³", CubicMeterPerHour: "m³/h", Celsius: "°C", Percent: "%",
	VoltAmpere: "VA", Day: "d", Bar: "bar", PartsPerMillion: "ppm",
}

// String returns the unit's symbol.
func (u Unit) String() string { return nameOf(unitSymbols[:], uint8(u)) }
