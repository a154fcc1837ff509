package cli

import (
	"os"
	"runtime/debug"
)

// keepHeapSmall lets garbage reach an eighth of the live heap, not all of it. Reading
// makes no garbage, so this costs only a scrape some time, and a Raspberry Pi
// has more of that than of memory.
func keepHeapSmall() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(12)
	}
}
