package bus

import (
	"errors"
	"strconv"
	"time"
)

const (
	attempts = 3
	// A meter may offer further records for ever, so a poll takes at most this
	// many messages, in at most this many frames.
	maxMessages, maxFrames = 16, 128
	// maxAnswer is an echo and several of the longest frames. More is noise.
	maxAnswer = 1024
)

// How a meter can fail. Any other error is the connection's.
var (
	errSilent  = errors.New("no answer")
	errGarbled = errors.New("garbled answer")
)

func isMeterFault(err error) bool { return errors.Is(err, errSilent) || errors.Is(err, errGarbled) }

// Conn is the connection to a level converter. Read returns nothing if the
// wait is over.
type Conn interface {
	Read(wait time.Duration) ([]byte, error)
	Write([]byte) error
}

// Outcome is what a decoder made of an answer. Only it can look inside an
// encrypted one.
type Outcome struct {
	// Fragment says that the message goes on in the next frame, and More that
	// another message follows.
	Fragment, More bool
}

// Master asks the meters on one bus.
type Master struct {
	Conn Conn
	Baud int
	// Latency is what the way to the bus adds to the time for an answer, and
	// AckLatency what it adds for the single byte that a search waits for.
	Latency, AckLatency time.Duration
	// Answer takes each data frame.
	Answer func(frame []byte) Outcome
	// Garbled, if set, is called for each answer to a poll that is no frame.
	Garbled func()
}

func (m *Master) bitTimes(n int) time.Duration {
	return time.Duration(n) * time.Second / time.Duration(m.Baud)
}

// answerWindow is how long the standard lets a meter take to begin its answer.
func (m *Master) answerWindow() time.Duration { return m.bitTimes(330) + 50*time.Millisecond }

// exchange sends a request, and returns the first frame that is wanted.
func (m *Master) exchange(request []byte, latency time.Duration, wanted func(frame) bool) (frame, error) {
	const bitsPerByte = 11
	// Meters need a pause before a request.
	const pauseBits = 44
	if _, err := m.awaitSilence(m.bitTimes(pauseBits)); err != nil {
		return nil, err
	}
	if err := m.Conn.Write(request); err != nil {
		return nil, err
	}
	wait := m.bitTimes(len(request)*bitsPerByte) + m.answerWindow() + latency
	var buffer []byte
	failure := errSilent
	for total := 0; total < maxAnswer; {
		chunk, err := m.Conn.Read(wait)
		if err != nil {
			return nil, err
		}
		buffer, total = append(buffer, chunk...), total+len(chunk)
		for len(buffer) > 0 {
			f, n := cut(buffer)
			if n == 0 && len(chunk) > 0 {
				break
			}
			// Other sound frames are the converter's echo or a late answer.
			if buffer = buffer[max(n, 1):]; f == nil {
				failure = errGarbled
			} else if wanted(f) {
				return f, nil
			}
		}
		if len(chunk) == 0 {
			return nil, failure
		}
	}
	return nil, errGarbled
}

// awaitSilence drops what is left of earlier answers, and reports whether there was any.
func (m *Master) awaitSilence(length time.Duration) (dropped bool, err error) {
	for total := 0; total < maxAnswer; {
		chunk, err := m.Conn.Read(length)
		if err != nil || len(chunk) == 0 {
			return total > 0, err
		}
		total += len(chunk)
	}
	return true, nil
}

// insist repeats an exchange unchanged, so that a meter repeats its answer.
func (m *Master) insist(tries int, request []byte, wanted func(frame) bool) (f frame, err error) {
	for range tries {
		f, err = m.exchange(request, m.Latency, wanted)
		if errors.Is(err, errGarbled) && m.Garbled != nil {
			m.Garbled()
		}
		if !isMeterFault(err) {
			break
		}
	}
	return f, err
}

// read fetches all that the meter at a primary or secondary address has, and
// returns the id that it answered with. Tries is for getting a first answer.
func (m *Master) read(address string, tries int) (id string, err error) {
	target, err := m.call(address, tries)
	if err != nil {
		return "", err
	}
	// A selected meter answers under its primary address, whatever that is.
	wanted := func(f frame) bool {
		return f.isData() && (target == selected || target == anyMeter || f.address() == target)
	}
	control := byte(reqUD2 | fcb)
	for frames, messages := 0, 0; frames < maxFrames && messages < maxMessages; frames++ {
		f, err := m.insist(tries, short(control, target), wanted)
		if err != nil {
			return id, err
		}
		if frames == 0 {
			id = f.id()
		}
		outcome := m.Answer(f)
		if !outcome.Fragment && !outcome.More {
			break
		}
		if !outcome.Fragment {
			messages++
		}
		control, tries = control^fcb, attempts
	}
	return id, nil
}

// call makes a meter start at its first frame, and returns the address under
// which to ask for that.
func (m *Master) call(address string, tries int) (byte, error) {
	if len(address) == idDigits {
		_, err := m.insist(tries, selection(address), frame.isAck)
		return selected, err
	}
	primary, err := strconv.ParseUint(address, 10, 8)
	if err != nil {
		return 0, err
	}
	// Not every meter confirms the reset.
	if _, err := m.exchange(short(sndNKE, byte(primary)), m.Latency, frame.isAck); err != nil && !isMeterFault(err) {
		return 0, err
	}
	return byte(primary), nil
}
