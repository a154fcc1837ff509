package collector

import "time"

const powerPoints = 120

// powerHistory is a meter's recent active power, at most one point a second.
type powerHistory struct {
	points []powerPoint
	oldest int
	newest uint32
}

// powerPoint is small, since each meter has over a hundred.
type powerPoint struct {
	second uint32 // since the start
	watts  float32
}

func (h *powerHistory) note(now time.Duration, watts float64) {
	point := powerPoint{uint32(now / time.Second), float32(watts)}
	switch {
	case len(h.points) > 0 && point.second == h.newest:
	case len(h.points) < powerPoints:
		h.points = append(h.points, point)
	default:
		h.points[h.oldest] = point
		h.oldest = (h.oldest + 1) % powerPoints
	}
	h.newest = point.second
}

func (h *powerHistory) oldestFirst(yield func(powerPoint) bool) {
	for i := 0; h != nil && i < len(h.points); i++ {
		if !yield(h.points[(h.oldest+i)%len(h.points)]) {
			return
		}
	}
}
