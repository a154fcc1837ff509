package tic

import (
	"bytes"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/ticframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const id = "ADCO 031762000001"

func read(data []byte) string {
	if verdict, size := Scan(data); verdict != frame.Whole || size != len(data) {
		return "refused"
	}
	var t meter.Telegram
	if NewDecoder(&frame.Env{Registers: true, Explain: true}).Frame(data, &t); t.Err != nil || strings.Contains(fmt.Sprint(t), "PRM") {
		return "refused"
	}
	var values []string
	for _, v := range t.Values {
		values = append(values, fmt.Sprint(v.Quantity, "/", v.Tariff, "=", v.Number))
	}
	return strings.Join(values, " ")
}

func samples() map[string][]byte {
	return map[string][]byte{
		"energy/1=5 energy/2=7 apparent_power/0=270 active_tariff/0=2 energy/0=12": ticframe.Historic(id, "OPTARIF HC..", "HCHC 000000005", "HCHP 000000007", "PTEC HP..", "PAPP 00270"),
		"energy/0=9 energy/1=9 energy/0=4 voltage/0=230": ticframe.Standard(
			"ADSC\t031762000001", "DATE\tH260107175810\t", "EAST\t000000009", "EASF01\t000000009", "EASF02\t000000000", "EAIT\t000000004", "URMS1\t230", "PRM\t00000000000001"),
		"apparent_power/0=270": ticframe.Historic(id, "OPTARIF HC..", "HCHC 000000005", "PAPP 00270"),
		"current/0=1":          ticframe.Standard("ADSC\t031762000001", "EASF01\t000000009", "IRMS1\t001"),
		"refused":              ticframe.Historic(id, "OPTARIF BASE", "BASE 19575"),
	}
}

func TestFramesWithAndWithoutParity(t *testing.T) {
	for want, data := range samples() {
		withParity := bytes.Clone(data)
		for i, b := range data {
			withParity[i] |= byte(bits.OnesCount8(b)%2) << 7
		}
		if read(data) != want || read(withParity) != want {
			t.Errorf("got %q and %q, want %q", read(data), read(withParity), want)
		}
	}
}

func TestNoFlippedBitGivesAnotherNumber(t *testing.T) {
	for want, data := range samples() {
		for bit := 8; bit < 8*len(data); bit++ {
			damaged := bytes.Clone(data)
			damaged[bit/8] ^= 1 << (bit % 8)
			for value := range strings.FieldsSeq(read(damaged)) {
				if value != "refused" && !slices.Contains(strings.Fields(want), value) {
					t.Errorf("bit %d of %q gives %s", bit, data, value)
				}
			}
		}
	}
}

func FuzzGroups(f *testing.F) {
	f.Add(id + "|OPTARIF BBR(|BBRHCJB 000000005|PTEC HCJB")
	f.Add("ADSC\t031762000001|EAST\t000000009|SMAXSN\tH260107175810\t00010")
	f.Fuzz(func(t *testing.T, text string) {
		groups := strings.Split(text, "|")
		for _, data := range [][]byte{ticframe.Historic(groups...), ticframe.Standard(groups...), []byte("\x02" + text)} {
			if got := read(data); strings.Contains(got, "=-") {
				t.Errorf("got %s", got)
			}
		}
	})
}
