package secret

import (
	"fmt"
	"io"
)

// Text is a password, or a URL that may hold one. It cannot be printed, logged
// or marshalled by accident. The zero Text is empty.
type Text struct {
	// fmt prints an unexported field without asking its type, but not what a
	// pointer to a string points at.
	text *string
}

// NewText wraps a text.
func NewText(text string) Text {
	if text == "" {
		return Text{}
	}
	return Text{&text}
}

// IsZero reports whether the text is empty.
func (t Text) IsZero() bool { return t.text == nil }

// Reveal returns the text itself.
func (t Text) Reveal() string {
	if t.text == nil {
		return ""
	}
	return *t.text
}

// Format hides the text from every fmt verb.
func (Text) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, Mark) }

// MarshalText hides the text from slog, JSON and YAML.
func (Text) MarshalText() ([]byte, error) { return []byte(Mark), nil }
