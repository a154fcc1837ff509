package command

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

const (
	keptBytes  = 4096
	shownBytes = 400
)

// tail keeps the end of a command's error output.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	t.text = slices.Delete(t.text, 0, max(0, len(t.text)-keptBytes))
	return len(p), nil
}

const shellWord = `('[^']*'|"[^"]*"|[^\s'"&;|]+)`

// secrets find what looks like a password or a key in a command line.
var secrets = []*regexp.Regexp{
	regexp.MustCompile(`://[^\s:/@]*:(\S+)@`),
	regexp.MustCompile(`(?:^|\s)(?:-u|--user)[\s=]*['"]?[^\s:]*:([^\s'"]+)`),
	regexp.MustCompile(`(?:^|\s)-P\s*` + shellWord),
	regexp.MustCompile(`sshpass\s+-p\s*` + shellWord),
	regexp.MustCompile(`(?i)(?:pass\w*|pwd?|secret|token|key)[=:]` + `('[^']*'|"[^"]*"|[^\s'"&;|,]+)`),
	regexp.MustCompile(`(?i)(?:--[\w-]*(?:pass\w*|pw|secret|token|key)|bearer|basic)\s+` + shellWord),
	regexp.MustCompile(`([0-9A-Fa-f]{32,})`),
}

// last returns the last words, without the secrets of the command line, which
// shells and programs repeat when they complain.
func (t *tail) last(commandLine string) string {
	t.mu.Lock()
	text := string(t.text)
	t.mu.Unlock()
	var hidden []string
	for _, pattern := range secrets {
		for _, match := range pattern.FindAllStringSubmatch(commandLine, -1) {
			if word := strings.Trim(match[1], `'"`); word != "" {
				hidden = append(hidden, word)
			}
		}
	}
	slices.SortFunc(hidden, func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, word := range hidden {
		pairs = append(pairs, word, secret.Mark)
	}
	text = strings.Join(strings.Fields(strings.NewReplacer(pairs...).Replace(text)), " ")
	if secret.Holds(commandLine) {
		text = secret.Hide(text)
	}
	return strings.ToValidUTF8(text[max(0, len(text)-shownBytes):], "")
}
