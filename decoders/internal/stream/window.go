package stream

// lookBehind is how many bytes a window keeps behind its place.
const lookBehind = 12

// window is a buffer with one place in it, which only moves forward.
type window struct {
	buf   []byte
	place int
}

func (w *window) add(p []byte) {
	if drop := w.place - lookBehind; drop > 0 && len(w.buf)+len(p) > cap(w.buf) {
		w.buf, w.place = w.buf[:copy(w.buf, w.buf[drop:])], lookBehind
	}
	w.buf = append(w.buf, p...)
}

// ahead returns the bytes from the place on. They last until the next add.
func (w *window) ahead() []byte { return w.buf[w.place:] }

// behind returns up to limit of the bytes before the place.
func (w *window) behind(limit int) []byte {
	return w.buf[max(w.place-min(limit, lookBehind), 0):w.place]
}

func (w *window) advance(n int) { w.place = min(w.place+n, len(w.buf)) }
