package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

const (
	keyText      = "F1046961A0FC34C200906266C1409E11"
	otherKeyText = "5A5A5A5A5A5A5A5A5A5A5A5A5A5A5A5A"
	joulesPerWh  = 3600
)

var (
	key      = []byte("\xF1\x04\x69\x61\xA0\xFC\x34\xC2\x00\x90\x62\x66\xC1\x40\x9E\x11")
	otherKey = bytes.Repeat([]byte{0x5A}, 16)
)

func household(key []byte, counter uint32, wattHours float64) dlmsframe.Readings {
	return dlmsframe.Readings{
		Cipher:      dlmsframe.Cipher{Title: [8]byte{'K', 'F', 'M', 0x10, 0x20, 0, 0, 1}, Counter: counter, Key: key},
		MeterNumber: "1KFM0200000001", Time: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC),
		EnergyImport: wattHours, EnergyExport: 2500, ReactiveEnergyImport: 70, ReactiveEnergyExport: 900,
		PowerImport: 1234, Voltages: [3]float64{230.1, 231.2, 229.9}, Currents: [3]float64{1.5, 2.25, 1.61},
	}
}

// radioMeter numbers its telegrams, so that no two are copies.
type radioMeter struct{ mbusframe.Telegram }

func newRadioMeter(id uint32, medium byte, security mbusframe.Security, key []byte) *radioMeter {
	return &radioMeter{mbusframe.Telegram{Meter: mbusframe.Address{Manufacturer: "ABC", ID: id, Version: 1, Type: medium}, Security: security, Key: key}}
}

// line returns the next telegram as a receiver prints it.
func (m *radioMeter) line(records ...mbusframe.Record) []byte {
	m.Access++
	m.Counter++
	m.Payload = mbusframe.Records(records...)
	return fmt.Appendf(nil, "%X\n", m.Wireless())
}

// result is what a command left behind.
type result struct {
	out, err string
	status   int
}

func runCommand(t *testing.T, command *exec.Cmd, stdin string) result {
	t.Helper()
	var out, complaints strings.Builder
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &out, &complaints
	if err := command.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return result{out.String(), complaints.String(), command.ProcessState.ExitCode()}
}

func want(t *testing.T, page testkit.Metrics, selector string, value float64) {
	t.Helper()
	if err := page.Check(selector, value); err != nil {
		t.Error(err)
	}
}

func wantNone(t *testing.T, page testkit.Metrics, selector string) {
	t.Helper()
	if found := page.Select(selector); len(found) > 0 {
		t.Errorf("unwanted series: %v", found)
	}
}

// waitForQuery waits until Prometheus answers with this sum.
func waitForQuery(t *testing.T, p *testkit.Prometheus, query string, sum float64) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if got := p.Query(t, query); len(got) == 0 || got.Sum() != sum {
			return fmt.Errorf("%s = %v, want %v", query, got, sum)
		}
		return nil
	})
}
