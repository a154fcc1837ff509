package words

import (
	"slices"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestCureFitsTheKindOfMeter(t *testing.T) {
	for _, c := range []struct {
		reason                       meter.Reason
		protocol, medium, has, lacks string
	}{
		{meter.WrongKey, "dlms", "", "GUEK", "delivery note"},
		{meter.MissingKey, "p1", "electricity", "grid operator", "--key-file"},
		{meter.WrongKey, "wmbus", "water", "delivery note", "GUEK"},
		{meter.MissingKey, "wmbus", "heat", "--key-file", "grid operator"},
		{meter.MissingKey, "mbus", "electricity", "grid operator", "GUEK"},
		{meter.UnsupportedMode, "wmbus", "gas", "OMS", "DLMS"},
		{meter.UnsupportedMode, "dlms", "", "DLMS", "OMS"},
		{meter.Checksum, "wmbus", "", "antenna", "cable"},
		{meter.WrongKey, "", "", "does not fit", "GUEK"},
	} {
		if got := Cure(c.reason, c.protocol, c.medium); !strings.Contains(got, c.has) || strings.Contains(got, c.lacks) {
			t.Errorf("%s, %s, %s: %s", c.reason, c.protocol, c.medium, got)
		}
	}
}

func TestEveryHazardHasAdvice(t *testing.T) {
	for hazard := meter.Leak; hazard.Names() != nil; hazard <<= 1 {
		if got := AlarmAdvice(0, hazard); len(got) != 1 {
			t.Errorf("%s: %q", hazard.Names(), got)
		}
	}
}

func TestAlarms(t *testing.T) {
	if got := Alarms(meter.LowBattery, meter.Leak|meter.ReverseFlow); !slices.Equal(got, []string{"leak", "reverse flow", "low battery"}) {
		t.Errorf("got %q", got)
	}
}
