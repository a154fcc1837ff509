package decode

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/hextext"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/textfile"
)

func (c *capture) readPart(p part) error {
	defer c.decoder.EndMessage()
	source := textfile.NewReader(p.Reader)
	text := lineFeeder{capture: c, name: p.name, p1: newP1Text()}
	buffer, held := make([]byte, bufferSize), 0
	for {
		if err := c.pause(); err != nil {
			return err
		}
		n, err := source.Read(buffer[held:])
		c.bytes += int64(n)
		paused := held+n < len(buffer)
		held = copy(buffer, text.feed(buffer[:held+n], held, err != nil))
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("the capture cannot be read: %w", err)
		case paused:
			c.decoder.Idle()
		}
	}
}

// lineFeeder passes one input to the decoder. As long as the input is text, it
// goes line by line, to tidy what was pasted and to point at what is mistyped.
type lineFeeder struct {
	*capture
	name   string
	binary bool
	number int
	// overlong says that the line at hand is being passed on in pieces.
	overlong bool
	afterCR  bool
	afterHex bool
	scratch  []byte
	p1       *p1Text
}

// feed takes the bytes that are read so far, of which it has seen the first few
// before, and returns the unfinished line that it needs again.
func (l *lineFeeder) feed(data []byte, seen int, last bool) (rest []byte) {
	l.binary = l.binary || isBinary(data[seen:])
	for !l.binary && len(data) > 0 {
		end := lineEnd(data)
		if end == len(data) && !last {
			if len(data) < bufferSize/2 {
				return data
			}
			l.overlong = true
			break
		}
		if end == len(data) {
			data = append(data, '\n')
		}
		l.line(data[:end], data[:end+1])
		data = data[end+1:]
	}
	if len(data) > 0 || last {
		l.finishP1()
	}
	_, _ = l.decoder.Write(data)
	return nil
}

func isBinary(data []byte) bool {
	for _, c := range data {
		if c < ' ' && (c < '\t' || c > '\r') {
			return true
		}
	}
	return false
}

func lineEnd(data []byte) int {
	end := bytes.IndexByte(data, '\n')
	if end < 0 {
		end = len(data)
	}
	if cr := bytes.IndexByte(data[:end], '\r'); cr >= 0 {
		return cr
	}
	return end
}

// line takes a line without and with its end.
func (l *lineFeeder) line(text, whole []byte) {
	if !l.afterCR || whole[0] != '\n' {
		l.number++
	}
	l.afterCR = whole[len(whole)-1] == '\r'
	if l.takeP1(text, whole) {
		return
	}
	if len(text) == 0 || l.overlong {
		l.overlong = false
		_, _ = l.decoder.Write(whole)
		return
	}
	if isComment(text) {
		return
	}
	if tidied, changed := tidy(text); changed && l.fault(tidied) == (hextext.Fault{}) {
		l.writeHex(tidied)
		return
	} else if changed {
		text = tidied
	}
	if !isReceiverLine(text) && l.fault(text) != (hextext.Fault{}) {
		if salvaged := l.salvager.salvage(text); salvaged != nil {
			l.afterHex = true
			_, _ = l.decoder.Write(salvaged)
			return
		}
	}
	frames, failed := l.frames, l.failed
	_, _ = l.decoder.Write(whole)
	if l.frames-frames > l.failed-failed {
		l.afterHex = false
		return
	}
	l.examine(text, l.frames > frames)
}

func (l *lineFeeder) takeP1(text, whole []byte) bool {
	if l.overlong || isComment(text) {
		return false
	}
	kept, ended := l.p1.take(text, whole)
	if ended {
		l.finishP1()
	}
	return kept || ended && l.takeP1(text, whole)
}

func (l *lineFeeder) finishP1() { _, _ = l.decoder.Write(l.p1.finish(l.salvager.holdsFrame)) }

// examine looks at a line that has given no good frame yet.
func (l *lineFeeder) examine(text []byte, refused bool) {
	fault, afterHex := l.fault(text), l.afterHex
	l.afterHex = fault == hextext.Fault{}
	if l.afterHex || refused && (!fault.Odd || isReceiverLine(text)) {
		return
	}
	label, labelled := cutLabel(text)
	switch {
	case bytes.Contains(bytes.ToLower(label), []byte("key")): // It was pasted along.
	case labelled != nil && l.fault(labelled) == (hextext.Fault{}):
		l.writeHex(labelled)
	case meantAsHex(text, afterHex):
		l.mistakes.add(fmt.Errorf("%sline %d, %w", l.name, l.number, describe(text, fault)))
	}
}

func (l *lineFeeder) fault(text []byte) (fault hextext.Fault) {
	l.scratch, fault = hextext.Append(l.scratch[:0], text)
	return fault
}

func (l *lineFeeder) writeHex(text []byte) {
	l.afterHex = true
	_, _ = l.decoder.Write(text)
	_, _ = l.decoder.Write([]byte{'\n'})
}

func (c *capture) noFrame() error {
	const keySize = 16
	switch skipped := c.decoder.Skipped(); {
	case c.bytes == 0:
		return errors.New("the input is empty: give a telegram in hex, a file's name, or a capture on standard input")
	case skipped == 0:
		return errors.New("the input holds no frame, only other text: decode reads hex, binary captures and P1 telegrams, also inside the lines of a log")
	case skipped == keySize:
		return errors.New("the input holds no frame: if its 16 bytes are a key, pass them with --key")
	default:
		return fmt.Errorf("the input holds no frame in its %d bytes: copy a telegram from its first byte to its last, or, for a capture from a port, check the baud rate and parity", skipped)
	}
}
