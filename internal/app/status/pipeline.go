package status

import (
	"cmp"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// The stages that a source's data goes through.
const (
	connecting = iota
	receiving
	framing
	decrypting
	reading
	complete
)

// pipeline shows how far the data of one source gets.
type pipeline struct {
	Name, URL string
	State     state
	Stages    []stage
	// Advice says what to do where the data stops, and Detail what was refused.
	Advice, Detail       string
	FrameErrors, Ignored uint64
}

type stage struct {
	Name, Figure string
	// Progress is "passed", "stopped" or "unreached".
	Progress string
}

// tally counts the meters of one source.
type tally struct {
	heard, delivering int
	// protocol and medium are those of a meter that fails.
	protocol, medium string
}

func (t tally) with(m *collector.MeterStatus) tally {
	if !m.LastReading.IsZero() {
		t.heard++
	}
	if m.Up && m.Failure == "" {
		t.delivering++
	}
	if m.Failure != "" {
		t.protocol, t.medium = m.Protocol, m.Meter.Medium
	}
	return t
}

func newPipeline(s collector.SourceStatus, meters tally) pipeline {
	p := pipeline{Name: s.Name, URL: s.URL, FrameErrors: s.FrameErrors, Ignored: s.Ignored}
	stop, advice := diagnose(s, meters)
	p.Advice = cmp.Or(s.Problem, advice)
	if s.Failure != nil && stop == stageOf(s.Failure.Reason) {
		p.Detail = s.Failure.Detail
	}

	switch {
	case stop < complete:
		p.State = state{bad, [...]string{"Not connected", "No data", "No frames", "Not decrypted", "No values"}[stop]}
	case s.Problem != "":
		p.State = state{doubtful, "Working in part"}
	case s.Ended:
		p.State = state{good, "Read to its end"}
	default:
		p.State = state{good, "Working"}
	}

	connection := "no"
	if s.Ended {
		connection = "ended"
	} else if s.Up {
		connection = "yes"
	}
	p.Stages = []stage{
		{Name: "Connected", Figure: connection},
		{Name: "Bytes", Figure: compact(s.Bytes)},
		{Name: "Frames", Figure: compact(s.Frames)},
		{Name: "Decrypted", Figure: compact(s.Opened)},
		{Name: "Values", Figure: compact(s.Readings)},
	}
	for i := range p.Stages {
		p.Stages[i].Progress = [...]string{"passed", "stopped", "unreached"}[1+cmp.Compare(i, stop)]
	}
	return p
}

// diagnose returns the stage at which a source's data stops now, and the cure.
// The counters alone cannot say: they also hold what got through in the past.
func diagnose(s collector.SourceStatus, meters tally) (stop int, advice string) {
	switch {
	case !s.Up && !s.Ended:
		return connecting, "The source is not open yet. The exporter keeps trying."
	case s.Bytes == 0 && s.Ended:
		return receiving, "The input was empty. Check the path, or the command that feeds the pipe."
	case s.Bytes == 0:
		return receiving, "Nothing has arrived yet. Check the cable and the adapter, and that the operator has switched the meter's customer port on. A radio meter may send only a few times an hour."
	case s.Readings > 0 && (meters.delivering > 0 || s.Ended):
		return complete, ""
	// On the air, a damaged frame among sound ones is no news.
	case s.Failure != nil && (stageOf(s.Failure.Reason) != framing || s.Frames == 0):
		return stageOf(s.Failure.Reason), words.Cure(s.Failure.Reason, meters.protocol, meters.medium)
	case s.Frames == 0:
		return framing, "Bytes arrive, but they form no frame. Check the baud rate and parity, and that the adapter suits the meter's port. A radio stick needs `receiver=` in its URL."
	case s.Problem != "":
		return framing, s.Problem
	case s.Readings == 0 && s.Ignored > 0:
		return reading, "Only meters that are not listed have sent anything to read. Find yours under Nearby, and compare its id with your configuration."
	case s.Opened == 0:
		return decrypting, "Frames arrive, but no whole message yet that another source had not delivered first. If a meter is missing, run `smartmeter_exporter decode` on a capture to see what they hold."
	case s.Readings == 0:
		return reading, "Messages arrive, but none has held a new reading yet. If this lasts, run `smartmeter_exporter decode` on a capture to see what they hold."
	case meters.heard > 0:
		return reading, "None of its meters delivers values any more. Their cards say why."
	}
	return complete, ""
}

// stageOf returns the stage that refuses a frame for this reason.
func stageOf(reason meter.Reason) int {
	switch reason {
	case meter.Checksum, meter.Truncated, meter.Incomplete:
		return framing
	case meter.Malformed, meter.Unsupported:
		return reading
	default:
		return decrypting
	}
}
