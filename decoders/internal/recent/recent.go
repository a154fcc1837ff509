// Package recent is a map that cannot grow without limit.
package recent

// Map is a bounded map in two generations: when the young one is full, the
// old one is dropped with whatever was not used since.
type Map[K comparable, V any] struct {
	Limit      int
	young, old map[K]V
}

// Get returns the zero V for a key that is not there.
func (r *Map[K, V]) Get(key K) V {
	value, found := r.young[key]
	if !found {
		if value, found = r.old[key]; found {
			delete(r.old, key)
			r.Put(key, value)
		}
	}
	return value
}

// Put adds a key that Get has not found.
func (r *Map[K, V]) Put(key K, value V) {
	if r.young == nil || len(r.young) >= r.Limit {
		r.young, r.old = map[K]V{}, r.young
	}
	r.young[key] = value
}

// Forget removes a key.
func (r *Map[K, V]) Forget(key K) {
	delete(r.young, key)
	delete(r.old, key)
}

// Len is at most twice the limit.
func (r *Map[K, V]) Len() int { return len(r.young) + len(r.old) }

// All yields every entry.
func (r *Map[K, V]) All(yield func(K, V) bool) {
	for _, generation := range []map[K]V{r.old, r.young} {
		for key, value := range generation {
			if !yield(key, value) {
				return
			}
		}
	}
}
