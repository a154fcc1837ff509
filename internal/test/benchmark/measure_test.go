//go:build linux

package main

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestMissesAreMarked(t *testing.T) {
	for _, test := range []struct {
		row    row
		missed bool
	}{
		{row{result: 0.3, goal: 0.3}, false},
		{row{result: 0.31, goal: 0.3}, true},
		{row{result: 1.6, goal: 1.5, atLeast: true}, false},
		{row{result: 1.4, goal: 1.5, atLeast: true}, true},
		{row{result: math.NaN(), goal: 1}, true},
	} {
		var line strings.Builder
		if test.row.print(&line); strings.Contains(line.String(), "MISS") != test.missed {
			t.Errorf("%+v printed %q", test.row, &line)
		}
	}
}

func TestTheMedianRoundCounts(t *testing.T) {
	taking := func(times ...time.Duration) trial {
		return func() (next time.Duration, _ error) {
			next, times = times[0], times[1:]
			return next, nil
		}
	}
	if got, err := compare(3, taking(900, 10, 40), taking(100, 100, 200)); got != (pair{40, 200}) || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

// The checks that guard the measurements must hold for the work as it is built.
func TestTheWorkIsReal(t *testing.T) {
	s, err := (&bench{dir: t.TempDir()}).newSite(20)
	if err != nil {
		t.Fatal(err)
	}
	if r := s.receiveWhileStalled("scrape", s.collector.WriteText); r.missed() {
		t.Error("a scrape blocks the reader")
	}
	page := pageOf(s.collector)
	if err := checkTaken(page, s.sent); err != nil {
		t.Error(err)
	}
	if checkTaken(page, s.sent+1) == nil {
		t.Error("a lost telegram went unnoticed")
	}
	if plain, err := plainCopy(s.collector); err != nil || pageOf(plain) != page {
		t.Errorf("the plain collector has other series; error %v", err)
	}
}
