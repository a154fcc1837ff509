//go:build unix

package state

import (
	"os"
	"syscall"
)

// keepOwner gives files the owner of the model, so that the service can still
// open them after root has run the exporter once.
func keepOwner(model string, paths ...string) {
	info, err := os.Stat(model)
	if err != nil || os.Geteuid() != 0 {
		return
	}
	if owner, known := info.Sys().(*syscall.Stat_t); known {
		for _, path := range paths {
			_ = os.Lchown(path, int(owner.Uid), int(owner.Gid)) // Some file systems have no owners.
		}
	}
}
