package transport

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"

	"github.com/chmike/cmac-go"
	"github.com/pion/dtls/v3/pkg/crypto/ccm"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// cbcMode is what crypto/cipher's CBC offers, so that one can serve many messages.
type cbcMode interface {
	cipher.BlockMode
	SetIV([]byte)
}

// schedule is an expanded key. Each form takes half a kilobyte and a meter
// needs one of them, so they are made when first used.
type schedule struct {
	key   meter.Key
	cbc   cbcMode
	block cipher.Block
}

// scheduleOf returns nil for no key.
func (d *Decoder) scheduleOf(key meter.Key) *schedule {
	if key.IsZero() {
		return nil
	}
	if kept := d.sender.schedule; kept != nil && kept.key == key {
		return kept
	}
	s := d.schedules.Get(key)
	if s == nil {
		s = &schedule{key: key}
		d.schedules.Put(key, s)
	}
	return s
}

// must is for the ciphers' constructors, which refuse only sizes that are fixed here.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (s *schedule) cipher() cipher.Block {
	if s.block == nil {
		s.block = must(aes.NewCipher(s.key.Bytes()))
	}
	return s.block
}

func (s *schedule) decryptCBC(iv, text []byte) {
	if s.cbc == nil {
		s.cbc = cipher.NewCBCDecrypter(must(aes.NewCipher(s.key.Bytes())), iv).(cbcMode)
	}
	s.cbc.SetIV(iv)
	s.cbc.CryptBlocks(text, text)
}

func (s *schedule) decryptCTR(iv, text []byte) {
	cipher.NewCTR(s.cipher(), iv).XORKeyStream(text, text)
}

// The purposes of a derived key.
const (
	forEncryption = 0x00
	forMAC        = 0x01
	towardsMeter  = 0x10
)

// derive returns the key for one message.
func (s *schedule) derive(purpose byte, counter, id uint32) cipher.Block {
	input := binary.LittleEndian.AppendUint32(append(make([]byte, 0, aes.BlockSize), purpose), counter)
	input = append(binary.LittleEndian.AppendUint32(input, id), 7, 7, 7, 7, 7, 7, 7)
	return must(aes.NewCipher(sumCMAC(s.cipher(), input)))
}

func sumCMAC(key cipher.Block, parts ...[]byte) []byte {
	mac := must(cmac.New(func([]byte) (cipher.Block, error) { return key, nil }, nil))
	for _, part := range parts {
		mac.Write(part)
	}
	return mac.Sum(nil)
}

// openCCM appends the plaintext to dst, and is false if the tag at the end of sealed fails.
func openCCM(dst []byte, key cipher.Block, tagSize int, nonce, sealed, associated []byte) ([]byte, bool) {
	plaintext, err := must(ccm.NewCCM(key, tagSize, len(nonce))).Open(dst, nonce, sealed, associated)
	if err != nil {
		return dst, false
	}
	return plaintext, true
}
