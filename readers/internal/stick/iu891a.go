package stick

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// iu891a is IMST's iU891A-XL: endpoint, id, payload and CRC, in SLIP frames.
type iu891a struct{ settings []byte }

const (
	slipEnd = 0xC0

	iuRadio                                = 0x09
	iuGetSettings, iuSetActive, iuTelegram = 0x01, 0x03, 0x20

	// iuLongestFrame is the longest telegram with every byte escaped.
	iuLongestFrame = 2 * (2 + 8 + 256 + 2)
)

var (
	iuModes = map[string]byte{"s1": 1, "t1": 2, "c1t1": 3, "c1": 5}

	slipEscape   = strings.NewReplacer("\xC0", "\xDB\xDC", "\xDB", "\xDB\xDD")
	slipUnescape = strings.NewReplacer("\xDB\xDC", "\xC0", "\xDB\xDD", "\xDB")
)

func (*iu891a) split(data []byte, paused bool) (int, message) {
	// After the id come a time, two bytes on encryption, packet info, signal and L.
	const signalAt, bodyAt, checksum = 9, 11, 2
	isTelegram := bytes.HasPrefix(data, []byte{iuRadio, iuTelegram})
	end := bytes.IndexByte(data, slipEnd)
	if end < 0 {
		n, m := incomplete(paused || len(data) > iuLongestFrame, isTelegram)
		return n * len(data), m
	}
	frame := []byte(slipUnescape.Replace(string(data[:end])))
	size := len(frame) - checksum
	switch sound := size >= 2 && crc.X25(frame[:size]) == binary.LittleEndian.Uint16(frame[size:]); {
	case !sound && isTelegram:
		return end + 1, badChecksum
	case !sound:
		return end + 1, message{}
	case !isTelegram:
		return end + 1, message{answer: frame[:size]}
	case size < bodyAt:
		return end + 1, cutShort
	}
	return end + 1, message{body: frame[bodyAt:size], signal: float64(int8(frame[signalAt]))}
}

// ask returns the answer's payload, or false if its status is a refusal.
func (*iu891a) ask(s *session, id byte, payload []byte) ([]byte, bool, error) {
	const wakeUp = 30
	frame := append([]byte{iuRadio, id}, payload...)
	frame = binary.LittleEndian.AppendUint16(frame, crc.X25(frame))
	request := append(bytes.Repeat([]byte{slipEnd}, wakeUp), slipEscape.Replace(string(frame))...)
	answer, err := s.ask(append(request, slipEnd), string([]byte{iuRadio, id + 1}))
	if err != nil || len(answer) < 3 {
		return nil, false, err
	}
	return answer[3:], answer[2] == 0, nil
}

func (d *iu891a) identify(s *session) error {
	const size, addressFilter, reportTelegrams = 11, 0x01, 0x02
	settings, ok, err := d.ask(s, iuGetSettings, nil)
	if err != nil {
		return err
	}
	if !ok || len(settings) < size {
		return errors.New("the receiver does not give its settings as an iU891A-XL does: check receiver=")
	}
	settings[1] = settings[1]&^addressFilter | reportTelegrams
	d.settings = settings
	return nil
}

func (d *iu891a) setMode(s *session) error {
	mode := cmp.Or(s.Mode, "c1t1")
	d.settings[0] = iuModes[mode]
	_, ok, err := d.ask(s, iuSetActive, d.settings)
	if err == nil && !ok {
		return refusedMode(mode)
	}
	return err
}
