package meterid

// Map finds things by a meter's id, however it is spelt. The zero Map is empty.
type Map[V any] struct {
	// Most ids fit into a number. Among thousands of meters that halves a
	// look-up, whose time goes into fetching memory.
	short map[uint64]V
	long  map[string]V
}

func pack(folded string) (packed uint64, fits bool) {
	if len(folded) > 8 || folded != "" && folded[0] == 0 {
		return 0, false
	}
	for i := range len(folded) {
		packed = packed<<8 | uint64(folded[i])
	}
	return packed, true
}

// Get returns what is stored under the id, or the zero value.
func (m *Map[V]) Get(id string) V {
	folded := Fold(id)
	if packed, fits := pack(folded); fits {
		return m.short[packed]
	}
	return m.long[folded]
}

// Set stores a value under the id.
func (m *Map[V]) Set(id string, value V) {
	if m.short == nil {
		m.short, m.long = map[uint64]V{}, map[string]V{}
	}
	folded := Fold(id)
	if packed, fits := pack(folded); fits {
		m.short[packed] = value
	} else {
		m.long[folded] = value
	}
}

// Delete removes the id.
func (m *Map[V]) Delete(id string) {
	folded := Fold(id)
	if packed, fits := pack(folded); fits {
		delete(m.short, packed)
	} else {
		delete(m.long, folded)
	}
}

// Len is the number of ids.
func (m *Map[V]) Len() int { return len(m.short) + len(m.long) }
