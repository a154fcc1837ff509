package decode

import (
	"bytes"
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/hextext"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// salvager finds frames inside other programs' text. It knows none of these
// programs, only the ways in which bytes are written down. Each guess is tried on
// a decoder of its own, and counts if a sound frame comes of it.
type salvager struct {
	probe *decoders.Decoder
	sound bool

	word, pairs, decimals, quoted *regexp.Regexp
	// rowStart is the column at which the last line's bytes began, or 0.
	rowStart int
}

func newSalvager(options decoders.Options) (s *salvager, err error) {
	s = &salvager{
		word:     regexp.MustCompile(`[0-9A-Za-z_]{20,}`),
		pairs:    regexp.MustCompile(`\b(?:0x)?[0-9A-Fa-f]{2}\b(?:(?:,? {1,3}|[:.,-])(?:0x)?[0-9A-Fa-f]{2}\b)*`),
		decimals: regexp.MustCompile(`\d{1,3}(?:, ?\d{1,3}){11,}`),
		quoted:   regexp.MustCompile(`'(?:[^'\\]|\\.){10,}'|"(?:[^"\\]|\\.){10,}"`),
	}
	options.Memory, options.Explain, options.Registers = nil, false, false
	s.probe, err = decoders.New(options, func(t *meter.Telegram) {
		isKeyFailure := t.Err != nil && slices.Contains([]meter.Reason{meter.MissingKey, meter.WrongKey, meter.BadTag, meter.UnsupportedMode}, t.Err.Reason)
		s.sound = s.sound || t.Err == nil || isKeyFailure
	})
	return s, err
}

// holdsFrame reports whether input gives a sound frame by itself.
func (s *salvager) holdsFrame(input []byte) bool {
	s.sound = false
	_, _ = s.probe.Write(input)
	s.probe.EndMessage()
	s.probe.Flush()
	return s.sound
}

// salvage returns what the decoder should get in place of a line that is no plain hex, or nil.
func (s *salvager) salvage(line []byte) []byte {
	continued := s.rowStart
	s.rowStart = 0
	guesses := s.guesses(line)
	if len(guesses) > 0 && s.holdsFrame(asLine(line)) {
		return nil
	}
	var found []byte
	for _, guess := range guesses {
		if s.holdsFrame(guess) {
			found = append(found, guess...)
		}
	}
	if found != nil {
		return found
	}
	return s.row(line, continued)
}

func asLine(text []byte) []byte { return append(slices.Clip(text), '\n') }

func hexLine(data []byte) []byte { return asLine(hex.AppendEncode(nil, withWiredEnd(data))) }

func (s *salvager) guesses(line []byte) (guesses [][]byte) {
	const shortest = 10
	for _, word := range s.word.FindAll(line, -1) {
		if data, fault := hextext.Append(nil, bytes.ReplaceAll(word, []byte("_"), nil)); fault == (hextext.Fault{}) {
			guesses = append(guesses, hexLine(data))
		} else {
			guesses = append(guesses, asLine(word)) // A receiver may have put a letter in front.
		}
	}
	for _, run := range s.pairs.FindAll(line, -1) {
		if data := pairsIn(run); len(data) >= shortest {
			guesses = append(guesses, hexLine(data))
		}
	}
	for _, run := range s.decimals.FindAll(line, -1) {
		guesses = append(guesses, hexLine(decimalsIn(run)))
	}
	for _, literal := range s.quoted.FindAll(line, -1) {
		if bytes.Contains(literal, []byte(`\`)) {
			guesses = append(guesses, hexLine(unescape(literal[1:len(literal)-1])))
		}
	}
	return guesses
}

// row returns a piece of a frame that a log has spread over lines: bytes after a
// label. A few bytes count only where the line before had its own.
func (s *salvager) row(line []byte, continued int) []byte {
	const shortest = 8
	var longest []int
	for _, at := range s.pairs.FindAllIndex(line, -1) {
		if continued > 0 && at[0] == continued {
			longest = at
			break
		}
		if longest == nil || at[1]-at[0] > longest[1]-longest[0] {
			longest = at
		}
	}
	if longest == nil {
		return nil
	}
	label, data := bytes.TrimRight(line[:longest[0]], " \t"), pairsIn(line[longest[0]:longest[1]])
	after := bytes.TrimLeft(line[longest[1]:], " \t,")
	switch {
	case len(label) == 0 || !bytes.ContainsAny(label[len(label)-1:], ":)]<>=|") || bytes.Contains(bytes.ToLower(label), []byte("key")):
		return nil
	case len(after) > 0 && !bytes.ContainsAny(after[:1], "(|["), len(data) < shortest && longest[0] != continued:
		return nil
	}
	s.rowStart = longest[0]
	return asLine(hex.AppendEncode(nil, data))
}

func pairsIn(run []byte) []byte {
	data, _ := hex.AppendDecode(nil, bytes.Map(func(r rune) rune {
		if r <= ':' && (r < '0' || r > '9') {
			return -1
		}
		return r
	}, bytes.ReplaceAll(run, []byte("0x"), nil)))
	return data
}

func decimalsIn(run []byte) (data []byte) {
	for field := range bytes.SplitSeq(run, []byte(",")) {
		n, err := strconv.ParseUint(string(bytes.TrimSpace(field)), 10, 8)
		if err != nil {
			return nil
		}
		data = append(data, byte(n))
	}
	return data
}

// unescape reads a literal of Python, JSON or C, in which each character is one byte.
func unescape(literal []byte) (data []byte) {
	for text := string(literal); text != ""; {
		if len(text) > 1 && text[0] == '\\' && (text[1] == '/' || text[1] == '\'' || text[1] == '"') {
			data, text = append(data, text[1]), text[2:]
			continue
		}
		r, _, rest, err := strconv.UnquoteChar(text, 0)
		if err != nil {
			r, rest = rune(text[0]), text[1:]
		}
		data, text = append(data, byte(r)), rest
	}
	return data
}

// withWiredEnd completes a wired frame whose checksum a log has checked and left out.
func withWiredEnd(data []byte) []byte {
	const start, stop, header = 0x68, 0x16, 4
	if len(data) <= header || data[0] != start || data[3] != start || data[1] != data[2] || len(data) != header+int(data[1]) {
		return data
	}
	var sum byte
	for _, b := range data[header:] {
		sum += b
	}
	return append(data, sum, stop)
}
