package tic

import (
	"slices"
	"strconv"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// meaning is what a label stands for. The checksum misses four lost zeros, so
// each number must have exactly its width.
type meaning struct {
	width int
	value meter.Value
}

func energy(direction meter.Direction, tariff uint8) meaning {
	return meaning{9, meter.Value{Quantity: meter.Energy, Direction: direction, Tariff: tariff, Unit: meter.WattHour}}
}

func apparent(direction meter.Direction) meaning {
	return meaning{5, meter.Value{Quantity: meter.ApparentPower, Direction: direction, Unit: meter.VoltAmpere}}
}

// contract is the indexes of one historic option, in the order of their tariffs,
// and the names of these tariffs while they run.
type contract struct{ indexes, periods []string }

func contractOf(option []byte) contract {
	switch string(option[:min(len(option), 3)]) {
	case "HC.":
		return contract{[]string{"HCHC", "HCHP"}, []string{"HC..", "HP.."}}
	case "EJP":
		return contract{[]string{"EJPHN", "EJPHPM"}, []string{"HN..", "PM.."}}
	case "BBR":
		return contract{
			[]string{"BBRHCJB", "BBRHPJB", "BBRHCJW", "BBRHPJW", "BBRHCJR", "BBRHPJR"},
			[]string{"HCJB", "HPJB", "HCJW", "HPJW", "HCJR", "HPJR"},
		}
	}
	return contract{}
}

// meaningOf has the width 0 for a label that is only a register.
func meaningOf(label string, c contract) meaning {
	switch label {
	case "BASE", "EAST":
		return energy(meter.Import, 0)
	case "EAIT":
		return energy(meter.Export, 0)
	case "PAPP", "SINSTS":
		return apparent(meter.Import)
	case "SINSTI":
		return apparent(meter.Export)
	case "NTARF":
		return meaning{2, meter.Value{Quantity: meter.ActiveTariff}}
	case "IINST":
		label = "IINST1"
	}
	if at := slices.Index(c.indexes, label); at >= 0 {
		return energy(meter.Import, uint8(at+1))
	}
	name := strings.TrimRight(label, "0123456789")
	switch n, _ := strconv.Atoi(label[len(name):]); {
	case name == "EASF" && n >= 1 && n <= 10:
		return energy(meter.Import, uint8(n))
	case n < 1 || n > 3:
	case name == "IINST" || name == "IRMS":
		return meaning{3, meter.Value{Quantity: meter.Current, Phase: uint8(n), Unit: meter.Ampere}}
	case name == "URMS":
		return meaning{3, meter.Value{Quantity: meter.Voltage, Phase: uint8(n), Unit: meter.Volt}}
	}
	return meaning{}
}

// registerUnit is the unit of a number that is no main value. Other labels hold text.
func registerUnit(label string) (unit string, isNumber bool) {
	switch strings.TrimRight(label, "0123456789-") {
	case "EASD":
		return "Wh", true
	case "ERQ":
		return "varh", true
	case "SINSTS", "SINST", "SMAXSN", "SMAXIN":
		return "VA", true
	case "PMAX", "CCASN", "CCAIN":
		return "W", true
	case "IMAX", "ISOUSC", "ADPS", "ADIR":
		return "A", true
	case "UMOY":
		return "V", true
	case "PREF", "PCOUP":
		return "kVA", true
	}
	return "", false
}
