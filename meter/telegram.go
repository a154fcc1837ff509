// Package meter is the model that every protocol ends in: who sent a telegram,
// what it says, how it was protected, or why it could not be read.
package meter

import "time"

// Telegram is what one frame yielded. Decoders reuse it and its slices, so it
// is valid only during the call that passes it on; its strings may be kept.
type Telegram struct {
	Kind Kind
	// Protocol is "wmbus", "mbus", "dlms", "sml", "p1" or "tic"; empty if unrecognised.
	Protocol string
	Link     Link
	Meter    Identity
	// Address is a DLMS system title in hex: the only name of a meter whose id
	// is inside the ciphertext.
	Address string
	// Primary is the address on a wired M-Bus. It tells apart meters that have no id of their own.
	Primary uint8
	// Profile names the profile that gave the values their meaning, if any did.
	Profile string

	Security Security
	// Fingerprint is equal for two copies of one transmission, whichever
	// receiver or repeater passed them on. It is 0 where copies cannot occur.
	Fingerprint uint64
	// Access is the M-Bus access number, if HasAccess. Most meters raise it by one
	// with each transmission, but nothing vouches for it.
	Access    uint8
	HasAccess bool
	// Clock is the meter's own time, or zero if it sent none. It may be set wrongly
	// and its zone may be unknown, so compare it only with times of the same meter.
	Clock time.Time
	// Interval is the time until the reader asks the meter again, or 0 if that is not known.
	Interval time.Duration
	// Signal is the received strength in dBm, or 0 if the receiver gave none.
	Signal float64

	// HasStatus says that the meter reported its state, so Alarms is complete.
	HasStatus bool
	Alarms    Alarms
	// KnownHazards are those that this telegram reports on, and Hazards those of
	// them that the meter has raised.
	Hazards, KnownHazards Hazards

	// Values are present readings, and Billing those of earlier days.
	Values    []Value
	Billing   []BillingValue
	Registers []Register
	SubMeters []SubMeter
	// More says that the meter has further records for the next request.
	More bool
	// Notice is a sentence for the owner about a telegram that is no failure,
	// such as a meter that needs its PIN or a manufacturer's own format.
	Notice string
	// Waiting says that readings are withheld until later telegrams have shown
	// their format or scale. Notice says what is awaited.
	Waiting bool

	// Err is why the frame was refused. Such a telegram has no values, but
	// names its meter if the frame got that far.
	Err *Error
	// Layers explains the frame, outermost first, if the decoder was asked to.
	Layers []Layer
}

// Kind says what a frame is for.
type Kind uint8

// The kinds of frame.
const (
	// Data is a meter's own report: values, or just its identity.
	Data Kind = iota
	// Fragment is a piece of a message that a later frame completes.
	Fragment
	// Control is link management, a command or anything else sent to a meter.
	Control
)

// Link says who else can be heard where a telegram was heard.
type Link uint8

// The kinds of link.
const (
	// Port is a line to a single meter, whose messages need not carry an id.
	Port Link = iota
	// Bus is a wire shared by the user's own meters.
	Bus
	// Radio carries the neighbours' meters too.
	Radio
)

// Identity names a meter.
type Identity struct {
	// ID is the meter's number as printed on it; empty if the message has none.
	ID string
	// Manufacturer is the three-letter FLAG code; empty if unknown.
	Manufacturer string
	// Medium is a lower-case word such as "electricity", "gas", "water" or
	// "heat"; empty if unknown.
	Medium string
}

// SubMeter is a meter whose reading another meter relays, as gas on a P1 port.
type SubMeter struct {
	// Channel is the place at which the relaying meter lists it, from 1.
	Channel uint8
	Meter   Identity
	Values  []Value
	// Captured is when the relaying meter got the values, by its Clock; zero if
	// it does not say.
	Captured time.Time
}

// Security is how a telegram was protected and how far that was verified.
type Security struct {
	// Scheme is the protection that the frame announces: "mode5", "mode7",
	// "mode10", "ell_ctr", "gcm", "predecrypted" or "scrambled"; empty for none.
	Scheme string
	// Decrypted says that one of the user's keys opened the telegram.
	Decrypted bool
	// Authenticated says that a MAC or tag held, which vouches for Counter.
	Authenticated bool
	Counter       uint32
}

// Register is anything a meter sends besides its main values: a due-date
// reading, a maximum, a breaker's state, a clock or a serial number.
type Register struct {
	// Name is the register's code in its protocol, unique within a telegram
	// (except for history) and the same in the next one.
	Name string
	// Description says in a few words what the register holds, if known.
	Description string
	Number      float64
	Unit        string
	// Text is the content of a register that is no number, and empty otherwise.
	Text string
	// Storage is the M-Bus storage number or the OBIS billing period.
	Storage uint64
	// Time dates one element of a history. Such elements are shown, not exported.
	Time time.Time
}

// Layer describes one protocol layer of a frame to a person.
type Layer struct {
	Name   string
	Fields []Field
}

// Field is one line of a Layer. Its text may run over several lines.
type Field struct {
	Name, Text string
}
