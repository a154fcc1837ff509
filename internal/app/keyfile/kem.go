package keyfile

import (
	"bytes"
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"strings"
)

// order gathers what Kamstrup's KEM and KEM2 files say.
type order struct {
	root, ciphertext string
	rows             [][]string
	// These belong to the meter at hand, and name and value to the key at hand.
	id, key, name, value string
}

func (o *order) take(path []string, text string) {
	switch o.root = path[0]; path[len(path)-1] {
	case "CipherValue":
		o.ciphertext = text
	case "SerialNo", "SerialNumber":
		o.id = cmp.Or(o.id, text)
	case "DEK":
		o.key = text
	case "Name":
		o.name = text
	case "Value":
		o.value = text
	case "Meter", "Device":
		if o.id != "" {
			o.rows = append(o.rows, []string{o.id, o.key})
		}
		o.id, o.key, o.name, o.value = "", "", "", ""
	case "Key":
		o.name, o.value = "", ""
	}
	if o.name == "DEK" && o.value != "" {
		o.key, o.name, o.value = o.value, "", ""
	}
}

func readOrder(text []byte) (*order, error) {
	o := &order{rows: [][]string{{"id", "key"}}}
	return o, walk(text, func(xml.StartElement) {}, o.take)
}

func readXML(text []byte, password string) ([][]string, error) {
	o, err := readOrder(text)
	if err == nil && o.root == "EncryptedData" {
		o, err = decrypt(o.ciphertext, password)
	}
	switch {
	case err != nil:
		return nil, err
	case o.root == "OMSKeyExchange":
		return nil, errors.New("this is an OMS key exchange file, which cannot be read: ask the supplier for the keys as CSV")
	case len(o.rows) == 1:
		return nil, errors.New("this XML or HTML file is no KEM file with meters in it: " + saveAs)
	}
	return o.rows, nil
}

// decrypt takes the password, filled up with zeros, as both the key and the IV.
func decrypt(ciphertext, password string) (*order, error) {
	if password == "" {
		return nil, errors.New("this KEM file is encrypted: give its password with --key-file-password. It was chosen at the download, or is the customer number")
	}
	data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(ciphertext), ""))
	if err != nil || len(data) == 0 || len(data)%aes.BlockSize != 0 {
		return nil, errors.New("this KEM file is damaged: fetch it again")
	}
	var key [aes.BlockSize]byte
	copy(key[:], password)
	block, err := aes.NewCipher(key[:])
	if err != nil {
		return nil, err
	}
	cipher.NewCBCDecrypter(block, key[:]).CryptBlocks(data, data)
	o, err := readOrder(bytes.TrimPrefix(data, []byte("\uFEFF")))
	if err != nil {
		return nil, errors.New("the password does not open this KEM file: it was chosen at the download, or is the customer number")
	}
	return o, nil
}
