//go:build linux

package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
)

// The number of values in each kind of frame.
const (
	smlValues   = 13
	mode5Values = 4
	tirolValues = 12
)

func smlFrame() []byte {
	return smlframe.Household{
		Manufacturer: "EMH", Number: 12345678, Seconds: 86400, ImportWh: 1234567.8, ExportWh: 4321.9, PowerW: 650.25,
		PhasePowerW: [3]float64{100, 500, 50.25}, VoltageV: [3]float64{230.1, 231, 229.9}, CurrentA: [3]float64{0.43, 2.17, 0.22}, FrequencyHz: 49.9,
	}.Frame()
}

// tirolPush is encrypted under the key of meter 0.
func tirolPush(sequence int) []byte {
	return dlmsframe.Tirol(dlmsframe.Readings{
		Cipher:      dlmsframe.Cipher{Title: [8]byte{'K', 'F', 'M', 0x10, 0x20, 0, 0, 1}, Counter: uint32(1 + sequence), Key: keyOf(0)},
		MeterNumber: "1KFM0200000001", Time: time.Date(2026, 1, 1, 0, 0, 5*sequence, 0, time.UTC),
		EnergyImport: float64(1234567 + sequence), EnergyExport: 4321, ReactiveEnergyImport: 765, ReactiveEnergyExport: 89, PowerImport: 650,
		Voltages: [3]float64{230.1, 231, 229.9}, Currents: [3]float64{0.43, 2.17, 0.22},
	})
}

// mode5Telegram is a heat meter's four records with the link CRCs of format A.
// No two of one meter are alike, so none is dropped as a copy.
func mode5Telegram(meter, sequence int) []byte {
	id, _ := strconv.ParseUint(idOf(meter), 16, 32)
	return mbusframe.Telegram{
		Meter:  mbusframe.Address{Manufacturer: "KAM", ID: uint32(id), Version: 1, Type: mbusframe.Heat},
		Access: byte(sequence), Security: mbusframe.Mode5, Key: keyOf(meter),
		Payload: mbusframe.Records(
			mbusframe.Energy(1234567), mbusframe.Volume(285.427), mbusframe.Power(float64(1000+sequence/256)), mbusframe.FlowTemperature(61.5)),
	}.FormatA()
}

// estate is a number of listed meters that send in turn.
type estate struct{ meters, sent int }

// next returns the telegrams that follow the ones so far.
func (e *estate) next(count int) [][]byte {
	telegrams := make([][]byte, count)
	for i := range telegrams {
		// A prime stride keeps the order on air apart from that in memory.
		const stride = 7919
		telegrams[i] = mode5Telegram(e.sent%e.meters*stride%e.meters, e.sent/e.meters)
		e.sent++
	}
	return telegrams
}

// keyFile lists the meters, each with a name and a key of its own.
func (e *estate) keyFile(dir string) (path string, err error) {
	text := []byte("id,key,name\n")
	for meter := range e.meters {
		text = fmt.Appendf(text, "%s,%X,flat-%d\n", idOf(meter), keyOf(meter), meter)
	}
	path = filepath.Join(dir, fmt.Sprintf("keys-%d.csv", e.meters))
	return path, os.WriteFile(path, text, 0o600)
}

func idOf(meter int) string { return strconv.Itoa(10_000_000 + meter) }

func keyOf(meter int) []byte {
	sum := sha256.Sum256([]byte(idOf(meter)))
	return sum[:16]
}
