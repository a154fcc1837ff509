package readers

import (
	"cmp"
	"time"
)

// timing holds every time limit that a test cannot afford to wait for.
type timing struct {
	// pause is the silence after which a frame is not expected to go on.
	pause time.Duration
	// patience is how long an open source may yield nothing before advice is given.
	patience time.Duration
	// The wait between two attempts doubles from retry up to the limit for
	// ports and files, or that for the network and commands.
	retry, localRetry, remoteRetry time.Duration
	// crashRetry is the limit for the wait after a panic.
	crashRetry time.Duration
	// stuck is how long a decoder or the sink may take over one chunk.
	stuck time.Duration
	// steady is how long a connection must last for its loss to be news again.
	steady time.Duration
	// Bounds for the silence after which a connection is opened anew, and its
	// length until the meter's interval is known.
	shortestIdle, firstIdle, longestIdle time.Duration
	// handOver is how long a gateway's connection waits for its previous one to end.
	handOver time.Duration
	// stickAnswer is the wait for a radio stick's answer, and stickQuiet the
	// silence after which it is asked whether it is alive.
	stickAnswer, stickQuiet time.Duration
	// busLatency is added to the time in which a wired meter must answer: for a
	// USB adapter, or for the way over the network.
	busLatency, remoteBusLatency time.Duration
	// bridgeAnswer is the time for one HTTP request.
	bridgeAnswer time.Duration
}

var defaultTiming = timing{
	pause:    200 * time.Millisecond,
	patience: 20 * time.Second,
	retry:    250 * time.Millisecond, localRetry: 2 * time.Second, remoteRetry: 5 * time.Second,
	crashRetry: time.Minute, stuck: time.Minute,
	steady:       30 * time.Second,
	shortestIdle: 15 * time.Second, firstIdle: time.Minute, longestIdle: 2 * time.Hour,
	handOver:    time.Second,
	stickAnswer: 1500 * time.Millisecond, stickQuiet: 10 * time.Second,
	busLatency: 150 * time.Millisecond, remoteBusLatency: 1500 * time.Millisecond,
	bridgeAnswer: 10 * time.Second,
}

// idleLimit learns how long a source may be silent before it is taken for
// dead. Keep-alives do not show a bridge whose serial side hangs.
type idleLimit struct {
	timing timing
	// pauses counts those since the limit was last reached.
	pauses int
	// learnt is a few of the longest pauses on one connection; 0 before the first.
	learnt time.Duration
	// raised doubles each time the limit is reached, so that a slow meter is
	// soon left in peace.
	raised time.Duration
}

// paused takes the time between two reads on one connection.
func (l *idleLimit) paused(gap time.Duration) {
	const pausesAllowed, pausesOfARhythm = 3, 10
	// Shorter pauses lie within what a meter sends in one go.
	if gap <= 2*l.timing.pause {
		return
	}
	l.learnt = max(l.learnt, pausesAllowed*gap, l.timing.shortestIdle)
	if l.pauses++; l.pauses == pausesOfARhythm {
		l.raised = 0
	}
}

func (l *idleLimit) expired() { l.raised, l.pauses = 2*l.limit(), 0 }

func (l *idleLimit) limit() time.Duration {
	return min(max(cmp.Or(l.learnt, l.timing.firstIdle), l.raised), l.timing.longestIdle)
}
