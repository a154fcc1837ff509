package meter

// Error is why a frame yielded nothing.
type Error struct {
	Reason Reason
	// Detail says where and what, as in "link layer: block 2 fails its CRC".
	Detail string
}

func (e *Error) Error() string { return e.Detail }

// Reason is a kind of failure. It doubles as the reason label of the metrics.
type Reason string

// Reasons for which a frame is refused whoever sent it.
const (
	Checksum    Reason = "checksum"
	Truncated   Reason = "truncated"
	Malformed   Reason = "malformed"
	Incomplete  Reason = "incomplete"
	Unsupported Reason = "unsupported"
)

// Reasons for which a sound frame from a known sender is refused.
const (
	MissingKey      Reason = "missing_key"
	WrongKey        Reason = "wrong_key"
	BadTag          Reason = "bad_tag"
	NotEncrypted    Reason = "not_encrypted"
	Replayed        Reason = "replayed"
	UnsupportedMode Reason = "unsupported_mode"
)

var cures = map[Reason]string{
	Checksum:        "The frame was damaged on its way. A few are normal; if there are many, check the cable, the adapter and the line settings, or move the antenna.",
	Truncated:       "The frame ends early. Check that it was copied whole, that no other program reads the port, and that the receiver can hold long telegrams.",
	Malformed:       "The frame breaks its protocol's rules. Run `smartmeter_exporter decode` on a capture to see where.",
	Incomplete:      "A part of a message that spans several frames never came. A few are normal; if there are many, check the connection.",
	Unsupported:     "The frame is sound, but its format is not known. Run `smartmeter_exporter decode` on a capture to see what it holds; a profile can describe a new layout.",
	MissingKey:      "The meter encrypts its data and no key is set for it. Ask the grid operator or metering company for the key, then pass it with --key or put it in the configuration.",
	WrongKey:        "The key does not fit this meter. Compare it with the letter or the list that it came in, and ask whether the key or the meter was changed.",
	BadTag:          "The data decrypts, but the authentication key does not confirm it. Check --auth-key (GAK), or leave it out to read without that check.",
	NotEncrypted:    "The meter has a key, but this telegram was not protected by it, so anyone could have sent it. If the meter or your receiver really delivers plain data, remove the key.",
	Replayed:        "The telegram's counter is not above the last one, so it may be a recording. A meter that restarted is accepted again after three telegrams.",
	UnsupportedMode: "The meter uses a kind of encryption that is not supported. Ask its operator for OMS mode 5, 7 or 10, or for DLMS suite 0 or 1 without compression.",
}

// Cure says what the failure means and what to do about it.
func (r Reason) Cure() string { return cures[r] }
