// Package e2e holds only tests: they run the built program as its users do.
package e2e
