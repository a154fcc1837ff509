package bus

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/meterid"
)

// maxNamed bounds the addresses in one sentence.
const maxNamed = 10

// Schedule is the meters that are polled, and how each has fared.
type Schedule struct {
	meters []polled
	// unusable are listed ids that cannot be a secondary address.
	unusable []string
}

type polled struct {
	address string
	fault   error
}

var secondaryAddress = regexp.MustCompile(`^[0-9A-F]{8}$`)

// NewSchedule polls the addresses, and the listed meters by their ids.
func NewSchedule(addresses, listed []string) *Schedule {
	s := &Schedule{}
	addresses = slices.Clone(addresses)
	for _, id := range listed {
		if address := fmt.Sprintf("%08s", meterid.Fold(id)); !secondaryAddress.MatchString(address) {
			s.unusable = append(s.unusable, fmt.Sprintf("%q", id))
		} else if !slices.Contains(addresses, address) {
			addresses = append(addresses, address)
		}
	}
	// Primary addresses go first: their answers tell which ids need no poll.
	slices.SortStableFunc(addresses, func(a, b string) int { return cmp.Compare(len(a)/idDigits, len(b)/idDigits) })
	for _, address := range addresses {
		s.meters = append(s.meters, polled{address: address})
	}
	return s
}

// Poll asks each meter once, and reports whether any answered. Its error is
// the connection's.
func (s *Schedule) Poll(m *Master) (answered bool, err error) {
	heard := map[string]bool{}
	for i := range s.meters {
		meter := &s.meters[i]
		if heard[meter.address] {
			meter.fault = nil
			continue
		}
		// A dead meter costs the others one short wait a round.
		tries := attempts
		if errors.Is(meter.fault, errSilent) {
			tries = 1
		}
		id, err := m.read(meter.address, tries)
		if err != nil && !isMeterFault(err) {
			return answered, err
		}
		meter.fault, answered = err, answered || err == nil
		heard[id] = true
	}
	return answered, nil
}

// Advice says which meters fail and what to do; it is empty if none does.
func (s *Schedule) Advice() string {
	if len(s.meters)+len(s.unusable) == 0 {
		return "there is no meter to poll: put addresses into poll=, or list meters with this source and their id; `smartmeter_exporter scan` can search the bus"
	}
	var silent, garbled, sentences []string
	for _, meter := range s.meters {
		if errors.Is(meter.fault, errSilent) {
			silent = append(silent, meter.address)
		} else if meter.fault != nil {
			garbled = append(garbled, meter.address)
		}
	}
	add := func(format string, addresses []string) {
		if len(addresses) > maxNamed {
			addresses = append(addresses[:maxNamed], fmt.Sprintf("and %d more", len(addresses)-maxNamed))
		}
		if len(addresses) > 0 {
			sentences = append(sentences, fmt.Sprintf(format, strings.Join(addresses, ", ")))
		}
	}
	add("no meter answers at address %s: check the address, the wiring and the baud rate, and whether the meter limits how often it is read", silent)
	add("the answers at address %s are garbled: if two meters share the address, poll them by their 8-digit ids; else check the wiring and the baud rate", garbled)
	add("the id %s is no M-Bus address: give the 8 digits, or put the meter's primary address into poll=", s.unusable)
	return strings.Join(sentences, "; ")
}
