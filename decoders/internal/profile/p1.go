package profile

// P1 is for meters that send their totals in kWh without a unit.
type P1 struct {
	// KWhWithoutUnit lists how their identifications start, after the slash.
	KWhWithoutUnit []string `yaml:"kwh_without_unit"`
	// PresentPeriod is the billing period that stands for now, if that is not 255.
	PresentPeriod *uint8 `yaml:"present_period"`
}
