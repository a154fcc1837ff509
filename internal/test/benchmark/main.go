//go:build linux

// Benchmark measures the exporter against its goals for speed and memory:
//
//	go run ./internal/test/benchmark [-rounds=N] [-only=GROUP]
//
// Every time is CPU time, set against a baseline that is measured in turns with
// it, so the ratios hold on any machine and on a busy one. It needs Linux, a C
// compiler and libsml (Debian: libsml-dev). The exit status is 1 if a goal is
// missed, and 2 if something could not be measured.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

const module = "github.com/smartmeter-exporter/smartmeter_exporter"

// bench is what all measurements share.
type bench struct {
	// dir holds the files of this run.
	dir    string
	binary string
	rounds int
}

type group struct {
	name    string
	measure func(*bench) ([]row, error)
}

var groups = []group{
	{"decoders", (*bench).decoders},
	{"collector", (*bench).collector},
	{"process", (*bench).process},
}

func main() {
	rounds := flag.Int("rounds", 9, "how often each time is taken; the median counts")
	only := flag.String("only", "", "measure one group: decoders, collector or process")
	flag.Parse()
	missed, err := run(os.Stdout, *rounds, *only)
	switch {
	case err != nil:
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(2)
	case missed:
		os.Exit(1)
	}
}

// run goes on after a group that fails, since the others may need less.
func run(out io.Writer, rounds int, only string) (missed bool, err error) {
	chosen := slices.DeleteFunc(slices.Clone(groups), func(g group) bool { return only != "" && g.name != only })
	if len(chosen) == 0 || rounds < 1 {
		return false, errors.New("-only takes decoders, collector or process, and -rounds a number from 1")
	}
	b := &bench{rounds: rounds}
	if b.dir, err = os.MkdirTemp("", "smartmeter-benchmark"); err != nil {
		return false, err
	}
	defer os.RemoveAll(b.dir)
	b.binary = filepath.Join(b.dir, "smartmeter_exporter")
	build := exec.Command("go", "build", "-o", b.binary, module)
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return false, fmt.Errorf("building the exporter: %w\n%s", err, output)
	}

	fmt.Fprintf(out, rowFormat, "Work", "Result", "Goal", "", "Measured")
	for _, g := range chosen {
		rows, groupErr := g.measure(b)
		for _, r := range rows {
			r.print(out)
			missed = missed || r.missed()
		}
		if groupErr != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", g.name, groupErr))
		}
	}
	return missed, err
}
