package readers

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestCapturesAsTheyAreSaved(t *testing.T) {
	line := string(bytes.TrimSpace(hexLine(water(0x12345678, 1500).FormatA())))
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(line + "\r\n")
	must(t, err)
	for name, text := range map[string]string{"unended": line, "marked": "\uFEFF" + line + "\n", "UTF-16": wide, "binary": string(water(0x12345678, 1500).Wired())} {
		t.Run(name, func(t *testing.T) {
			r := start(t, "file:"+testkit.WriteFile(t, "capture", text))
			r.waitUntil("the end", func() bool { return r.status().Ended })
			r.waitFor(volume, 1.5)
			r.waitFor("frames_total", 1)
			if problem := r.status().Problem; problem != "" {
				t.Error(problem)
			}
		})
	}
}

func TestFilesThatYieldNothing(t *testing.T) {
	start(t, "file:"+testkit.WriteFile(t, "empty", "")).waitForProblem("no bytes have arrived")
	start(t, "file:"+testkit.WriteFile(t, "letter", "Dear customer\n")).waitForProblem("bytes arrive but no frame")
	start(t, "file:"+t.TempDir()).waitForProblem("is not a file")
}

func TestFileThatAppearsLater(t *testing.T) {
	path := filepath.Join(t.TempDir(), "capture")
	r := start(t, "file:"+path)
	r.waitForProblem("does not exist")
	must(t, os.Rename(testkit.WriteFile(t, "capture", string(electricity(7))), path))
	r.waitFor(imported, 7*3600)
}

func TestStdinThatIsNoFile(t *testing.T) {
	in, out := io.Pipe()
	defer out.Close()
	r := prepare(t, "-")
	r.options.Stdin = in
	r.start()
	send(t, out, electricity(7))
	r.waitFor(imported, 7*3600)
	r.stop()
}
