// Package p1frame builds the text telegrams of a P1 port, for the demo and for tests.
package p1frame

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// Telegram returns a telegram with a CRC, as from DSMR 4 on. The
// identification is the first line without its slash.
func Telegram(identification string, lines ...string) []byte {
	text := body(identification, lines)
	return fmt.Appendf(text, "%04X\r\n", crc.ARC(text))
}

// Unchecked returns a telegram without a CRC, as in DSMR 2.2 and 3 and in
// IEC 62056-21 mode D.
func Unchecked(identification string, lines ...string) []byte {
	return append(body(identification, lines), "\r\n"...)
}

func body(identification string, lines []string) []byte {
	return fmt.Appendf(nil, "/%s\r\n\r\n%s\r\n!", identification, strings.Join(lines, "\r\n"))
}

// WithParity returns what a port set to 8N1 reads when text is sent as 7E1.
func WithParity(text []byte) []byte {
	read := make([]byte, len(text))
	for i, b := range text {
		read[i] = b | byte(bits.OnesCount8(b)&1)<<7
	}
	return read
}

// Household is the state of a three-phase DSMR 5 meter.
type Household struct {
	// ID is the equipment identifier as printed, such as E0044007382246019.
	ID   string
	Time time.Time
	// ImportWh and ExportWh hold tariffs 1 and 2.
	ImportWh, ExportWh [2]float64
	// PowerW and PhasePowerW are negative while the house feeds in.
	PowerW                          float64
	PhasePowerW, VoltageV, CurrentA [3]float64
	// GasID names the gas meter on channel 1; there is none if it is empty.
	GasID string
	GasM3 float64
	// GasTime is when the gas meter was last read; zero for the last five-minute mark.
	GasTime time.Time
	// Further are whole lines that only some countries' meters send.
	Further []string
}

// Telegram returns the meter's push. Energy has steps of 1 Wh, power 1 W,
// voltage 0.1 V, current 1 A and gas 0.001 m³.
func (h Household) Telegram() []byte {
	lines := []string{
		"1-3:0.2.8(50)",
		fmt.Sprintf("0-0:1.0.0(%s)", timestamp(h.Time)),
		fmt.Sprintf("0-0:96.1.1(%X)", h.ID),
		fmt.Sprintf("1-0:1.8.1(%010.3f*kWh)", h.ImportWh[0]/1000),
		fmt.Sprintf("1-0:1.8.2(%010.3f*kWh)", h.ImportWh[1]/1000),
		fmt.Sprintf("1-0:2.8.1(%010.3f*kWh)", h.ExportWh[0]/1000),
		fmt.Sprintf("1-0:2.8.2(%010.3f*kWh)", h.ExportWh[1]/1000),
		"0-0:96.14.0(0002)",
	}
	lines = slices.Concat(lines, h.Further, power(1, h.PowerW))
	lines = append(lines, "0-0:96.7.21(00004)", "1-0:99.97.0(0)(0-0:96.7.19)", "0-0:96.13.0()")
	for phase := range 3 {
		group := 20 * phase
		lines = append(lines,
			fmt.Sprintf("1-0:%d.7.0(%05.1f*V)", 32+group, h.VoltageV[phase]),
			fmt.Sprintf("1-0:%d.7.0(%03.0f*A)", 31+group, math.Abs(h.CurrentA[phase])))
		lines = append(lines, power(21+group, h.PhasePowerW[phase])...)
	}
	if h.GasID != "" {
		lines = append(lines,
			"0-1:24.1.0(003)",
			fmt.Sprintf("0-1:96.1.0(%X)", h.GasID),
			fmt.Sprintf("0-1:24.2.1(%s)(%09.3f*m3)", timestamp(cmp.Or(h.GasTime, h.Time.Truncate(5*time.Minute))), h.GasM3))
	}
	return Telegram(`ISK5\2M550T-1012`, lines...)
}

// power splits a signed power into an import and an export register.
func power(importGroup int, watts float64) []string {
	return []string{
		fmt.Sprintf("1-0:%d.7.0(%06.3f*kW)", importGroup, max(watts, 0)/1000),
		fmt.Sprintf("1-0:%d.7.0(%06.3f*kW)", importGroup+1, max(-watts, 0)/1000),
	}
}

func timestamp(t time.Time) string {
	if t.IsDST() {
		return t.Format("060102150405") + "S"
	}
	return t.Format("060102150405") + "W"
}
