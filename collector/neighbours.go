package collector

import "github.com/smartmeter-exporter/smartmeter_exporter/meter"

const (
	maxNeighbours = 1000
	// neighbourSample bounds the search for a place, so that invented ids stay cheap.
	neighbourSample = 8
)

// neighbours are the meters that are heard but not exported, for the status page.
type neighbours map[meter.Identity]Neighbour

func (n neighbours) note(a *arrival) {
	if a.Meter.ID == "" {
		return
	}
	known, found := n[a.Meter]
	if !found && len(n) >= maxNeighbours {
		n.forgetOne()
	}
	n[a.Meter] = Neighbour{
		Meter: a.Meter, Source: a.Source, Signal: a.Signal, LastHeard: a.wall,
		Encrypted: known.Encrypted || a.Security.Decrypted || a.Err != nil && a.Security.Scheme != "",
	}
}

// forgetOne drops the longest silent of a few.
func (n neighbours) forgetOne() {
	var oldest Neighbour
	tried := 0
	for _, other := range n {
		if tried == 0 || other.LastHeard.Before(oldest.LastHeard) {
			oldest = other
		}
		if tried++; tried == neighbourSample {
			break
		}
	}
	delete(n, oldest.Meter)
}
