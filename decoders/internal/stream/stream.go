// Package stream finds the frames of every protocol in a stream of bytes, raw
// or as text lines, whatever its chunking and whatever lies between them.
//
// Bytes pass through stages, and no stage calls one before it:
//
//	splitter ─ binary ─────────────────────► finder ─► Handler
//	    └───── lines ─► lineReader ─► rows ─► finder ─► Handler
//	                        └─ a receiver's telegrams ─► Handler
//
// The splitter tells text from binary. The lineReader turns a line into bytes.
// The rows stage decides whether a line of hex goes on from the one before. A
// finder asks one scanner for each protocol whether a frame starts at its place,
// and asks scanBare only where a frame is due.
package stream

import "github.com/smartmeter-exporter/smartmeter_exporter/meter"

// Kind is a way of framing.
type Kind uint8

// The kinds of frame.
const (
	// Wired is a long or short frame of wired M-Bus.
	Wired Kind = iota + 1
	// Acknowledgement is wired M-Bus's E5, alone on a hex line.
	Acknowledgement
	// Radio is a wireless M-Bus telegram, with or without link CRCs.
	Radio
	// Amber is a radio telegram between an Amber stick's FF 03 and its XOR.
	Amber
	// IMST is a damaged frame of an iM871A or iU891A stick. The telegram in a
	// sound one is passed on as Radio.
	IMST
	// HDLC lacks its closing flag.
	HDLC
	// APDU is a DLMS message with no link layer.
	APDU
	SML
	P1
	TIC
)

// Frame is a frame that was found. Its bytes last until the handler returns.
type Frame struct {
	Kind Kind
	Data []byte
	// Receiver names the program or stick whose line or frame held this one, if any.
	Receiver string
	// Signal is the received strength in dBm, or 0 if unknown.
	Signal float64
	// Unlikely says that noise may have formed the frame, so that it is worth
	// reporting only if its content bears it out.
	Unlikely bool
	// Err says how the frame is damaged. It must then not be decoded.
	Err *meter.Error
}

// Handler takes a frame, and reports whether its content bears out its length.
// Where neither that nor a good checksum does, the search goes on inside it.
type Handler func(*Frame) (sound bool)

// Stream takes one source's bytes. It is not safe for concurrent use.
type Stream struct {
	splitter splitter
	raw, hex finder
	rows     rows
	lines    lineReader

	rawNoise binaryCounter
	hexNoise int64
}

// New returns a stream that passes its frames to handle.
func New(handle Handler) *Stream {
	s := &Stream{}
	s.hex = newFinder(handle, func(noise []byte) { s.hexNoise += int64(len(noise)) })
	s.raw = newFinder(func(f *Frame) bool {
		if f.Err == nil && !f.Unlikely {
			s.hex.end() // Hex does not go on around a raw frame.
		}
		return handle(f)
	}, s.rawNoise.count)
	s.rows = rows{finder: &s.hex}
	s.lines = lineReader{rows: &s.rows, handle: handle}
	s.splitter = newSplitter(&s.raw, &s.lines)
	return s
}

// Write takes the next bytes.
func (s *Stream) Write(p []byte) { s.splitter.write(p) }

// Idle gives up waiting for the end of a frame if a good one already follows.
func (s *Stream) Idle() {
	s.raw.pause()
	s.hex.pause()
}

// End says that no frame or line goes on past this point.
func (s *Stream) End() {
	s.splitter.end()
	s.rows.end()
	s.rawNoise.endLine()
}

// Skipped counts the bytes, raw or written in hex, that were part of no frame.
// Lines of other text do not count.
func (s *Stream) Skipped() int64 { return s.rawNoise.total + s.hexNoise }
