package meter

// Alarms is a set of conditions that a meter reports about itself.
type Alarms uint8

// The conditions in an M-Bus status byte.
const (
	Busy Alarms = 1 << iota
	ApplicationError
	AbnormalCondition
	LowBattery
	PermanentError
	TemporaryError
)

// Names lists the conditions in the set, as the alarm label spells them.
func (a Alarms) Names() []string {
	return namesOfBits(uint32(a), "busy", "application_error", "abnormal_condition", "low_battery", "permanent_error", "temporary_error")
}

// Hazards is a set of the alarms that makers define for their own models.
type Hazards uint32

// The hazards.
const (
	Leak Hazards = 1 << iota
	Burst
	Dry
	ReverseFlow
	Tamper
	Frost
	Smoke
)

// Names lists the hazards in the set, as the alarm label spells them.
func (h Hazards) Names() []string {
	return namesOfBits(uint32(h), "leak", "burst", "dry", "reverse_flow", "tamper", "frost", "smoke")
}

func namesOfBits(set uint32, all ...string) []string {
	var names []string
	for bit, name := range all {
		if set&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return names
}
