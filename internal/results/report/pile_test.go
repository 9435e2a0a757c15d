package report

import (
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match"
)

func TestPile(t *testing.T) {
	const left, right = "AAGTGTATGTGTAAT", "GATTTTTGCTAAAAG"
	hit := func(record, pattern, matched, cigar string) match.Hit {
		return match.Hit{Record: record, Strand: "+", Pattern: pattern, Matched: matched, CIGAR: cigar}
	}
	exact := func(record, pattern string) match.Hit { return hit(record, pattern, pattern, "") }
	doubtful := exact("d", "GAATTC")
	doubtful.Quality = "II#III"
	for name, c := range map[string]struct {
		record *calls.Record
		hits   []match.Hit
		want   []string
	}{
		"a substitution, with a read that ends in a flank, one with gaps, its mate and one of another record": {
			&calls.Record{RefBases: "TA", AltBases: "TC"},
			[]match.Hit{
				exact("a", left[10:]+"C"+right), hit("b", left+"C"+right, "AAGG"+left[3:]+"C"+right[1:], "3M1I13M1D14M"),
				exact("b", left+"C"+right), exact("c", left+"G"+right),
			},
			[]string{
				left + "[mark A]" + right, left + "[mark C]" + right, "          " + left[10:] + "[mark C]" + right,
				"AAG[after-insertion T]" + left[4:] + "[mark C][differs -]" + right[1:],
			},
		},
		"an insertion": {
			&calls.Record{RefBases: "T", AltBases: "TCC"},
			[]match.Hit{exact("a", left+"CC"+right), exact("a", left+"CC"+right)},
			[]string{left + "[mark --]" + right, left + "[mark CC]" + right, left + "[mark CC]" + right},
		},
		"a deletion": {
			&calls.Record{RefBases: "TCA", AltBases: "T"},
			[]match.Hit{exact("a", left+right), exact("a", left+right)},
			[]string{left + "[mark CA]" + right, left + "[mark --]" + right, left + "[mark --]" + right},
		},
		"a deletion whose bases are in doubt, as its record may lie elsewhere in a repeat": {
			&calls.Record{RefBases: "TCT", AltBases: "T"},
			[]match.Hit{exact("a", left+right), exact("a", left+right)},
			[]string{left[:14] + "[mark TG]" + right[1:], left[:14] + "[mark TG]" + right[1:]},
		},
		"nothing is marked without whole flanks": {
			&calls.Record{RefBases: "A", AltBases: "C"}, []match.Hit{exact("a", "TCG")}, []string{"TCG", "TCG"},
		},
		"a motif": {nil, []match.Hit{doubtful, hit("e", "GAATTC", "GAATAC", "")}, []string{"GAATTC", "GA[doubt A]TTC", "GAAT[differs A]C"}},
	} {
		var got []string
		for _, line := range pileOf(c.hits, c.record).Lines {
			var text strings.Builder
			for _, run := range line.Runs {
				if run.Look == "" {
					text.WriteString(run.Bases)
				} else {
					text.WriteString("[" + run.Look + " " + run.Bases + "]")
				}
			}
			got = append(got, text.String())
		}
		if got, want := strings.Join(got, "\n"), strings.Join(c.want, "\n"); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", name, got, want)
		}
	}
}
