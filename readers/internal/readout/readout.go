// Package readout asks a meter for its data by IEC 62056-21, in mode A, B or C.
// It can only read: no message that it sends opens the programming mode.
package readout

import (
	"bytes"
	"cmp"
	"errors"
	"math/bits"
	"regexp"
	"time"
)

const (
	stx, etx, ack = 0x02, 0x03, 0x06
	parityBit     = 0x80
	// OpeningBaud is the rate at which every meter listens.
	OpeningBaud = 300
	maxReadout  = 16000
	maxGreeting = 1024

	// reaction is how long either side waits before it answers.
	reaction = 200 * time.Millisecond
	// silence is twice what the standard allows, since a meter that has missed the
	// acknowledgement starts at the opening rate only after that.
	silence = 3 * time.Second
)

// WakeUp is what goes before the request, for a meter that sleeps to save its battery.
type WakeUp string

// The ways to wake a meter.
const (
	None WakeUp = "none"
	// Short is 40 NUL with the request straight after, as Landis+Gyr's heat meters want it.
	Short WakeUp = "short"
	// Long is the standard's: NUL for 2.2 s, and then 1.5 s of quiet.
	Long WakeUp = "long"
)

// The ways in which asking fails.
var (
	ErrSilent    = errors.New("the meter does not answer: check that the reading head sits the right way round on its window; if the meter needs its number, add address=")
	ErrNoData    = errors.New("the meter says who it is, but no data follows: add baud=300, which keeps the speed from changing")
	ErrCut       = errors.New("the meter's answer breaks off: check that the reading head sits firmly, or add baud=300")
	ErrFixedRate = errors.New("the meter changes its speed unasked, which a bridge on TCP cannot follow: put its reading head on a USB port")
)

// Conn is a port or a bridge.
type Conn interface {
	Read(wait time.Duration) ([]byte, error)
	Write([]byte) error
}

// Asker asks one meter.
type Asker struct {
	Conn Conn
	// Baud is the rate that the line has between readouts. SetBaud is nil if it
	// cannot change, and Keep says that it should not.
	Baud    int
	SetBaud func(int) error
	Keep    bool
	Address string
	// Answered is called as soon as the meter has woken up.
	Answered func()

	heard []byte
}

// Ask returns the identification and the data, as the meter has sent them.
func (a *Asker) Ask(wakeUp WakeUp) (readout []byte, err error) {
	identification, err := a.greet(wakeUp)
	if err != nil {
		return nil, err
	}
	a.Answered()
	baud, err := a.agree(identification)
	if err != nil {
		return nil, err
	}
	if baud != a.Baud {
		if err := a.SetBaud(baud); err != nil {
			return nil, err
		}
		defer func() { err = cmp.Or(a.SetBaud(a.Baud), err) }()
	}
	data, err := a.receive()
	return append(identification, data...), err
}

func (a *Asker) onWire(characters int) time.Duration {
	const bitsEach = 10
	return time.Duration(characters*bitsEach) * time.Second / time.Duration(a.Baud)
}

// listen keeps what arrives until there is enough, or the time is over.
func (a *Asker) listen(span time.Duration, isEnough func() bool) error {
	for end := time.Now().Add(span); !isEnough() && time.Now().Before(end); {
		chunk, err := a.Conn.Read(time.Until(end))
		if err != nil {
			return err
		}
		a.heard = append(a.heard, chunk[:min(len(chunk), maxReadout+1-len(a.heard))]...)
	}
	return nil
}

func (a *Asker) pause(span time.Duration) error { return a.listen(span, func() bool { return false }) }

// text is what was heard, without the parity that a bridge set to 8N1 leaves in.
func (a *Asker) text() []byte {
	text := bytes.Clone(a.heard)
	for i := range text {
		text[i] &^= parityBit
	}
	return text
}

// identificationLine cannot be the request, which a reading head may hear too.
var identificationLine = regexp.MustCompile(`/[A-Za-z]{3}[ -~]+\r\n`)

