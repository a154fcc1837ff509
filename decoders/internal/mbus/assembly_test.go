package mbus

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/ci"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// inThree is the water meter's message in three radio fragments.
func inThree(security mbusframe.Security, access byte) [][]byte {
	m := protected(security)
	m.Access, m.Payload = access, slices.Concat(reading, bytes.Repeat([]byte{0x2F}, 13))
	for size := 1; ; size++ {
		if frames := m.WirelessFragments(size); len(frames) == 3 {
			return frames
		}
	}
}

func TestFragmentsOfAnySize(t *testing.T) {
	for _, security := range []mbusframe.Security{mbusframe.Plain, mbusframe.Mode5, mbusframe.Mode7, mbusframe.Mode10, mbusframe.ELLCTR} {
		for size := 1; size < 20; size++ {
			sets := [][][]byte{protected(security).WirelessFragments(size)}
			if security != mbusframe.ELLCTR {
				sets = append(sets, protected(security).WiredFragments(size))
			}
			for _, frames := range sets {
				r, last := newRig(secret), len(frames)-1
				for _, data := range frames[:last] {
					if got := r.read(data); got.Kind != meter.Fragment || !got.More || got.Err != nil {
						t.Fatalf("security %d, size %d: got %+v", security, size, got)
					}
				}
				expect(t, r.read(frames[last]), readingText)
			}
		}
	}
}

func TestCopiesOfFragmentsAreNoLoss(t *testing.T) {
	for _, security := range []mbusframe.Security{mbusframe.Plain, mbusframe.Mode7} {
		r, f := newRig(secret), inThree(security, 1)
		expect(t, r.read(f[0], f[0], f[1], f[0], f[1], f[2]), readingText)
		if got := r.read(f[2]); got.Err != nil || got.Kind != meter.Fragment {
			t.Errorf("got %+v", got)
		}
		expect(t, r.read(f...), readingText)
		if r.Flush(); r.abandoned != 0 {
			t.Errorf("%d abandoned", r.abandoned)
		}
	}
}

func TestLostFragmentIsCountedOnce(t *testing.T) {
	for _, security := range []mbusframe.Security{mbusframe.Plain, mbusframe.Mode7} {
		for lost := range 3 {
			r, failures := newRig(secret), 0
			for _, data := range slices.Delete(inThree(security, 1), lost, lost+1) {
				got := r.read(data)
				if len(got.Values) > 0 {
					t.Errorf("got %v", got.Values)
				}
				if outcome(got) == "incomplete" {
					failures++
				}
			}
			expect(t, r.read(inThree(security, 2)...), readingText)
			if r.Flush(); failures+r.abandoned != 1 {
				t.Errorf("security %d, fragment %d: %d failures and %d abandoned", security, lost+1, failures, r.abandoned)
			}
		}
	}
}

func TestPlainMessageIsNotCompletedAcrossAGap(t *testing.T) {
	first, second := inThree(mbusframe.Plain, 1), inThree(mbusframe.Plain, 2)
	expect(t, newRig().read(first[0], first[2], second[1], second[2]), "incomplete")
}

func TestPlainFramesCannotSpoilAProtectedMessage(t *testing.T) {
	for _, security := range ciphers {
		genuine, r := inThree(security, 1), newRig(secret)
		r.read(genuine[0], padded(0).Wireless())
		r.read(inThree(mbusframe.Plain, 9)...)
		for id := range 2 * maxAssemblies {
			flood := padded(0)
			flood.Meter.ID = uint32(id)
			r.read(flood.WirelessFragments(10)[0])
		}
		expect(t, r.read(genuine[1:]...), readingText)
	}
}

func TestLimitsOnAssemblies(t *testing.T) {
	t.Run("age", func(t *testing.T) {
		r, f := newRig(), inThree(mbusframe.Plain, 1)
		r.read(f[0])
		r.now = r.now.Add(maxFragmentGap)
		r.read(f[1])
		r.now = r.now.Add(maxFragmentGap + time.Second)
		if expect(t, r.read(padded(0).Wireless()), readingText); r.abandoned != 1 {
			t.Errorf("%d abandoned", r.abandoned)
		}
		expect(t, r.read(f[2]), "incomplete")
	})
	t.Run("count", func(t *testing.T) {
		r, m := newRig(), padded(0)
		for m.Meter.ID = range uint32(maxAssemblies + 10) {
			r.read(m.WirelessFragments(10)[0])
		}
		if r.abandoned != 10 || r.underWay() != maxAssemblies {
			t.Errorf("%d abandoned, %d kept", r.abandoned, r.underWay())
		}
		if r.Flush(); r.abandoned != maxAssemblies+10 {
			t.Errorf("%d abandoned after the end", r.abandoned)
		}
	})
	t.Run("size", func(t *testing.T) {
		room := maxMessage - 1 - ci.ShortHeader - len(reading)
		expect(t, newRig().read(padded(room).WirelessFragments(200)...), readingText)
		expect(t, newRig().read(padded(room+1).WirelessFragments(200)...), "incomplete")
	})
}
