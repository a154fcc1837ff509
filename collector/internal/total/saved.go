package total

import "time"

// Saved is a guard as the state file has it. Ages are in seconds.
type Saved struct {
	Reading     float64      `json:"reading"`
	Counted     float64      `json:"counted"`
	Age         float64      `json:"age"`
	Believed    uint8        `json:"believed"`
	Counting    bool         `json:"counting,omitempty"`
	LargestStep float32      `json:"largest_step,omitempty"`
	Hourly      float32      `json:"hourly,omitempty"`
	Net         *float64     `json:"net,omitempty"`
	Doubt       *SavedDoubt  `json:"doubt,omitempty"`
	Former      *SavedFormer `json:"former,omitempty"`
}

// SavedDoubt keeps restarts from making a hold last for ever.
type SavedDoubt struct {
	Age      float64 `json:"age"`
	Serious  uint8   `json:"serious"`
	First    float64 `json:"first"`
	FirstAge float64 `json:"first_age"`
	Last     float64 `json:"last"`
	LastAge  float64 `json:"last_age"`
	Length   uint8   `json:"length"`
}

// SavedFormer is where a total stood before its last step.
type SavedFormer struct {
	Reading float64 `json:"reading"`
	Counted float64 `json:"counted"`
	Age     float64 `json:"age"`
}

// Save returns what Restore takes. Away is as in a Reading.
func (g *Guard) Save(now, away time.Duration) Saved {
	age := func(at time.Duration) float64 { return (now - at).Round(time.Second).Seconds() }
	saved := Saved{
		Reading: g.reading, Counted: g.counted, Age: age(now - g.elapsed(Reading{Away: away}, now)), Believed: g.believed,
		Counting: g.counting, LargestStep: g.habit.step, Hourly: g.habit.hourly,
	}
	if net, isNet := g.Net(); isNet {
		saved.Net = &net
	}
	if d := g.doubt(); d != nil {
		saved.Doubt = &SavedDoubt{age(d.since), d.serious, d.run.first, age(d.run.firstAt), d.run.last, age(d.run.lastAt), d.run.length}
	}
	if g.unusual != nil && g.unusual.former != nil {
		was := g.unusual.former
		saved.Former = &SavedFormer{was.reading, was.counted, age(was.at)}
	}
	return saved
}

// Restore returns the guard that was saved.
func Restore(saved Saved, now time.Duration) Guard {
	const oldest = 50 * 365 * 24 * 3600
	at := func(age float64) time.Duration { return now - time.Duration(min(max(age, 0), oldest))*time.Second }
	g := Guard{
		reading: saved.Reading, counted: saved.Counted, at: at(saved.Age), believed: min(saved.Believed, youngFor), counting: saved.Counting, resumed: true,
		habit: habit{step: saved.LargestStep, hourly: saved.Hourly, mark: saved.Reading, markedAt: now},
	}
	u := unusual{net: saved.Net}
	if d := saved.Doubt; d != nil {
		u.doubt = &doubt{at(d.Age), d.Serious, run{first: d.First, last: d.Last, firstAt: at(d.FirstAge), lastAt: at(d.LastAge), length: d.Length, beforeStart: true}}
	}
	if was := saved.Former; was != nil {
		u.former = &former{was.Reading, was.Counted, at(was.Age)}
	}
	if u != (unusual{}) {
		g.unusual = new(u)
	}
	return g
}
