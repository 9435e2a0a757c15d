package fragments

import (
	"fmt"
	"testing"
)

func TestEll(t *testing.T) {
	for z, want := range map[float64]int{1: 1, 1.5: 1, 2: 1, 4: 5, 8: 16, 16: 43, 100: 459, 1e300: 1<<31 - 1} {
		if got := Ell(z); got != want {
			t.Errorf("Ell(%v) = %d, want %d", z, got, want)
		}
	}
}

func TestCut(t *testing.T) {
	for _, c := range []struct {
		pattern string
		count   int
		want    string
	}{
		{"xxxxxxx", 1, "7 [0]"},
		{"xxxxxxx", 2, "3 [0 3]"},
		{"xx.xxxx.x", 1, "4 [3]"},
		{"xx.xxxx.x", 3, "2 [0 3 5]"},
		{"x.x", 3, "0 []"},
		{"xx", 3, "0 []"},
	} {
		if got := fmt.Sprint(Cut(len(c.pattern), c.count, func(j int) bool { return c.pattern[j] == 'x' })); got != c.want {
			t.Errorf("%s in %d: got %s, want %s", c.pattern, c.count, got, c.want)
		}
	}
}
