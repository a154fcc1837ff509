package meterid

import "testing"

func TestFold(t *testing.T) {
	for id, want := range map[string]string{
		"00328769":           "328769",
		"1 emh 00 1234 5678": "1EMH0012345678",
		"00000000":           "0",
		"":                   "",
	} {
		if got := Fold(id); got != want {
			t.Errorf("Fold(%q) = %q, want %q", id, got, want)
		}
	}
}

func TestMap(t *testing.T) {
	var m Map[int]
	ids := []string{"", "0", "1", "\x001", "10", "12345678", "912345678", "1EMH0012345678"}
	for i, id := range ids {
		m.Set(id, i+1)
	}
	for i, id := range ids {
		if got := m.Get(id); got != i+1 {
			t.Errorf("Get(%q) = %d, want %d", id, got, i+1)
		}
	}
	m.Delete("0010")
	m.Delete("1 emh 00 1234 5678")
	if m.Len() != len(ids)-2 || m.Get("10") != 0 || m.Get("0012 345 678") != 6 {
		t.Errorf("after two deletions: %v", m)
	}
}
