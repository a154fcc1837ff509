package mbusframe

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"slices"

	"github.com/chmike/cmac-go"
	"github.com/pion/dtls/v3/pkg/crypto/ccm"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/crc"
)

// Security is how a telegram is protected.
type Security uint8

// The kinds of protection.
const (
	Plain Security = iota
	// Mode5 is OMS profile A: AES-CBC under the meter's key.
	Mode5
	// Mode7 is OMS profile B: AES-CBC and a MAC under keys for one message.
	Mode7
	// Mode10 is OMS profile D: AES-CCM under a key for one message.
	Mode10
	// ELLCTR is AES-CTR in the extended link layer, on air only.
	ELLCTR
)

const tagSize = 8

// secure completes a header that ends with the status, and adds the payload.
func (t Telegram) secure(header []byte) []byte {
	configured := func(bits int, extension ...byte) []byte {
		return slices.Concat(header, little(uint64(t.Configuration)|uint64(bits), 2), extension)
	}
	switch t.Security {
	case Mode5:
		blocks := encryptCBC(t.Key, slices.Concat(t.Meter.Bytes(), bytes.Repeat([]byte{t.Access}, 8)), t.Payload)
		return slices.Concat(configured(0x0500|min(len(blocks), 0xF0)), blocks, t.Clear)
	case Mode7:
		blocks := encryptCBC(t.sessionKey(0), make([]byte, aes.BlockSize), t.Payload)
		return slices.Concat(configured(0x0700|min(len(blocks), 0xF0), 0x10), blocks, t.Clear)
	case Mode10:
		header := configured(0x2A00|min(len(t.Payload), 0xFF), 0x10, 0x01)
		nonce := binary.BigEndian.AppendUint32(append(t.Meter.Bytes(), 0), t.Counter)
		aead := must(ccm.NewCCM(must(aes.NewCipher(t.sessionKey(0))), tagSize, len(nonce)))
		sealed := aead.Seal(nil, nonce, t.Payload, slices.Concat(header, t.Clear))
		return slices.Concat(header, t.counter(), sealed[:len(t.Payload)], t.Clear, sealed[len(t.Payload):])
	default:
		return slices.Concat(configured(0), t.Payload, t.Clear)
	}
}

func encryptCBC(key, iv, payload []byte) []byte {
	blocks := slices.Concat([]byte{filler, filler}, payload)
	for len(blocks)%aes.BlockSize != 0 {
		blocks = append(blocks, filler)
	}
	cipher.NewCBCEncrypter(must(aes.NewCipher(key)), iv).CryptBlocks(blocks, blocks)
	return blocks
}

// encryptLink returns the session number, then the encrypted CRC and body.
func (t Telegram) encryptLink(link Address, body []byte) []byte {
	const aesCTR = 1 << 29
	session := little(uint64(t.Counter%aesCTR|aesCTR), 4)
	text := slices.Concat(little(uint64(crc.EN13757(body)), 2), body)
	iv := slices.Concat(link.Bytes(), []byte{0x20}, session, []byte{0, 0, 0})
	cipher.NewCTR(must(aes.NewCipher(t.Key)), iv).XORKeyStream(text, text)
	return slices.Concat(session, text)
}

func (t Telegram) counter() []byte { return little(uint64(t.Counter), 4) }

// sessionKey derives the key for encrypting (0) or for the MAC (1).
func (t Telegram) sessionKey(purpose byte) []byte {
	const toMeter = 0x10
	if t.C&0x4F == 0x43 { // SND-UD
		purpose |= toMeter
	}
	return sumCMAC(t.Key, slices.Concat([]byte{purpose}, t.counter(), little(uint64(t.Meter.ID), 4), bytes.Repeat([]byte{7}, 7)))
}

func (t Telegram) mac(covered []byte) []byte { return sumCMAC(t.sessionKey(1), covered)[:tagSize] }

func sumCMAC(key, data []byte) []byte {
	mac := must(cmac.New(aes.NewCipher, key))
	mac.Write(data)
	return mac.Sum(nil)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic("mbusframe: " + err.Error())
	}
	return value
}
