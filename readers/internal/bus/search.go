package bus

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// maxClashes ends a search on a bus where every request seems to be answered.
const maxClashes = 8

var errNoisy = errors.New("the bus answers every request with noise: check the wiring, the level converter and the baud rate, and that no other master is on it")

// Search returns one address for each meter that it finds: its id, or else its
// primary address. Clash is told of an id that several meters have. After an
// error, the addresses are those found until then.
func (m *Master) Search(clash func(id string)) ([]string, error) {
	s := &search{Master: m, clash: clash}
	err := s.below("")
	for primary := 0; primary <= lastPrimary && err == nil; primary++ {
		err = s.tryPrimary(byte(primary))
	}
	return s.found, err
}

type search struct {
	*Master
	clash   func(id string)
	clashes int
	found   []string
}

// below finds the meters whose id begins with prefix.
func (s *search) below(prefix string) error {
	mask := prefix + strings.Repeat("F", idDigits-len(prefix))
	answers, err := s.probe(selection(mask))
	if answers == 0 {
		return err
	}
	if len(prefix) == idDigits {
		return s.takeExact(mask)
	}
	if answers == 1 {
		if err := s.takeOnlyOne(prefix); !isMeterFault(err) {
			return err
		}
	}
	before := len(s.found) + s.clashes
	for _, digit := range "0123456789ABCDE" {
		// Hex digits are rare: they are tried only while a collision is unexplained.
		if digit == 'A' && len(s.found)+s.clashes-before >= 2 {
			break
		}
		if err := s.below(prefix + string(digit)); err != nil {
			return err
		}
	}
	return nil
}

// takeOnlyOne takes the meter that is selected, unless there are several. Their
// acknowledgements can pass for one, and their answers now and then for a frame,
// so an id counts only once a meter answers to it.
func (s *search) takeOnlyOne(prefix string) error {
	f, err := s.exchange(short(reqUD2|fcb, selected), s.Latency, frame.isData)
	if err != nil {
		return err
	}
	if another, err := s.awaitSilence(s.answerWindow()); err != nil {
		return err
	} else if another || f.id() == "" || !strings.HasPrefix(f.id(), prefix) {
		return errGarbled
	}
	return s.take(f.id())
}

// probe returns 0 if nothing answers, and 2 if more than one meter is sure to.
// It waits out the time for an answer, since a slow meter may follow a quick one.
func (s *search) probe(request []byte) (answers int, err error) {
	switch _, err := s.exchange(request, s.AckLatency, frame.isAck); {
	case errors.Is(err, errSilent):
		return 0, nil
	case isMeterFault(err):
		return 1, nil
	case err != nil:
		return 0, err
	}
	switch another, err := s.awaitSilence(s.answerWindow()); {
	case err != nil:
		return 0, err
	case another:
		return 2, nil
	}
	return 1, nil
}

// take reads a meter, and notes its address if it has given any answer.
func (s *search) take(address string) error {
	id, err := s.read(address, attempts)
	if err == nil || id != "" && isMeterFault(err) {
		s.found = append(s.found, address)
		return nil
	}
	return err
}

func (s *search) takeExact(id string) error {
	err := s.take(id)
	if !isMeterFault(err) {
		return err
	}
	if s.clashes++; s.clashes > maxClashes {
		return errNoisy
	}
	s.clash(id)
	return nil
}

// tryPrimary finds a meter that selection did not.
func (s *search) tryPrimary(primary byte) error {
	if answers, err := s.probe(short(sndNKE, primary)); answers == 0 {
		return err
	}
	f, err := s.insist(attempts, short(reqUD2|fcb, primary), func(f frame) bool { return f.isData() && f.address() == primary })
	if err == nil && !slices.Contains(s.found, f.id()) {
		err = s.take(strconv.Itoa(int(primary)))
	}
	if isMeterFault(err) {
		return nil // New meters all have address 0, and were found by their ids.
	}
	return err
}