func (a *Asker) greet(wakeUp WakeUp) (identification []byte, err error) {
	request := []byte("/?" + a.Address + "!\r\n")
	if a.Address == "#" { // Landis+Gyr's heat meters then add their present values.
		request = []byte("/#!\r\n")
	}
	switch wakeUp {
	case Short:
		request = append(make([]byte, 40), request...)
	case Long:
		const noise, quiet = 2200 * time.Millisecond, 1600 * time.Millisecond
		if err := cmp.Or(a.Conn.Write(make([]byte, noise/a.onWire(1))), a.pause(noise+quiet)); err != nil {
			return nil, err
		}
	}
	a.heard = a.heard[:0]
	if err := a.Conn.Write(request); err != nil {
		return nil, err
	}
	const longestLine = 32
	var at []int
	err = a.listen(a.onWire(len(request)+longestLine)+silence/2, func() bool {
		at = identificationLine.FindIndex(a.text())
		return at != nil || len(a.heard) > maxGreeting
	})
	if err != nil || at == nil {
		return nil, cmp.Or(err, ErrSilent)
	}
	identification, a.heard = bytes.Clone(a.heard[at[0]:at[1]]), a.heard[at[1]:]
	return identification, nil
}

// agree returns the rate at which the data will come, when it is time to change to it.
func (a *Asker) agree(identification []byte) (baud int, err error) {
	switch offer := identification[4] &^ parityBit; {
	case offer >= 'A' && offer <= 'F': // Mode B
		if baud = 2 * OpeningBaud << (offer - 'A'); a.SetBaud == nil {
			return a.Baud, nil
		}
		return baud, nil
	case offer >= '0' && offer <= '6': // Mode C
		if baud = OpeningBaud << (offer - '0'); a.SetBaud == nil || a.Keep {
			baud, offer = a.Baud, '0'+byte(min(bits.Len(uint(a.Baud/OpeningBaud))-1, 6))
		}
		isQuick := identification[3]&^parityBit >= 'a'
		return baud, a.acknowledge(offer, isQuick)
	}
	return a.Baud, nil
}

// acknowledge returns when the message has left, since a change of rate would garble it.
func (a *Asker) acknowledge(rate byte, isQuick bool) error {
	const readoutMode = '0'
	message, margin := []byte{ack, '0', rate, readoutMode, '\r', '\n'}, 80*time.Millisecond
	if isQuick { // Such a meter may answer after 20 ms.
		margin = 15 * time.Millisecond
	}
	if err := a.pause(reaction + reaction/4); err != nil {
		return err
	}
	if err := a.Conn.Write(message); err != nil {
		return err
	}
	return a.pause(a.onWire(len(message)) + margin)
}

var (
	acknowledgement = regexp.MustCompile(`\x06[0-9]{3}\r\n`)
	dataStart       = regexp.MustCompile(`\x02[0-9A-Z\r]`)
)

// receive returns the data from STX to the block check character. It leaves out
// the head's echo, and the noise of the change of rate.
func (a *Asker) receive() ([]byte, error) {
	for {
		text := a.text()
		start := dataStart.FindIndex(text)
		if start != nil {
			if end := bytes.IndexByte(text[start[0]:], etx); end >= 0 && start[0]+end+1 < len(text) {
				return a.heard[start[0] : start[0]+end+2], nil
			}
		}
		before := len(a.heard)
		if err := a.listen(silence, func() bool { return len(a.heard) > before || before > maxReadout }); err != nil {
			return nil, err
		}
		if len(a.heard) == before {
			return a.unframed(text, start != nil)
		}
	}
}

// unframed takes the data of a meter that sends no STX and ETX.
func (a *Asker) unframed(text []byte, hasStart bool) ([]byte, error) {
	from := 0
	if echo := acknowledgement.FindIndex(text); echo != nil {
		from = echo[1]
	}
	switch hasData := bytes.ContainsRune(text[from:], '('); {
	case !hasStart && hasData && bytes.HasSuffix(text, []byte("!\r\n")):
		return a.heard[from:], nil
	case hasStart && hasData:
		return nil, ErrCut
	case a.SetBaud == nil && len(text) > from:
		return nil, ErrFixedRate
	}
	return nil, ErrNoData
}
