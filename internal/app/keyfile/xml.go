package keyfile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

const maxDepth = 64

var errNoXML = errors.New("the XML in this file is damaged, or nested more than 64 levels deep: fetch the file again")

// walk calls begin at each element's start, and end with its path and its own text.
// It stops at the end of the root, so whatever pads a cipher's last block is not read.
func walk(content []byte, begin func(xml.StartElement), end func(path []string, text string)) error {
	decoder := xml.NewDecoder(bytes.NewReader(content))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var path []string
	var text []byte
	for {
		token, err := decoder.Token()
		if err != nil || len(path) > maxDepth {
			return errNoXML
		}
		switch token := token.(type) {
		case xml.StartElement:
			path, text = append(path, token.Name.Local), text[:0]
			begin(token)
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			end(path, strings.TrimSpace(string(text)))
			if path, text = path[:len(path)-1], text[:0]; len(path) == 0 {
				return nil
			}
		}
	}
}
