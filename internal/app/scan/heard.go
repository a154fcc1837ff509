package scan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// heard is what is known of one meter.
type heard struct {
	identity          meter.Identity
	address           string
	link              meter.Link
	protocol, profile string
	signal            float64
	// relayed marks a sub-meter, which is exported with the meter that relays it.
	relayed bool

	security meter.Security
	// failure is why it cannot be read; empty for good once it has given a value.
	failure meter.Reason
	// value is its main value or, until it has sent that, another.
	value  meter.Value
	notice string
}

func (h *heard) hasValue() bool { return h.value.Quantity != 0 }

// learn adds what a telegram says, and reports whether that is news.
func (h *heard) learn(t *meter.Telegram) bool {
	before := *h
	h.identity = meter.Identity{
		ID: cmp.Or(h.identity.ID, t.Meter.ID), Manufacturer: cmp.Or(h.identity.Manufacturer, t.Meter.Manufacturer),
		Medium: cmp.Or(h.identity.Medium, t.Meter.Medium),
	}
	h.address, h.protocol, h.profile = cmp.Or(h.address, t.Address), cmp.Or(h.protocol, t.Protocol), cmp.Or(h.profile, t.Profile)
	h.link, h.signal, h.notice = t.Link, cmp.Or(t.Signal, h.signal), cmp.Or(h.notice, t.Notice)
	switch {
	case len(t.Values) > 0:
		h.failure, h.security = "", t.Security
		main, hasMain := words.MainValue(append([]meter.Value{h.value}, t.Values...))
		if !hasMain {
			main = cmp.Or(h.value, slices.MinFunc(t.Values, words.CompareValues))
		}
		h.value = main
	case h.hasValue():
	case t.Err != nil:
		h.failure, h.security = t.Err.Reason, t.Security
	case t.Security.Decrypted:
		h.failure, h.security = "", t.Security
	}
	return before.protocol == "" || h.identity.ID != before.identity.ID || h.hasValue() != before.hasValue() ||
		h.failure != before.failure && !before.needsKey() || h.security.Decrypted != before.security.Decrypted
}

func (h *heard) needsKey() bool {
	return h.security.Decrypted || h.failure == meter.MissingKey || h.failure == meter.WrongKey || h.failure == meter.BadTag
}

// nameplate says what kind of meter it is, as in "water, Diehl, -58 dBm".
func (h *heard) nameplate() string {
	var signal string
	if h.signal != 0 {
		signal = fmt.Sprintf("%.0f dBm", h.signal)
	}
	return joinKnown(", ", words.Plain(h.identity.Medium), words.Maker(h.identity.Manufacturer), words.Protocol(h.protocol), signal)
}

func (h *heard) verdict() string {
	switch {
	case h.relayed:
		return "relayed by the meter on the port"
	case h.failure == meter.MissingKey:
		return "needs a key"
	case h.failure == meter.WrongKey:
		return "the given key does not fit"
	case h.failure == meter.BadTag:
		return "the given key fits, but the authentication key does not"
	case h.failure != "":
		return "cannot be read (" + words.Plain(string(h.failure)) + ")"
	case h.security.Decrypted:
		return "the given key fits"
	case h.hasValue():
		return "needs no key"
	}
	return "no values yet"
}

func (h *heard) String() string {
	var value, profile string
	if h.hasValue() {
		number, unit := words.Amount(h.value)
		value = joinKnown(" ", words.Label(h.identity.Medium, h.value), "=", number, unit)
	}
	if h.profile != "" {
		profile = "profile " + h.profile
	}
	return fmt.Sprintf("%s (%s): %s", joinKnown(" ", "Meter", cmp.Or(h.identity.ID, h.address)),
		joinKnown(", ", h.nameplate(), profile), joinKnown("; ", value, h.verdict()))
}

func joinKnown(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}
