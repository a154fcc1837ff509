package port

import (
	"errors"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

const lockDirectory = "/var/lock"

// List returns the ports without opening any, under names that survive
// replugging where there are such.
func List() ([]string, error) { return list("/dev") }

func list(dev string) ([]string, error) {
	var ports, devices []string
	// Built-in ttyS ports are left out: they exist whether or not there is hardware.
	for _, pattern := range []string{"serial/by-id/*", "serial[0-9]", "ttyUSB*", "ttyACM*", "ttyAMA*"} {
		paths, err := filepath.Glob(filepath.Join(dev, pattern))
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			if device, err := filepath.EvalSymlinks(path); err == nil && !slices.Contains(devices, device) {
				ports, devices = append(ports, path), append(devices, device)
			}
		}
	}
	return ports, nil
}

// Holders names the other processes that have the port open, as far as this
// user may see them.
func Holders(path string) string {
	device, err := filepath.EvalSymlinks(path)
	if err != nil {
		return ""
	}
	pids := []int{lockFileHolder(lockDirectory, path)}
	descriptors, _ := filepath.Glob("/proc/[0-9]*/fd/*")
	for _, descriptor := range descriptors {
		if target, _ := os.Readlink(descriptor); target == device {
			pid, _ := strconv.Atoi(strings.Split(descriptor, "/")[2])
			pids = append(pids, pid)
		}
	}
	slices.Sort(pids)
	var names []string
	for _, pid := range slices.Compact(pids) {
		if name := processName(pid); name != "" && pid != os.Getpid() {
			names = append(names, fmt.Sprintf("%q (process %d)", name, pid))
		}
	}
	return strings.Join(names, " and ")
}

// lockFileHolder returns the living process that has locked the port as
// minicom and ser2net do, or 0.
func lockFileHolder(directory, path string) int {
	device, err := filepath.EvalSymlinks(path)
	if err != nil {
		return 0
	}
	text, _ := os.ReadFile(filepath.Join(directory, "LCK.."+filepath.Base(device)))
	var pid int
	if _, err := fmt.Sscan(string(text), &pid); err != nil || !isAlive(pid) {
		return 0
	}
	return pid
}

// isAlive does not look into /proc, where a service may see only its own user.
func isAlive(pid int) bool { return pid > 0 && isSignOfLife(syscall.Kill(pid, 0)) }

func isSignOfLife(err error) bool { return err == nil || errors.Is(err, syscall.EPERM) }

func processName(pid int) string {
	name, _ := os.ReadFile(fmt.Sprintf("/proc/%d/comm", pid))
	return strings.TrimSpace(string(name))
}

func permissionCure(path string) string {
	group := "dialout"
	if info, err := os.Stat(path); err == nil {
		if stat, ok := info.Sys().(*syscall.Stat_t); ok && stat.Gid != 0 {
			if owner, err := user.LookupGroupId(fmt.Sprint(stat.Gid)); err == nil {
				group = owner.Name
			}
		}
	}
	return fmt.Sprintf("add the user to the port's group with `sudo usermod -aG %s USER`, then log in again or restart the service", group)
}
