package transport

import (
	"cmp"
	"encoding/binary"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// A factory key is public. What it opens counts as plain data that anyone could have sent.
const byFactoryKey = "decrypted with the maker's factory key, which protects nothing"

func (d *Decoder) tryFactoryKeys(sent Payload) (Payload, bool) {
	if d.Header.Mode() != mode5 || d.auth.has(aflHasMAC) || len(sent.Data) < sent.Guarded {
		return Payload{}, false
	}
	for _, key := range d.FactoryKeys {
		if plain := d.decryptBlocks(d.scheduleOf(key), sent); Marked(plain.Data) && d.plainAfterAll(plain, CipherInDoubt) {
			d.explainOpened(byFactoryKey)
			return plain, true
		}
	}
	return Payload{}, false
}

// OpenOwn decrypts blocks that a maker's own format encrypts in the way of mode 5,
// but without its 2F 2F. So isSound must tell the right key.
func (d *Decoder) OpenOwn(blocks []byte, access byte, isSound func(plain []byte) bool) ([]byte, *meter.Error) {
	d.Identify(blocks...)
	opens := func(keys *schedule) bool {
		d.ownText = append(d.ownText[:0], blocks...)
		keys.decryptCBC(d.mode5IV(d.Link.Address, access), d.ownText)
		return isSound(d.ownText)
	}
	d.T.Security.Scheme = cmp.Or(d.T.Security.Scheme, "mode5")
	candidates := d.candidateKeys()
	for _, credentials := range candidates {
		if keys := d.scheduleOf(credentials.Key); keys != nil && opens(keys) {
			d.opened(keys)
			d.explainOpened("decrypted; nothing authenticates the data")
			return d.ownText, nil
		}
	}
	for _, key := range d.FactoryKeys {
		if opens(d.scheduleOf(key)) {
			d.explainOpened(byFactoryKey)
			return d.ownText, nil
		}
	}
	return nil, keyFailure("manufacturer's own format", candidates, "the decrypted data is not sound")
}

func (d *Decoder) mode5IV(a link.Address, access byte) []byte {
	binary.LittleEndian.PutUint64(d.iv[:], uint64(a))
	binary.LittleEndian.PutUint64(d.iv[8:], uint64(access)*0x0101010101010101)
	return d.iv[:]
}
