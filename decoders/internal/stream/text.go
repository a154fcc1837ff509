package stream

import "bytes"

func isText(c byte) bool { return c-' ' <= '~'-' ' || c == '\t' }

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

func isAllText(data []byte) bool { return textStart(data) == 0 }

// textStart returns where the text at the end of data starts.
func textStart(data []byte) int {
	start := len(data)
	for start > 0 && isText(data[start-1]) {
		start--
	}
	return start
}

// cutAtLineEnd returns the bytes before the first line end, or all of them.
func cutAtLineEnd(data []byte) []byte {
	if end := bytes.IndexByte(data, '\n'); end >= 0 {
		data = data[:end]
	}
	if end := bytes.IndexByte(data, '\r'); end >= 0 {
		data = data[:end]
	}
	return data
}

// binaryCounter counts bytes, but not those that turn out to be a line of text.
type binaryCounter struct {
	total int64
	// text is how many printable bytes have come since the last other one.
	text int64
}

func (b *binaryCounter) count(data []byte) {
	for _, c := range data {
		switch {
		case isText(c):
			b.text++
		case isLineEnd(c):
			b.endLine()
		default:
			b.total, b.text = b.total+b.text+1, 0
		}
	}
}

func (b *binaryCounter) endLine() { b.text = 0 }
