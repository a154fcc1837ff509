package dlms

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	df "github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// hdlcWith builds a frame from its addresses and control byte.
func hdlcWith(header string, information []byte) []byte {
	length := 2 + len(header) + 2
	if information != nil {
		length += len(information) + 2
	}
	body := append(binary.BigEndian.AppendUint16(nil, uint16(0xA000|length)), header...)
	if body = binary.LittleEndian.AppendUint16(body, crc.X25(body)); information != nil {
		body = append(body, information...)
		body = binary.LittleEndian.AppendUint16(body, crc.X25(body))
	}
	return slices.Concat([]byte{hdlcFlag}, body, []byte{hdlcFlag})
}

func TestHDLCHeaders(t *testing.T) {
	// The number is two flags and two escapes, which are data like any other.
	const watts = 0x7E7D7E7D
	for name, header := range map[string]string{
		"one-byte addresses": "\x2B\x21\x13", "two-byte destination": "\xCE\xFF\x03\x13",
		"two-byte source and an I frame": "\x01\x02\x01\x10", "four-byte source": "\xCF\x00\x02\x00\x23\x03",
	} {
		t.Run(name, func(t *testing.T) {
			wantValues(t, newPort(t).send(hdlcWith(header, append([]byte(df.LLC), list(power(watts))...))), values{"power import": watts})
		})
	}
}

func TestHDLCWithoutLLCHeader(t *testing.T) {
	wantValues(t, newPort(t).send(df.HDLCFrame(list(power(5)), false)), values{"power import": 5})
}

func TestHDLCControlFrames(t *testing.T) {
	for name, data := range map[string][]byte{
		"SNRM":      hdlcWith("\x03\x21\x93", nil),
		"a request": hdlcWith("\x03\x21\x10", []byte(llcCommand+"\xC0\x01\xC1")),
	} {
		if got := newPort(t).send(data); got.Kind != meter.Control || got.Err != nil {
			t.Errorf("%s gave %+v", name, got)
		}
	}
}

func TestScannersWaitForTheWholeFrame(t *testing.T) {
	plain := df.TirolNotification(household)
	hdlc := df.HDLC(plain)
	for name, c := range map[string]struct {
		scan frame.Scanner
		data []byte
	}{"HDLC": {ScanHDLC, hdlc[:len(hdlc)-1]}, "plain": {ScanAPDU, plain}, "ciphered": {ScanAPDU, household.Seal(plain)}} {
		for n := 1; n < len(c.data); n++ {
			if verdict, _ := c.scan(c.data[:n]); verdict != frame.NeedMore {
				t.Fatalf("%s: verdict %d after %d bytes", name, verdict, n)
			}
		}
		if verdict, length := c.scan(slices.Concat(c.data, c.data)); verdict != frame.Whole || length != len(c.data) {
			t.Errorf("%s: verdict %d and %d bytes, want %d", name, verdict, length, len(c.data))
		}
	}
}

func TestEveryFlippedBitFailsAnHDLCFrame(t *testing.T) {
	const checksumsFrom = 6
	sound := df.Burgenland(household)
	for bit := range 8 * (len(sound) - 1) {
		data := append(bytes.Clone(sound), make([]byte, lengthMask)...)
		data[bit/8] ^= 1 << (bit % 8)
		if verdict, _ := ScanHDLC(data); verdict == frame.Whole || bit/8 >= checksumsFrom && verdict != frame.Damaged {
			t.Errorf("bit %d: verdict %d", bit, verdict)
		}
	}
}

func TestScanAPDUTakesOnlyWhatAMeterCouldSend(t *testing.T) {
	changed := func(data []byte, at int, b byte) []byte {
		data[at] = b
		return data
	}
	sealed := func() []byte { return cipherOf("KFM").Seal(list(power(1))) }
	for name, data := range map[string][]byte{
		"reserved invoke bits":    changed(list(power(1)), 1, 0x01),
		"month 13":                changed(list(power(1)), 8, 13),
		"a date of 11 bytes":      changed(list(power(1)), 5, 11),
		"no list":                 df.Notification(1, noon, df.Uint32(1)),
		"a lone undated number":   df.Notification(1, time.Time{}, df.Structure(df.Uint32(1))),
		"a title of 7 bytes":      changed(sealed(), 1, 7),
		"no protection":           changed(sealed(), 11, 0x00),
		"suite 9":                 changed(sealed(), 11, 0x29),
		"no room for a text":      changed(sealed(), 10, 5),
		"longer than any message": cipherOf("KFM").Seal(make([]byte, maxMessage))[:40],
	} {
		if verdict, _ := ScanAPDU(data); verdict != frame.None {
			t.Errorf("%s: verdict %d", name, verdict)
		}
	}
	plain := df.TirolNotification(household)
	if verdict, _ := ScanAPDU(changed(plain, len(plain)-2, 0x55)); verdict != frame.Damaged {
		t.Errorf("a long list that breaks: verdict %d", verdict)
	}
}

func TestNoiseIsNoNotification(t *testing.T) {
	noise := make([]byte, 4<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	// Every place is given the first byte, so this stands for a gigabyte of noise.
	for at := range len(noise) - maxMessage {
		kept := noise[at]
		noise[at] = tagNotification
		if verdict, length := ScanAPDU(noise[at:]); verdict != frame.None {
			t.Fatalf("verdict %d for %X", verdict, noise[at:at+length])
		}
		noise[at] = kept
	}
}

func TestIsSegment(t *testing.T) {
	segment := df.MBusSegments(list(power(1)), df.MBusSegmentSize)[0]
	variable := bytes.Clone(segment)
	variable[mbusCIOffset] = 0x72
	if !IsSegment(segment) || IsSegment(variable) || IsSegment([]byte{0x10, 0x40, 0xF0, 0x30, 0x16}) {
		t.Error("only a long frame with a CI up to 1F is a segment")
	}
}

func TestSegmentWhoseLFieldOverflows(t *testing.T) {
	segments := df.MBusSegments(household.Seal(df.TirolNotification(household)), 252)
	if segments[0][1] != 1 {
		t.Fatalf("L is %d", segments[0][1])
	}
	wantValues(t, newPort(t).send(segments...), householdValues)
}
