// Package decode is the decode command: it reads captures as people paste and
// save them, and explains each frame.
package decode

import (
	"bufio"
	"cmp"
	"errors"
	"io"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const bufferSize = 64 << 10

// Each calls emit for every frame of a capture, and returns how many failed.
// The error is for input that cannot be read, is mistyped or holds no frame;
// the frames around a mistyped line are still decoded.
func Each(input io.Reader, options decoders.Options, emit func(*meter.Telegram)) (failed int, err error) {
	c := capture{emit: emit, pause: func() error { return nil }}
	err = c.read(input, options)
	return c.failed, err
}

// Text explains every frame of a capture to a person, and returns as Each does.
func Text(output io.Writer, input io.Reader, options decoders.Options) (failed int, err error) {
	options.Registers, options.Explain = true, true
	buffered := bufio.NewWriterSize(output, bufferSize)
	page := textPage{out: buffered}
	c := capture{emit: page.telegram, pause: buffered.Flush}
	err = c.read(input, options)
	if c.frames > 0 {
		page.summary(c.failed, c.decoder.Skipped())
	}
	return c.failed, cmp.Or(err, buffered.Flush())
}

// JSON writes one line for every telegram of a capture, and returns as Each does.
func JSON(output io.Writer, input io.Reader, options decoders.Options) (failed int, err error) {
	options.Registers, options.Explain = true, false
	buffered := bufio.NewWriterSize(output, bufferSize)
	var line []byte
	c := capture{pause: buffered.Flush, emit: func(t *meter.Telegram) {
		if t.Kind != meter.Fragment || t.Err != nil {
			line = appendTelegram(line[:0], t)
			_, _ = buffered.Write(line) // The writer keeps its error for Flush.
		}
	}}
	err = c.read(input, options)
	return c.failed, cmp.Or(err, buffered.Flush())
}

// capture is one run of the command over all its inputs.
type capture struct {
	emit func(*meter.Telegram)
	// pause is called before each read, which may block.
	pause func() error

	decoder        *decoders.Decoder
	salvager       *salvager
	frames, failed int
	bytes          int64
	mistakes       mistakes
}

func (c *capture) read(input io.Reader, options decoders.Options) (err error) {
	c.decoder, err = decoders.New(options, func(t *meter.Telegram) {
		c.frames++
		if t.Err != nil {
			c.failed++
		}
		c.emit(t)
	})
	if err != nil {
		return err
	}
	if c.salvager, err = newSalvager(options); err != nil {
		return err
	}
	for _, part := range partsOf(input) {
		if err = c.readPart(part); err != nil {
			break
		}
	}
	c.decoder.Flush()
	if err = errors.Join(err, c.mistakes.err()); err == nil && c.frames == 0 {
		return c.noFrame()
	}
	return err
}
