package stick

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"errors"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// cul is a CUL or nanoCUL with culfw. It prints a telegram as a line: b, Y for
// frame format B, the frame as on air in hex, then link quality and signal.
type cul struct{ mode string }

// culLongestLine is above the 583 characters of the longest telegram.
const culLongestLine = 1024

// culModes holds the command and its answer. There is no mode for C1 alone.
var culModes = map[string]struct{ command, answer string }{
	"s1": {"brs", "SMODE"}, "t1": {"brt", "TMODE"}, "c1": {"brc", "CMODE"}, "c1t1": {"brc", "CMODE"},
}

var (
	culCutOff = damaged(meter.Truncated, "the CUL cut a telegram off; its firmware needs a larger buffer for this meter")
	culBadCRC = damaged(meter.Checksum, "a block of the telegram fails its CRC")
)

func (*cul) split(data []byte, _ bool) (int, message) {
	end := bytes.IndexByte(data, '\n')
	if end < 0 {
		if len(data) > culLongestLine {
			return len(data), message{}
		}
		return 0, message{}
	}
	line := bytes.TrimSpace(data[:end])
	digits, isTelegram := bytes.CutPrefix(line, []byte("b"))
	if !isTelegram {
		return end + 1, message{answer: line}
	}
	digits, formatB := bytes.CutPrefix(digits, []byte("Y"))
	// What comes before a bad digit is kept, and then found too short.
	frame, _ := hex.AppendDecode(nil, digits)
	if len(frame) == 0 || frame[0] < shortestTelegram {
		return end + 1, culCutOff
	}
	return end + 1, culTelegram(frame, blockSizes(int(frame[0]), formatB))
}

// blockSizes returns how many bytes each link CRC covers.
func blockSizes(length int, formatB bool) []int {
	const firstA, laterA, firstB = 10, 16, 126
	if formatB { // L counts the CRCs.
		if rest := length + 1 - (firstB + 2) - 2; rest > 0 {
			return []int{firstB, rest}
		}
		return []int{length + 1 - 2}
	}
	sizes := []int{firstA}
	for rest := length + 1 - firstA; rest > 0; rest -= laterA {
		sizes = append(sizes, min(rest, laterA))
	}
	return sizes
}

func culTelegram(frame []byte, blocks []int) message {
	var telegram []byte
	for _, size := range blocks {
		if len(frame) < size+2 {
			return culCutOff
		}
		if crc.EN13757(frame[:size]) != binary.BigEndian.Uint16(frame[size:]) {
			return culBadCRC
		}
		telegram, frame = append(telegram, frame[:size]...), frame[size+2:]
	}
	m := message{body: telegram[1:]}
	if len(frame) == 2 {
		m.signal = chipconSignal(frame[1])
	}
	return m
}

func (d *cul) identify(s *session) error {
	d.mode = cmp.Or(s.Mode, "c1t1")
	version, err := s.ask([]byte("V\r\n"), "V ")
	// Boards with culfw have many names. This other firmware answers in the same form.
	if err == nil && bytes.Contains(bytes.ToUpper(version), []byte("SIGNAL")) {
		return errors.New("the receiver's firmware is not culfw: flash culfw with wireless M-Bus, or check receiver=")
	}
	return err
}

func (d *cul) setMode(s *session) error {
	const appendSignal = "X21\r\n"
	mode := culModes[d.mode]
	answer, err := s.ask([]byte(appendSignal+mode.command+"\r\n"), mode.answer, "OFF", "? ("+mode.command)
	switch {
	case err != nil:
		return err
	case answer[0] == '?':
		return errors.New("the CUL's firmware was built without wireless M-Bus: flash a culfw that has HAS_MBUS")
	case string(answer) != "OFF":
		return nil
	case s.Mode == "" && d.mode != "t1":
		d.mode = "t1"
		return d.setMode(s)
	}
	return refusedMode(d.mode)
}
