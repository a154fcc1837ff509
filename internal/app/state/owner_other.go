//go:build !unix

package state

// keepOwner has nothing to do where a new file takes its rights from its folder.
func keepOwner(string, ...string) {}
