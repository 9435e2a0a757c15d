package stream

import (
	"strings"
	"testing"
)

func TestMatrixLayouts(t *testing.T) {
	for name, in := range map[string]string{
		"bare":                "0.5 0.25 0.25 0\n0 0 0 1\n",
		"count":               "2\n0.5 0.25 0.25 0\n0 0 0 1",
		"count and alphabet":  "2\r\nACGT\r\n0.5\t.25\t2.5e-1\t0 \r\n\r\n0 0 -0 1\r\n\r\n",
		"RNA in other order":  "# note\nu g c a\n0 0.25 0.25 0.5\n# note\n1 0 0 0\n",
		"CSV":                 "\ufeffA,C,G,T\n0.5,0.25,0.25,0\n,,,\n0,0,0,1\n",
		"CSV with spaces":     "0.5, 0.25, 0.25, 0\n0, 0, 0, 1\n",
		"quoted CSV":          "\"A\",\"C\",\"G\",\"T\"\n\"0.5\",\"0.25\",\"0.25\",\"0\"\n\"0\",\"0\",\"0\",\"1\"\n",
		"decimal commas":      "A;C;G;T\n0,5;0,25;0,25;0\n0;0;0;1\n",
		"sums at their limit": "0.51 0.255 0.255 0\n0 0 0 0.98\n",
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, in, Options{})
			got.expect(t, "in|[0.5 0.25 0.25 0 0 0 0 1]")
			if got.alphabet != DNA {
				t.Errorf("the alphabet is %s", got.alphabet)
			}
		})
	}
}

func TestMatrixAlphabets(t *testing.T) {
	for in, want := range map[string]Alphabet{"ba\n0.5 0.5\n": "BA", "1\n01\n0.5 0.5\n": "01"} {
		got := read(t, in, Options{})
		got.expect(t, "in|[0.5 0.5]")
		if got.alphabet != want {
			t.Errorf("%q: the alphabet is %s, want %s", in, got.alphabet, want)
		}
	}
}

func TestMatrixFaults(t *testing.T) {
	const row, shown = "1 0 0 0\n", "in|[1 0 0 0]"
	read(t, row+"0.5 0.2 0 0\n", Options{}).expectFault(t, ErrMalformed, "line 2: malformed: the row sums to 0.7", shown)
	read(t, row+"1 0 0\n", Options{}).expectFault(t, ErrMalformed, "3 values for the 4 letters", shown)
	read(t, row+"1.5 -0.5 0 0\n", Options{}).expectFault(t, ErrMalformed, `"-0.5" is not a probability`, shown)
	read(t, row+"NaN 0 0 1\n", Options{}).expectFault(t, ErrMalformed, `"NaN" is not a probability`, shown)
	read(t, row+"#DIV/0! 0 0 1\n"+row, Options{}).expectFault(t, ErrMalformed, `"#DIV/0!" is not a probability`, shown)
	read(t, ";0;0;1\n"+row, Options{}).expectFault(t, ErrNotSequence, "line 1 is wrong")
	read(t, "2\n"+row, Options{}).expectFault(t, ErrTruncated, "after 1 of its 2 rows", shown)
	read(t, "1\n"+row+row, Options{}).expectFault(t, ErrMalformed, "more than the 1 rows", shown)
	read(t, "0.5 0.2 0 0\n", Options{}).expectFault(t, ErrNotSequence, "line 1 is wrong: the row sums to 0.7")
	read(t, row+strings.Repeat("0", maxRow+1), Options{}).expectFault(t, ErrLimit, "64 KiB", shown)
	if got := read(t, row+"?\n"+row, skipping); len(got.skipped) != 1 || got.err != nil {
		t.Errorf("got %v, want the record skipped", got)
	}
}
