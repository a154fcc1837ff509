package recent

import "testing"

func TestRecentKeepsWhatIsInUseAndStaysBounded(t *testing.T) {
	r := Map[int, bool]{Limit: 10}
	r.Put(-1, true)
	r.Put(-2, true)
	for key := range 1000 {
		r.Put(key, true)
		if key%5 == 0 && !r.Get(-1) || len(r.young)+len(r.old) > 2*r.Limit {
			t.Fatalf("after %d keys: %+v", key, r)
		}
	}
	if r.Get(-2) {
		t.Error("a key that was never asked for is still there")
	}
}
