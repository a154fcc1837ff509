//go:build linux

package main

import (
	"bytes"
	_ "embed"
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

//go:embed libsml/parse.c
var libsmlSource string

// libsml compiles the baseline: sml_file_parse on the frame, without freeing
// the result. It must find at least that many entries.
func (b *bench) libsml(frame []byte, entries int) (trial, error) {
	program := filepath.Join(b.dir, "libsml-parse")
	compile := exec.Command("cc", "-O2", "-o", program, "-x", "c", "-", "-lsml")
	compile.Stdin = strings.NewReader(libsmlSource)
	if output, err := compile.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("the baseline needs a C compiler and libsml (on Debian: apt install gcc libsml-dev): %w\n%s", err, output)
	}
	return func() (time.Duration, error) {
		parse := exec.Command(program, strconv.Itoa(batch))
		parse.Stdin = bytes.NewReader(frame)
		output, err := parse.Output()
		if err != nil {
			return 0, fmt.Errorf("libsml: %w", err)
		}
		var nanoseconds float64
		var found int
		if _, err := fmt.Sscan(string(output), &nanoseconds, &found); err != nil || found < entries {
			return 0, fmt.Errorf("libsml did not read the frame: %s", output)
		}
		return time.Duration(nanoseconds), nil
	}, nil
}
