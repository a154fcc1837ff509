// Package crash turns a panic at the edge of a background job into a value.
package crash

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

// Report describes a panic.
type Report struct {
	Cause string
	// Stack names functions and lines. Unlike Go's own trace it leaves out the
	// arguments, which may be the bytes of a key.
	Stack string
}

// Catch runs job, and returns nil unless it panics. A job may panic with the
// Report of a goroutine that works for it.
func Catch(job func()) (report *Report) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Report:
			report = cause
		default:
			report = &Report{Cause: secret.Hide(fmt.Sprint(cause)), Stack: stack()}
		}
	}()
	job()
	return nil
}

func stack() string {
	const deepest, ownFrames = 64, 3
	callers := make([]uintptr, deepest)
	frames := runtime.CallersFrames(callers[:runtime.Callers(ownFrames, callers)])
	var text strings.Builder
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		fmt.Fprintf(&text, "%s\n\t%s:%d\n", frame.Function, frame.File, frame.Line)
	}
	return text.String()
}
