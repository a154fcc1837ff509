package dlms

import (
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/p1"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const noTagNotice = "An authentication key is set, but this message has no tag, so nothing confirms it. " +
	"If the meter never sends one, as in Tirol and Lower Austria, leave the authentication key out."

// outcome is how far a key got with a message; a later one outranks an earlier.
type outcome uint8

const (
	nonsense outcome = iota
	// spliced: the key fits the first of the message's pieces only.
	spliced
	// damaged: the tag fails, and so does the checksum of the P1 telegram inside.
	damaged
	// badTag: the plaintext is sound, but the tag fails.
	badTag
	// untagged: it is sound, but has no tag for the authentication key to check.
	untagged
	// unchecked: it is sound, and there is no authentication key.
	unchecked
	authenticated
)

// open finds the key and decodes the plaintext.
func (d *Decoder) open(e *envelope, text message, t *meter.Telegram) *meter.Error {
	own := d.env.Keys.For(t.Address)
	best := d.tryAll(own, e, text.seam, nonsense)
	if best < untagged {
		best = d.tryAll(d.env.Keys.Listed(), e, text.seam, best)
	}
	switch {
	case best >= untagged:
		return d.opened(e, text.seam, best, t)
	case best == badTag:
		return frame.Errorf(meter.BadTag, "ciphering: the message can be read, but its tag fails under the authentication key")
	case best == damaged:
		return frame.Errorf(meter.Checksum, "ciphering: the key fits, but the tag and the telegram's own checksum both fail")
	case best == spliced:
		return frame.Errorf(meter.Incomplete, "ciphering: the key fits the beginning of the message, but its later pieces belong to another")
	case !e.encrypted():
		return d.content(text, t)
	case d.opensSwapped(own, e, text.seam):
		return frame.Errorf(meter.WrongKey, "ciphering: the authentication key decrypts the message, so the two keys are swapped")
	case len(own) == 0:
		return frame.Errorf(meter.MissingKey, "ciphering: no key is set for system title %s", t.Address)
	}
	return frame.Errorf(meter.WrongKey, "ciphering: the message from system title %s makes no sense under the key", t.Address)
}

func (d *Decoder) opensSwapped(candidates []meter.Credentials, e *envelope, seam int) bool {
	return slices.ContainsFunc(candidates, func(c meter.Credentials) bool {
		return !c.AuthKey.IsZero() && d.try(meter.Credentials{Key: c.AuthKey}, e, seam) >= untagged
	})
}

// tryAll goes through candidates until one opens the message, and then leaves
// the plaintext in d. Once a tag has failed, only one that holds will do: the
// same key may be listed again without its authentication key.
func (d *Decoder) tryAll(candidates []meter.Credentials, e *envelope, seam int, best outcome) outcome {
	for _, credentials := range candidates {
		switch got := d.try(credentials, e, seam); {
		case got == authenticated, got >= untagged && best < damaged:
			return got
		case got < untagged:
			best = max(best, got)
		}
	}
	return best
}

func (d *Decoder) try(credentials meter.Credentials, e *envelope, seam int) outcome {
	gcm := d.cipherFor(credentials.Key)
	hasAuthKey := !credentials.AuthKey.IsZero()
	checked := hasAuthKey && e.tagged()
	switch {
	case gcm == nil || !checked && !e.encrypted():
		return nonsense
	case checked && d.verify(gcm, credentials.AuthKey, e):
		return authenticated
	case !e.encrypted():
		return badTag
	}
	// Without a tag that holds, only a plaintext that makes sense confirms a key.
	d.decrypt(gcm, e)
	if !d.isText(d.plaintext) {
		if end, fault := d.notification.parseAll(d.plaintext); fault != nil && !d.notification.isMerelyUnsupported(fault) {
			if seam > 0 && end >= seam && d.notification.count >= minBareElements {
				return spliced
			}
			return nonsense
		}
	} else if checked && isP1(d.plaintext) {
		if verdict, _ := p1.Scan(d.plaintext); verdict != frame.Whole {
			return damaged
		}
	}
	switch {
	case checked:
		return badTag
	case hasAuthKey:
		return untagged
	}
	return unchecked
}

// opened decodes the plaintext that try has left.
func (d *Decoder) opened(e *envelope, seam int, how outcome, t *meter.Telegram) (err *meter.Error) {
	t.Security.Decrypted, t.Security.Authenticated = true, how == authenticated
	if d.env.Explain {
		frame.Field(t, "key", "fits")
		frame.Field(t, "tag", "%s", describeTag(e.tagged(), how == authenticated))
	}
	switch {
	case how == authenticated:
		// The tag also proves that the pieces were joined rightly.
		err = d.content(message{data: d.plaintext}, t)
	case !d.isText(d.plaintext) && d.notification.complete:
		err = d.interpret(t)
	default:
		err = d.content(message{data: d.plaintext, seam: seam}, t)
	}
	if how == untagged {
		addNotice(t, noTagNotice)
	}
	return err
}

// content parses and decodes what an envelope held.
func (d *Decoder) content(text message, t *meter.Telegram) *meter.Error {
	if isP1(text.data) {
		return d.p1.Payload(text.data, t)
	}
	if d.isText(text.data) {
		return d.p1.Lines(d.identification, text.data, t)
	}
	if end, fault := d.notification.parseAll(text.data); fault != nil {
		return fault.within(text, end)
	}
	return d.interpret(t)
}

// isP1 reports whether a plaintext begins like a P1 telegram. By chance, that
// happens once in 2^40; the telegram's own checksum then covers the rest.
func isP1(text []byte) bool { return startsAsText(text) && text[0] == '/' }

func startsAsText(text []byte) bool {
	const sample = 24
	if len(text) < sample {
		return false
	}
	for _, b := range text[:sample] {
		if !isPrintable(b) && b != '\r' && b != '\n' {
			return false
		}
	}
	return true
}
