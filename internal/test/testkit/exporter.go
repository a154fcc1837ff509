package testkit

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Root returns the directory of the module's go.mod.
func Root(t testing.TB) string {
	t.Helper()
	goMod, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Dir(strings.TrimSpace(string(goMod)))
}

// Binary builds the exporter and returns its path.
func Binary(t testing.TB) string {
	t.Helper()
	root, binary := Root(t), filepath.Join(t.TempDir(), "smartmeter_exporter")
	// Listing the sources makes go test forget its cached result when one changes.
	err := filepath.WalkDir(root, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && (entry.Name() == ".git" || entry.Name() == "dist") {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	// Unlike go build, go run caches the linked program.
	build := exec.Command("go", "run", "-exec=cp", ".", binary)
	build.Dir, build.Env = root, append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building the exporter: %v\n%s", err, output)
	}
	return binary
}

// Exporter is the built program, serving on loopback.
type Exporter struct {
	*Process
	// Address is its host and port.
	Address string
}

// StartExporter runs the program with these arguments and waits until it serves.
func StartExporter(t testing.TB, args ...string) *Exporter {
	t.Helper()
	binary, address := Binary(t), FreeAddress(t)
	e := &Exporter{Start(t, binary, append(args, "--web.listen-address="+address)...), address}
	waitForPage(t, e.URL("/-/ready"))
	return e
}

// URL returns the address of one of its pages.
func (e *Exporter) URL(path string) string { return "http://" + e.Address + path }

// Scrape fetches /metrics.
func (e *Exporter) Scrape(t testing.TB) Metrics {
	t.Helper()
	return Scrape(t, e.URL("/metrics"))
}

// WaitFor waits until the series that match the selector add up to want.
func (e *Exporter) WaitFor(t testing.TB, selector string, want float64) {
	t.Helper()
	Eventually(t, func() error { return e.Scrape(t).Check(selector, want) })
}
