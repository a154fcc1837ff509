package transport

import (
	"encoding/binary"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// openSealed opens mode 10.
func (d *Decoder) openSealed(data []byte) (Payload, *meter.Error) {
	const all = 0xFF
	tagSize, size := 4*(1+int(d.Header.extension>>8&3)), int(d.Header.configuration&0xFF)
	d.T.Security.Scheme = "mode10"
	d.Identify(data[:min(len(data), tagSize)]...)
	spare := len(data) - tagSize
	if size != all {
		spare -= size
	}
	if spare < 0 {
		return Payload{}, frame.Fail(meter.Truncated, "transport layer: the frame ends before the tag")
	}
	candidates := d.candidateKeys()
	for _, credentials := range candidates {
		keys := d.scheduleOf(credentials.Key)
		if keys == nil {
			continue
		}
		key := d.messageKey(keys, forEncryption)
		nonce := binary.LittleEndian.AppendUint64(d.iv[:0], uint64(d.sender.address))
		nonce = binary.BigEndian.AppendUint32(append(nonce, 0), d.counter())
		for stray := range min(d.strayInLength(), spare) + 1 {
			tagAt := len(data) - stray - tagSize
			tailAt := size
			if size == all {
				tailAt = tagAt
			}
			tail, sealed := data[tailAt:tagAt], slices.Concat(data[:tailAt], data[tagAt:tagAt+tagSize])
			var holds bool
			if d.plaintext, holds = openCCM(d.plaintext[:0], key, tagSize, nonce, sealed, slices.Concat(d.Header.associated, tail)); holds {
				d.plaintext = append(d.plaintext, tail...)
				d.authenticated(keys, d.counter(), "decrypted; the tag holds")
				return Whole(d.plaintext), nil
			}
		}
	}
	// Mode 10 has no 2F 2F, so a receiver's plaintext must show itself by its records.
	if asSent := Whole(data[:len(data)-tagSize]); d.plainAfterAll(asSent, ModeInDoubt) {
		d.T.Security.Scheme = predecrypted
		d.explainOpened(alreadyPlain)
		return asSent, nil
	}
	return Payload{}, keyFailure("transport layer", candidates, "the tag fails")
}
