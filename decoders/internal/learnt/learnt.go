// Package learnt keeps what decoders find out about meters over many telegrams.
// All sources share it, and it outlives a restart.
package learnt

// Memory is safe for concurrent use. The zero value knows nothing.
type Memory struct {
	Formats Formats
	Scales  Scales
}
