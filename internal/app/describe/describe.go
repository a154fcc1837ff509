// Package describe says what a meter is in its owner's words, the same on the
// status page and in a scan. What it does not know it returns unchanged.
package describe

import (
	"cmp"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var (
	protocols = map[string]string{"wmbus": "Wireless M-Bus", "mbus": "Wired M-Bus", "dlms": "DLMS", "sml": "SML", "p1": "P1"}
	schemes   = map[string]string{
		"mode5": "OMS mode 5", "mode7": "OMS mode 7", "mode10": "OMS mode 10", "ell_ctr": "AES-CTR", "gcm": "AES-GCM",
		"predecrypted": "removed by the receiver",
	}
	// leading are what a meter is billed by or, for a sensor, built for.
	leading = []meter.Quantity{meter.Energy, meter.Volume, meter.HeatCostAllocation, meter.ExternalTemperature}
)

// Protocol names a telegram's protocol.
func Protocol(protocol string) string { return cmp.Or(protocols[protocol], protocol) }

// Encryption names a security scheme.
func Encryption(scheme string) string { return cmp.Or(schemes[scheme], scheme) }

// Words spells out a label's value, such as a medium or an alarm.
func Words(label string) string { return strings.ReplaceAll(label, "_", " ") }

// CompareValues orders values for reading: totals before tariffs, import before export.
func CompareValues(a, b meter.Value) int {
	return cmp.Or(cmp.Compare(a.Quantity, b.Quantity), cmp.Compare(a.Tariff, b.Tariff),
		cmp.Compare(a.Direction, b.Direction), cmp.Compare(a.Phase, b.Phase))
}

// MainValue returns the value that a meter's own display shows first, if it is there.
func MainValue(values []meter.Value) (meter.Value, bool) {
	sorted := slices.SortedFunc(slices.Values(values), CompareValues)
	for _, quantity := range leading {
		if i := slices.IndexFunc(sorted, func(v meter.Value) bool { return v.Quantity == quantity }); i >= 0 {
			return sorted[i], true
		}
	}
	return meter.Value{}, false
}
