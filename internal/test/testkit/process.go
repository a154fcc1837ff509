package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Process is a program that runs until its test ends.
type Process struct {
	// Log is its standard output and error, shown if the test fails.
	Log *Log

	cmd    *exec.Cmd
	exited chan struct{}
}

// Start runs a program in the background.
func Start(t testing.TB, path string, args ...string) *Process {
	t.Helper()
	p := &Process{Log: &Log{}, cmd: exec.Command(path, args...), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = p.Log, p.Log
	p.cmd.WaitDelay = patience
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.Stop(os.Kill)
		if t.Failed() {
			const shown = 4000
			log := p.Log.String()
			t.Logf("output of %s:\n%s", path, log[max(0, len(log)-shown):])
		}
	})
	return p
}

// PID is the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Stop sends a signal and returns the exit status.
func (p *Process) Stop(signal os.Signal) int {
	p.Signal(signal)
	<-p.exited
	return p.cmd.ProcessState.ExitCode()
}

// WaitForLog waits until the process has printed text.
func (p *Process) WaitForLog(t testing.TB, text string) {
	t.Helper()
	Eventually(t, func() error {
		if !strings.Contains(p.Log.String(), text) {
			return fmt.Errorf("the log never said %q", text)
		}
		return nil
	})
}

func waitForPage(t testing.TB, url string) {
	t.Helper()
	Eventually(t, func() error {
		_, err := Get(url)
		return err
	})
}
