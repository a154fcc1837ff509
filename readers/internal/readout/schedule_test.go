package readout

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestFailuresBackOffAcrossRestarts(t *testing.T) {
	directory := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		var waits []time.Duration
		for range 8 {
			NewSchedule("head", 0, "", directory).Answered()
			waits = append(waits, time.Until(NewSchedule("head", 0, "", directory).Due()))
		}
		const m = time.Minute
		if want := []time.Duration{m, 4 * m, 16 * m, 64 * m, 256 * m, 1024 * m, 24 * time.Hour, 24 * time.Hour}; !slices.Equal(waits, want) {
			t.Errorf("got %v", waits)
		}
		for onMains, want := range map[bool]time.Duration{true: m, false: 24 * time.Hour} {
			time.Sleep(time.Second)
			NewSchedule("head", 0, "", directory).Read(onMains)
			if got := time.Until(NewSchedule("head", 0, "", directory).Due()); got != want {
				t.Errorf("after a reading, got %v, want %v", got, want)
			}
		}
	})
}

func TestTheWakeUpThatWorkedComesFirst(t *testing.T) {
	s := NewSchedule("head", 0, "")
	if s.Silent() || s.WakeUp() != Short {
		t.Errorf("after one silence comes %s", s.WakeUp())
	}
	if s.Answered(); s.WakeUp() != Short {
		t.Errorf("after an answer comes %s", s.WakeUp())
	}
}
