package stick

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// im871a is IMST's iM871A:
// A5, flags and endpoint, id, length, payload, [timestamp], [signal], CRC.
type im871a struct{ mode string }

const (
	imStart = 0xA5

	imHasCRC, imHasSignal, imHasTime = 0x80, 0x40, 0x20
	imManagement, imRadio            = 1, 2

	imSetSettings, imIdentify = 0x03, 0x0F
	imTelegram                = 0x03

	imModule = 0x33
	// imBothModes is the first firmware that hears C1 and T1 at once.
	imBothModes = 0x14
)

var imModes = map[string]byte{"s1": 0x00, "t1": 0x03, "c1": 0x07, "c1t1": 0x0A}

func (*im871a) split(data []byte, paused bool) (int, message) {
	const header, timestamp, checksum = 4, 4, 2
	if data[0] != imStart {
		return 1, message{}
	}
	if len(data) < header {
		return incomplete(paused, false)
	}
	flags, endpoint, id, end := data[1], data[1]&0x0F, data[2], header+int(data[3])
	if flags&imHasCRC == 0 || endpoint != imManagement && endpoint != imRadio {
		return 1, message{}
	}
	isTelegram, size := endpoint == imRadio && id == imTelegram, end
	if flags&imHasTime != 0 {
		size += timestamp
	}
	if flags&imHasSignal != 0 {
		size++
	}
	if len(data) < size+checksum {
		return incomplete(paused, isTelegram)
	}
	switch sound := crc.X25(data[1:size]) == binary.LittleEndian.Uint16(data[size:]); {
	case !sound && isTelegram:
		return 1, badChecksum
	case !sound:
		return 1, message{}
	case !isTelegram:
		return size + checksum, message{answer: append([]byte{endpoint, id}, data[header:end]...)}
	}
	m := message{body: data[header:end]}
	if flags&imHasSignal != 0 {
		m.signal = math.Round(float64(data[size-1])*8/15 - 126.7)
	}
	return size + checksum, m
}

// ask returns the answer's payload.
func (*im871a) ask(s *session, id byte, payload ...byte) ([]byte, error) {
	request := append([]byte{imStart, imHasCRC | imManagement, id, byte(len(payload))}, payload...)
	answer, err := s.ask(binary.LittleEndian.AppendUint16(request, crc.X25(request[1:])), string([]byte{imManagement, id + 1}))
	if err != nil {
		return nil, err
	}
	return answer[2:], nil
}

func (d *im871a) identify(s *session) error {
	info, err := d.ask(s, imIdentify)
	if err != nil {
		return err
	}
	// The mode numbers mean other things on IMST's 169 MHz module.
	if len(info) < 3 || info[0] != imModule {
		return errors.New("the receiver is an IMST module, but no iM871A: use a supported stick")
	}
	d.mode = cmp.Or(s.Mode, "c1t1")
	if d.mode == "c1t1" && info[2] < imBothModes {
		if s.Mode != "" {
			return errors.New("the iM871A's firmware is too old to hear C1 and T1 at once: choose mode=t1 or mode=c1, or update it")
		}
		d.mode = "t1"
	}
	return nil
}

func (d *im871a) setMode(s *session) error {
	const inRAM, roleAndMode, collector, signalAndTime, on, off = 0x00, 0x03, 0x00, 0x30, 1, 0
	_, err := d.ask(s, imSetSettings, inRAM, roleAndMode, collector, imModes[d.mode], signalAndTime, on, off)
	return err
}
