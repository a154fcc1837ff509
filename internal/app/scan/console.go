package scan

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"unicode"
)

// console takes lines from several sources at once, and keeps its first error.
type console struct {
	mu  sync.Mutex
	out io.Writer
	err error
}

// line prints one line, in which no text from a meter can steer the terminal.
func (c *console) line(format string, args ...any) {
	c.write(strings.Map(printable, fmt.Sprintf(format, args...)) + "\n")
}

func (c *console) write(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.err == nil {
		_, c.err = io.WriteString(c.out, text)
	}
}

func printable(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case !unicode.IsPrint(r):
		return unicode.ReplacementChar
	}
	return r
}
