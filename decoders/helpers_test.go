package decoders_test

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The key and the telegram of the DEV meter's document. The telegram's last two
// bytes are an Amber stick's signal and XOR.
const (
	keyText     = "F1046961A0FC34C200906266C1409E11"
	devTelegram = "3F44B6106987320001027A59003005" + "A7A88A648E15D98354C5DA547B32E1E6" +
		"FE2A20C2D7003798EBDF80E15FF90044" + "2481DF2AB3A0E2C3376A72B13AE0798E" + "57E6"
	devReading = "wmbus 18565"
)

var (
	key, _ = meter.ParseKey(keyText)
	keys   = anyMeter{{Key: key}}
	noon   = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
)

// recorder notes each telegram as its protocol and its energy or failure.
type recorder struct {
	*decoders.Decoder
	outcomes []string
	last     meter.Telegram
}

func newRecorder() *recorder {
	r := &recorder{}
	var err error
	r.Decoder, err = decoders.New(decoders.Options{Keys: keys}, func(t *meter.Telegram) {
		r.last = *t
		if t.Kind != meter.Fragment || t.Err != nil {
			r.outcomes = append(r.outcomes, outcome(t))
		}
	})
	if err != nil {
		panic(err)
	}
	return r
}

func outcome(t *meter.Telegram) string {
	if t.Err != nil {
		return t.Protocol + " " + string(t.Err.Reason)
	}
	if t.Kind == meter.Control {
		return t.Protocol + " control"
	}
	for _, v := range t.Values {
		if v.Quantity == meter.Energy && v.Direction == meter.Import {
			return fmt.Sprintf("%s %.0f", t.Protocol, v.Number)
		}
	}
	return t.Protocol + " empty"
}

func isReading(outcome string) bool { return outcome[len(outcome)-1] <= '9' }

func readings(outcomes []string) []string {
	return slices.DeleteFunc(slices.Clone(outcomes), func(o string) bool { return !isReading(o) })
}

func (r *recorder) write(chunks ...[]byte) *recorder {
	for _, chunk := range chunks {
		_, _ = r.Write(chunk)
	}
	return r
}

// read returns the outcomes of a whole stream.
func read(chunks ...[]byte) []string {
	r := newRecorder().write(chunks...)
	r.Flush()
	return r.outcomes
}

type failer interface {
	Helper()
	Errorf(format string, args ...any)
}

func expect(t failer, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("outcomes (-want +got):\n%s", diff)
	}
}

func radio(wattHours float64, security mbusframe.Security) mbusframe.Telegram {
	return mbusframe.Telegram{
		Meter:    mbusframe.Address{Manufacturer: "DEV", ID: 0x12345678, Version: 1, Type: mbusframe.Electricity},
		Security: security, Key: key.Bytes(), Access: byte(int(wattHours)), Counter: uint32(wattHours),
		Payload: mbusframe.Records(mbusframe.Energy(wattHours), mbusframe.Energy(7).Export(), mbusframe.Power(350), mbusframe.Power(0).Export()),
	}
}

func plainTelegram(wattHours float64) []byte { return radio(wattHours, mbusframe.Plain).Wireless() }

// amber frames a telegram as the stick does, with the signal byte if one is given.
func amber(telegram []byte, signal ...byte) []byte {
	framed := slices.Concat([]byte{0xFF, 0x03}, telegram, signal)
	framed[2] += byte(len(signal))
	var sum byte
	for _, b := range framed {
		sum ^= b
	}
	return append(framed, sum)
}

func withX25(start byte, content ...[]byte) []byte {
	covered := slices.Concat(content...)
	return binary.LittleEndian.AppendUint16(append([]byte{start}, covered...), crc.X25(covered))
}

// im871a and iu891a frame a telegram heard at -60 dBm.
func im871a(telegram []byte) []byte {
	return withX25(0xA5, []byte{0xE2, 0x03}, telegram, []byte{0x10, 0x27, 0, 0, 0x7D})
}

func iu891a(telegram []byte) []byte {
	framed := withX25(0, []byte{0x09, 0x20, 0xC0, 0xDB, 0x6D, 0x38, 0, 0, 2, 256 - 60}, telegram)
	escaped := strings.NewReplacer("\xC0", "\xDB\xDC", "\xDB", "\xDB\xDD").Replace(string(framed[1:]))
	return []byte("\xC0" + escaped + "\xC0")
}

