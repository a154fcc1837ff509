package transport

import (
	"crypto/cipher"
	"crypto/subtle"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// predecrypted is the scheme of a payload that is plain although its header names a cipher.
	predecrypted = "predecrypted"
	// TellingBytes is how much of an opaque payload tells one transmission from
	// another. More could reach a receiver's stray bytes.
	TellingBytes = 16
)

func keyFailure(layer string, candidates []meter.Credentials, symptom string) *meter.Error {
	if slices.ContainsFunc(candidates, func(c meter.Credentials) bool { return !c.Key.IsZero() }) {
		return frame.Fail(meter.WrongKey, layer+": "+symptom)
	}
	return frame.Fail(meter.MissingKey, layer+": the data is encrypted and there is no key for this meter")
}

// open returns the plain form of data, which follows the transport header in message.
func (d *Decoder) open(message, data []byte) (Payload, *meter.Error) {
	switch mode := d.Header.Mode(); mode {
	case modePlain:
		return d.openPlain(message, data)
	case mode5, mode7:
		return d.openBlocks(message, data)
	case mode10:
		return d.openSealed(data)
	default:
		// Older wired meters have a signature of their own where the mode now stands.
		const standardCiphers = 1<<2 | 1<<3 | 1<<4 | 1<<8 | 1<<9 | 1<<13
		if d.Link.IsWired && 1<<mode&int64(standardCiphers) == 0 && d.plainAfterAll(Whole(data), ModeInDoubt) {
			return Whole(data), nil
		}
		d.Identify(data[:min(len(data), TellingBytes)]...)
		if mode >= firstOwnMode {
			return Payload{}, frame.Errorf(meter.UnsupportedMode, "transport layer: security mode %d is the manufacturer's own", mode)
		}
		return Payload{}, frame.Errorf(meter.UnsupportedMode, "transport layer: security mode %d is not supported", mode)
	}
}

// candidateKeys is empty for a wired frame without an address, which the ciphers need.
func (d *Decoder) candidateKeys() []meter.Credentials {
	if d.sender == nil {
		return nil
	}
	return d.env.Keys.For(d.sender.id)
}

// openPlain checks the MAC that a plain message may carry, if there is a key.
func (d *Decoder) openPlain(message, data []byte) (Payload, *meter.Error) {
	if !d.auth.has(aflHasMAC) {
		return Whole(data), nil
	}
	candidates := d.candidateKeys()
	for _, credentials := range candidates {
		if keys := d.scheduleOf(credentials.Key); keys != nil {
			if stray, holds := d.checkMAC(keys, message, len(data)); holds {
				d.authenticated(keys, d.counter(), "not encrypted; the MAC holds")
				return Whole(data[:len(data)-stray]), nil
			}
		}
	}
	if err := keyFailure("fragmentation layer", candidates, "the MAC fails"); err.Reason == meter.WrongKey {
		return Payload{}, err
	}
	return Whole(data), nil
}

func (d *Decoder) authenticated(keys *schedule, counter uint32, remark string) {
	d.opened(keys)
	d.T.Security.Authenticated, d.T.Security.Counter = true, counter
	d.Doubt, d.Link.Unchecked = NoDoubt, false
	d.explainOpened(remark)
}

// counter is the one that keys are derived from, and so the one that a MAC vouches for.
func (d *Decoder) counter() uint32 {
	if d.Header.hasCounter {
		return d.Header.counter
	}
	return d.auth.counter
}

func (d *Decoder) messageKey(keys *schedule, purpose byte) cipher.Block {
	const derivation = 0x30
	if mode := d.Header.Mode(); (mode == mode7 || mode == mode10) && d.Header.extension&derivation == 0 {
		return keys.cipher()
	}
	if d.ToMeter {
		purpose |= towardsMeter
	}
	return keys.derive(purpose, d.counter(), d.sender.address.ID())
}

// checkMAC also says how many of the spare last bytes the MAC leaves out.
func (d *Decoder) checkMAC(keys *schedule, message []byte, spare int) (stray int, holds bool) {
	size := int(d.auth.macSize)
	if size == 0 || size != d.auth.announcedMAC() {
		return 0, false
	}
	key, fields := d.messageKey(keys, forMAC), d.auth.appendCovered(nil)
	for stray := range min(d.strayInLength(), spare) + 1 {
		if subtle.ConstantTimeCompare(sumCMAC(key, fields, message[:len(message)-stray])[:size], d.auth.mac[:size]) == 1 {
			return stray, true
		}
	}
	return 0, false
}
