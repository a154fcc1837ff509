package trust

import (
	"slices"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestCountersThatAreTaken(t *testing.T) {
	for name, c := range map[string]struct {
		sent, want []uint32
		// behind says that the telegrams' totals are lower than the meter's.
		behind bool
	}{
		"rising":                          {[]uint32{101, 105}, []uint32{101, 105}, false},
		"repeated":                        {[]uint32{100, 7, 7, 7}, nil, false},
		"a restarted meter":               {[]uint32{1, 2, 3, 4}, []uint32{3, 4}, false},
		"a recording":                     {[]uint32{1, 2, 3, 4}, nil, true},
		"a recording between living ones": {[]uint32{1, 2, 101, 3, 4}, []uint32{101}, false},
	} {
		g, in := Restore(Saved{Counter: new(uint32(100)), Authenticated: true}), &Situation{Keyed: true, Up: true, Lower: c.behind}
		var taken []uint32
		for _, counter := range c.sent {
			telegram := &meter.Telegram{Security: meter.Security{Decrypted: true, Authenticated: true, Counter: counter}}
			if g.Vet(telegram, in) == nil {
				g.Remember(telegram, in)
				taken = append(taken, counter)
			}
		}
		if !slices.Equal(taken, c.want) {
			t.Errorf("%s: took %v, want %v", name, taken, c.want)
		}
	}
}
