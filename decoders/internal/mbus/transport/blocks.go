package transport

import (
	"crypto/aes"
	"crypto/cipher"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// encryptedSize is how many bytes of data modes 5 and 7 encrypt. Meters that
// encrypt all may announce 15 blocks, or none.
func (d *Decoder) encryptedSize(available int) int {
	blocks := int(d.Header.configuration >> 4 & 0x0F)
	if blocks == 0 || blocks == 0x0F {
		blocks = available / aes.BlockSize
	}
	return blocks * aes.BlockSize
}

// openBlocks opens modes 5 and 7.
func (d *Decoder) openBlocks(message, data []byte) (Payload, *meter.Error) {
	size := d.encryptedSize(len(data))
	if size == 0 {
		return d.openPlain(message, data)
	}
	if len(data) < size && len(data)+d.Link.Overrun >= size { // The L field was too small.
		data, message = data[:size], message[:len(message)+size-len(data)]
	}
	d.Identify(data[:min(size, len(data))]...)
	d.T.Security.Scheme = "mode5"
	if d.Header.Mode() == mode7 {
		d.T.Security.Scheme = "mode7"
	}

	candidates := d.candidateKeys()
	refusal := d.checkBlocksHeader(size, len(data))
	if refusal == nil {
		var plain Payload
		if plain, refusal = d.tryKeys(candidates, message, Payload{data, size}); refusal == nil {
			return plain, nil
		}
	}
	asSent := Payload{data, min(size, len(data))}
	plain := Marked(data) && d.plainAfterAll(asSent, CipherInDoubt)
	if !plain && Marked(data) && len(data) > size { // A record may run past the announced blocks.
		asSent = Whole(data)
		plain = d.plainAfterAll(asSent, ModeInDoubt)
	}
	if plain {
		d.T.Security.Scheme = predecrypted
		d.explainOpened(alreadyPlain)
		return asSent, nil
	}
	if d.Header.configuration&0xF0 == 0 && d.plainAfterAll(Whole(data), ModeInDoubt) {
		d.T.Security.Scheme = ""
		return Whole(data), nil
	}
	if plain, opens := d.tryFactoryKeys(Payload{data, size}); opens {
		return plain, nil
	}
	return Payload{}, refusal
}

// checkBlocksHeader says why no key can open the message, if that is so.
func (d *Decoder) checkBlocksHeader(size, available int) *meter.Error {
	switch {
	case available < size:
		return frame.Errorf(meter.Truncated, "transport layer: the header announces %d encrypted bytes, but there are %d", size, available)
	case d.sender == nil:
		return frame.Fail(meter.Unsupported, "transport layer: the data is encrypted, but the frame has no long header to name the meter")
	case d.auth.announcedMAC() < 0:
		return frame.Fail(meter.UnsupportedMode, "fragmentation layer: only a CMAC of 4 to 16 bytes is supported")
	case d.Header.Mode() == mode7 && !d.auth.has(aflHasMAC):
		// Otherwise anyone could replay or change a message by leaving its MAC off.
		return frame.Fail(meter.UnsupportedMode, "transport layer: security mode 7 needs a MAC, and the message has none")
	}
	return nil
}

func (d *Decoder) tryKeys(candidates []meter.Credentials, message []byte, sent Payload) (Payload, *meter.Error) {
	symptom := "the decrypted data does not start with 2F 2F"
	if d.auth.has(aflHasMAC) {
		symptom = "the MAC fails"
	}
	for _, credentials := range candidates {
		keys := d.scheduleOf(credentials.Key)
		if keys == nil {
			continue
		}
		if d.auth.has(aflHasMAC) {
			if stray, holds := d.checkMAC(keys, message, len(sent.Data)-sent.Guarded); holds {
				return d.openAuthentic(keys, Payload{sent.Data[:len(sent.Data)-stray], sent.Guarded})
			}
			continue
		}
		plain := d.decryptBlocks(keys, sent)
		if !Marked(plain.Data) {
			continue
		}
		err := d.judge(plain, KeyInDoubt)
		if err == nil {
			d.opened(keys)
			d.explainOpened("decrypted; nothing authenticates the data")
			return plain, nil
		}
		if err == link.ErrDamagedB || EndsInFiller(plain.Data[:plain.Guarded]) { // Filler at both ends is no chance.
			return Payload{}, err
		}
		symptom = "the decrypted data starts with 2F 2F but is not sound: the key is wrong or the telegram damaged"
	}
	return Payload{}, keyFailure("transport layer", candidates, symptom)
}

// openAuthentic decrypts a message whose MAC holds, which covers its clear tail too.
func (d *Decoder) openAuthentic(keys *schedule, sent Payload) (Payload, *meter.Error) {
	plain := d.decryptBlocks(keys, sent)
	if !Marked(plain.Data) {
		return Payload{}, frame.Fail(meter.Malformed, "transport layer: the MAC holds, but the decrypted data does not start with 2F 2F")
	}
	d.authenticated(keys, d.counter(), "decrypted; the MAC holds")
	return Whole(plain.Data), nil
}

func (d *Decoder) decryptBlocks(keys *schedule, sent Payload) Payload {
	d.plaintext = append(d.plaintext[:0], sent.Data...)
	blocks := d.plaintext[:sent.Guarded]
	if d.Header.Mode() == mode5 {
		keys.decryptCBC(d.mode5IV(d.sender.address, d.Header.access), blocks)
		return Payload{d.plaintext, sent.Guarded}
	}
	clear(d.iv[:])
	cipher.NewCBCDecrypter(d.messageKey(keys, forEncryption), d.iv[:]).CryptBlocks(blocks, blocks)
	const counted = 0x08
	if d.Header.configuration&counted != 0 {
		refill(blocks)
	}
	return Payload{d.plaintext, sent.Guarded}
}

// refill puts filler in the place of a padding of n bytes of value n.
func refill(blocks []byte) {
	n := blocks[len(blocks)-1]
	if n > aes.BlockSize {
		return
	}
	padding := blocks[len(blocks)-int(n):]
	if !slices.ContainsFunc(padding, func(b byte) bool { return b != n }) {
		for i := range padding {
			padding[i] = record.Filler
		}
	}
}

// Marked reports whether data starts with the 2F 2F that proves a key.
func Marked(data []byte) bool {
	return len(data) >= 2 && data[0] == record.Filler && data[1] == record.Filler
}