func push(wattHours float64) dlmsframe.Readings {
	return dlmsframe.Readings{
		Cipher:      dlmsframe.Cipher{Title: [8]byte{'K', 'F', 'M', 1, 2, 3, 4, 5}, Counter: uint32(wattHours), Key: key.Bytes()},
		MeterNumber: "KFM0200000001", Time: noon, EnergyImport: wattHours, PowerImport: 350, Voltages: [3]float64{230, 231, 229},
	}
}

func plainAPDU(wattHours float64) []byte { return dlmsframe.TirolNotification(push(wattHours)) }

func cipheredAPDU(wattHours float64) []byte { return push(wattHours).Seal(plainAPDU(wattHours)) }

func smlFrame(wattHours float64) []byte {
	return smlframe.Household{Manufacturer: "EMH", Number: 1234, ImportWh: wattHours, PowerW: 350}.Frame()
}

func p1Telegram(wattHours float64) []byte {
	return p1frame.Household{ID: "E0044007382246019", Time: noon, ImportWh: [2]float64{wattHours, 1}}.Telegram()
}

// format is one way to send a reading.
type format struct {
	name, protocol string
	build          func(wattHours float64) []byte
	// header is how many bytes must be sound for damage to be recognised.
	header int
}

func (f format) reading(wattHours float64) string {
	return fmt.Sprintf("%s %.0f", f.protocol, wattHours)
}

var (
	checksummed = []format{
		{"wired", "mbus", func(wh float64) []byte { return radio(wh, mbusframe.Mode5).Wired() }, 7},
		{"format A", "wmbus", func(wh float64) []byte { return radio(wh, mbusframe.Mode5).FormatA() }, 13},
		{"amber", "wmbus", func(wh float64) []byte { return amber(radio(wh, mbusframe.Mode5).Wireless(), 0x1C) }, 13},
		{"hdlc", "dlms", func(wh float64) []byte { return dlmsframe.Burgenland(push(wh)) }, 14},
		{"sml", "sml", smlFrame, 8},
		{"p1", "p1", p1Telegram, 40},
		{"im871a", "wmbus", func(wh float64) []byte { return im871a(radio(wh, mbusframe.Mode5).Wireless()) }, 14},
	}
	// selfDelimiting are found in raw bytes.
	selfDelimiting = append([]format{
		{name: "format B", protocol: "wmbus", build: func(wh float64) []byte { return radio(wh, mbusframe.Mode7).FormatB() }},
		{name: "iu891a", protocol: "wmbus", build: func(wh float64) []byte { return iu891a(radio(wh, mbusframe.Mode5).Wireless()) }},
		{name: "segments", protocol: "dlms", build: func(wh float64) []byte { return dlmsframe.Tirol(push(wh)) }},
		{name: "ciphered apdu", protocol: "dlms", build: cipheredAPDU},
		{name: "plain apdu", protocol: "dlms", build: plainAPDU},
		{name: "p1 with parity", protocol: "p1", build: func(wh float64) []byte { return p1frame.WithParity(p1Telegram(wh)) }},
	}, checksummed...)
	allFormats = append([]format{
		{name: "no CRCs", protocol: "wmbus", build: func(wh float64) []byte { return radio(wh, mbusframe.Mode5).Wireless() }},
		{name: "no CRCs, plain", protocol: "wmbus", build: plainTelegram},
	}, selfDelimiting...)
)

// sample returns a reading of 1000 Wh in the format of this name.
func sample(name string) []byte {
	return allFormats[slices.IndexFunc(allFormats, func(f format) bool { return f.name == name })].build(1000)
}

func hexLine(data []byte) []byte { return fmt.Appendf(nil, "%X\n", data) }

func hexRows(data []byte, width int) (rows []byte) {
	for row := range slices.Chunk(data, width) {
		rows = fmt.Appendf(rows, "% x\r\n", row)
	}
	return rows
}

func flipped(data []byte, at int, mask byte) []byte {
	data = slices.Clone(data)
	data[at] ^= mask
	return data
}
