package words

import (
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Cure says what a failure means and what to do, as it suits a meter of this protocol
// and medium. Either may be empty.
func Cure(reason meter.Reason, protocol, medium string) string {
	var (
		radio = protocol == "wmbus"
		// A grid operator hands out the key of a customer port. Other keys come with the meter.
		customerPort = protocol == "dlms" || protocol == "p1"
		mbus         = radio || protocol == "mbus"
		delivered    = mbus && medium != "electricity"
	)
	switch {
	case reason == meter.MissingKey && customerPort:
		return "The meter encrypts its data, and no key is set for it. Ask your grid operator for the key of the customer port, which is often called GUEK. Pass it with --key, or put it in the configuration."
	case reason == meter.MissingKey && delivered:
		return "The meter encrypts its data, and no key is set for it. Ask the company that supplied or reads the meter for its key. Pass one key with --key, or a list of keys with --key-file."
	case reason == meter.WrongKey && customerPort:
		return "The key does not fit this meter. Compare it with the key from your grid operator. If you got two keys, use the encryption key (GUEK), not the authentication key (GAK)."
	case reason == meter.WrongKey && delivered:
		return "The key does not fit this meter. Each meter has a key of its own, so compare the id and the key with the delivery note."
	case reason == meter.UnsupportedMode && mbus:
		return "The meter uses a kind of encryption that is not supported. Ask its supplier to set it to OMS mode 5, 7 or 10."
	case reason == meter.UnsupportedMode && customerPort:
		return "The meter uses a kind of encryption that is not supported. Ask your grid operator for DLMS suite 0 or 1 without compression."
	case reason == meter.Checksum && radio:
		return "The frame was damaged on the air. A few are normal. If there are many, move the antenna."
	}
	return reason.Cure()
}

// Alarms names what a meter has raised, its hazards first, as in "leak" and "low battery".
func Alarms(alarms meter.Alarms, hazards meter.Hazards) []string {
	names := append(hazards.Names(), alarms.Names()...)
	for i, name := range names {
		names[i] = Plain(name)
	}
	return names
}

var hazardAdvice = []struct {
	hazard   meter.Hazards
	sentence string
}{
	{meter.Smoke, "The detector reports smoke. Check the room at once."},
	{meter.Burst, "The meter reports a burst: a very high flow that does not stop. Close the valve, and look for a broken pipe."},
	{meter.Leak, "The meter reports a leak: the flow never stops. Look for a running toilet or a dripping tap."},
	{meter.Frost, "The meter reports frost. Protect it and its pipe from the cold."},
	{meter.Dry, "The meter reports that its pipe is dry. Check that the valve before it is open."},
	{meter.ReverseFlow, "The meter reports a flow in the wrong direction. Check that it is fitted the right way round."},
	{meter.Tamper, "The meter reports that it was opened, removed or disturbed. Check its seal and its mounting."},
}

// AlarmAdvice says what each raised alarm means and what to do, the most urgent first.
func AlarmAdvice(alarms meter.Alarms, hazards meter.Hazards) []string {
	var advice []string
	for _, a := range hazardAdvice {
		if hazards&a.hazard != 0 {
			advice = append(advice, a.sentence)
		}
	}
	if alarms != 0 {
		advice = append(advice, "The meter reports: "+strings.Join(Alarms(alarms, 0), ", ")+". If this lasts, tell the company that looks after it.")
	}
	return advice
}
