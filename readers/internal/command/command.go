// Package command runs a shell command for its output, and leaves none of its
// processes behind.
package command

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// grace is how long processes get to end by themselves.
const grace = time.Second

// Command is a running command line. Reading it gives its standard output.
type Command struct {
	output *os.File
	line   string
	cmd    *exec.Cmd
	group  *group
	stderr tail
	// exited is closed when the shell has ended and its error output is in.
	exited chan struct{}
}

// Start runs a command line in the system's shell.
func Start(line string) (*Command, error) {
	c := &Command{line: line, cmd: shell(script(line)), exited: make(chan struct{})}
	output, input, err := os.Pipe()
	if err != nil {
		return nil, fmt.Errorf("the command cannot be started: %w", err)
	}
	defer input.Close()
	c.output, c.cmd.Stdout, c.cmd.Stderr = output, input, &c.stderr
	// The exporter's own variables may hold keys.
	c.cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "SMARTMETER_") })
	c.cmd.WaitDelay = grace
	if c.group, err = startGroup(c.cmd); err != nil {
		_ = output.Close()
		return nil, fmt.Errorf("the command cannot be started (%w): exec: needs a shell, which a minimal container lacks", err)
	}
	go func() {
		defer close(c.exited)
		_ = c.cmd.Wait()
	}()
	return c, nil
}

func (c *Command) Read(p []byte) (int, error) { return c.output.Read(p) }

// Close ends all that the command has started.
func (c *Command) Close() error {
	c.group.terminate()
	c.waitBriefly()
	c.group.kill()
	<-c.exited
	c.group.release()
	return c.output.Close()
}

func (c *Command) waitBriefly() bool {
	timer := time.NewTimer(grace)
	defer timer.Stop()
	select {
	case <-c.exited:
		return true
	case <-timer.C:
		return false
	}
}

// Failure says why the output has ended, in a sentence with the cure.
func (c *Command) Failure() error {
	const notExecutable, notFound = 126, 127
	what, cure := "closed its output", "it must keep running and print telegrams; it is started again"
	if c.waitBriefly() {
		what = fmt.Sprintf("ended (%s)", c.cmd.ProcessState)
		switch c.cmd.ProcessState.ExitCode() {
		case 0:
		case notExecutable, notFound:
			cure = "install the program, or give its whole path"
		default:
			cure = "run it by hand, as the exporter's user, to see why; it is started again"
		}
	}
	if words := c.stderr.last(c.line); words != "" {
		what += fmt.Sprintf(" after printing %q", words)
	}
	return errors.New("the command " + what + ": " + cure)
}
