//go:build unix

package command

import (
	"os/exec"
	"strings"
	"syscall"
)

// guardScript waits for its input to close, which happens however the exporter
// ends, and then takes its process group down.
const guardScript = `trap '' TERM; read _; kill -s TERM 0; sleep 1; kill -s KILL 0`

func shell(line string) *exec.Cmd { return exec.Command("/bin/sh", "-c", line) }

// script makes the shell let go of its output while a pipeline runs. The output
// then ends with the last program, even if one before it hangs.
func script(line string) string {
	if !strings.Contains(line, "|") || strings.ContainsAny(line, "#\n") || strings.ContainsAny(line[len(line)-1:], `;&|\`) {
		return line
	}
	return line + " &\nexec >&-; wait $!"
}

// group is a process group. Its leader is a guard, so the group's number
// cannot pass to a stranger while it is in use.
type group struct{ guard *exec.Cmd }

func startGroup(cmd *exec.Cmd) (*group, error) {
	g := &group{shell(guardScript)}
	g.guard.SysProcAttr, g.guard.Env = &syscall.SysProcAttr{Setpgid: true}, cmd.Env
	if _, err := g.guard.StdinPipe(); err != nil {
		return nil, err
	}
	if err := g.guard.Start(); err != nil {
		return nil, err
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.guard.Process.Pid}
	if err := cmd.Start(); err != nil {
		g.kill()
		g.release()
		return nil, err
	}
	return g, nil
}

func (g *group) terminate() { _ = syscall.Kill(-g.guard.Process.Pid, syscall.SIGTERM) }
func (g *group) kill()      { _ = syscall.Kill(-g.guard.Process.Pid, syscall.SIGKILL) }

func (g *group) release() {
	_ = g.guard.Wait()
	// As a container's first process, the exporter inherits the rest of a pipeline.
	for {
		if _, err := syscall.Wait4(-g.guard.Process.Pid, nil, 0, nil); err != nil && err != syscall.EINTR {
			return
		}
	}
}
