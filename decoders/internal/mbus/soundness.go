package mbus

import (
	"crypto/aes"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/transport"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// neededEvidence is the least record.Evidence.Total that lifts each doubt.
var neededEvidence = [...]int{transport.KeyInDoubt: 6, transport.CipherInDoubt: 9, transport.ModeInDoubt: 30}

const (
	// deepestDip is the least record.Evidence.Dip of a payload with no damaged block.
	deepestDip = -12
	// leastPlainEvidence tells records from a manufacturer's own format under the same CI.
	leastPlainEvidence = -10

	smlList = 0x76
)

// Judge says why a payload cannot be the plaintext. Contents that have a CRC
// of their own are checked when they are read.
func (d *Decoder) Judge(p transport.Payload) *meter.Error {
	switch {
	case d.m.Header.Content == ci.Records && d.ownFormatOfPayload() == nil:
		return d.parseRecords(p)
	case d.m.Doubt == transport.ModeInDoubt:
		return frame.Fail(meter.Malformed, "application layer: nothing shows that the data is plain")
	case d.m.Header.Content == ci.SML:
		if data := transport.SkipMark(p.Data); len(data) == 0 || data[0] != smlList && data[0] != 0x1B {
			return frame.Fail(meter.Malformed, "application layer: the data is no SML message")
		}
	}
	return nil
}

// parseRecords fills d.list, and holds it to what the message's doubt asks for.
func (d *Decoder) parseRecords(p transport.Payload) *meter.Error {
	d.list.Reset()
	if d.m.Header.HighFirst {
		d.turned = append(d.turned[:0], p.Data...)
		p.Data = d.turned
	}
	guarded := p.Data[:p.Guarded]
	if d.m.Doubt != transport.NoDoubt {
		guarded = transport.SkipMark(guarded) // It has been counted.
	}
	unread, err := d.list.Parse(guarded)
	if err != nil && !d.isStrayTail(p, unread) {
		return frame.Errorf(meter.Malformed, "application layer: record %d at byte %d: %v", len(d.list.Records)+1, p.Guarded-len(unread), err)
	}
	for i := 0; d.m.Header.HighFirst && i < len(d.list.Records); i++ {
		slices.Reverse(d.list.Records[i].Data)
	}
	if d.m.Doubt != transport.NoDoubt && !d.lifted(d.list.Evidence()) {
		return frame.Fail(meter.Malformed, "application layer: the records look like noise")
	}
	d.trusted, d.inBlocks = len(d.list.Records), len(d.list.Records)
	if tail := p.Data[p.Guarded:]; len(tail) > 0 && !d.m.Header.HighFirst {
		// What cannot be read of a clear tail is a receiver's, and harms nothing.
		unread, _ = d.list.Parse(tail)
	}
	if len(unread) >= link.CRCSize && d.link.Unchecked && link.IsOneBitFromB(d.link.WithoutCRCs) {
		return link.ErrDamagedB
	}
	d.m.Judged = true
	if !d.m.T.Security.Decrypted && d.m.Doubt != transport.KeyInDoubt {
		d.trusted = len(d.list.Records)
	}
	return nil
}

// isStrayTail reports whether bytes that are no record may be a receiver's. Where
// they end a cipher's last block, they are the sign of damage or of a wrong key.
func (d *Decoder) isStrayTail(p transport.Payload, unread []byte) bool {
	switch {
	case d.link.IsWired || len(unread) > link.MaxStray || len(d.list.Records) == 0:
		return false
	case d.m.Doubt == transport.NoDoubt:
		return true
	}
	inBlocks := d.m.Header.Mode() != 0 && p.Guarded%aes.BlockSize == 0
	return !inBlocks && d.list.Evidence().Total >= neededEvidence[transport.ModeInDoubt]
}

func (d *Decoder) lifted(e record.Evidence) bool {
	// Without records there is no number that could be wrong.
	empty := len(d.list.Records) == 0 && d.m.Doubt != transport.ModeInDoubt
	damaged := d.link.Unchecked && e.Dip < deepestDip
	return empty || e.Total >= neededEvidence[d.m.Doubt] && !damaged
}
