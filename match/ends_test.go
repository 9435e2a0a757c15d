package match_test

import (
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/match"
)

func (r record) part(begin, end int) record {
	r.letters = r.letters[begin:end]
	if r.qualities != nil {
		r.qualities = r.qualities[begin:end]
	}
	if r.rows != nil {
		r.rows = r.rows[begin:end]
	}
	return r
}

// The hits must be those of the ends, each searched as a record of its own.
func TestEnds(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		longest := oneOf(tr, 4, 12, 24)
		tr.drawText(longest + oneOf(tr, 40, 200))
		tr.drawZ()
		tr.options.Gaps, tr.options.Best, tr.options.MinConfidence = tr.IntN(2) == 0, tr.IntN(2) == 0, 0.3
		tr.drawRivals(longest)
		ends := match.Ends{First: oneOf(tr, 0, 30, 1+tr.IntN(100)), Last: 1 + tr.IntN(100)}
		tr.options.Ends = oneOf(tr, ends, match.Ends{First: ends.Last, Last: ends.First})
		got, ends := tr.agreedHits(t), tr.options.Ends

		var want []match.Hit
		tr.options.Ends = match.Ends{}
		for _, r := range tr.records {
			length := len(r.letters)
			parts := [][2]int{{0, ends.First}, {length - ends.Last, length}}
			if length <= ends.First+ends.Last {
				parts = [][2]int{{0, length}}
			}
			for _, part := range slices.DeleteFunc(parts, func(p [2]int) bool { return p[0] == p[1] }) {
				tr.records = []record{r.part(part[0], part[1])}
				for _, hit := range tr.scan(t, naiveSetup()) {
					hit.Start, hit.End = hit.Start+int64(part[0]), hit.End+int64(part[0])
					want = append(want, hit)
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%v, %+v: got %d hits, want %d", tr, ends, len(got), len(want))
		}
		return len(got)
	})
}

func TestEndsGiveTheSegmentOfTheWholeChunk(t *testing.T) {
	matcher := compile(t, sequences("GATC"), match.Options{ForwardOnly: true, Ends: match.Ends{First: 4, Last: 4}})
	hits := hitsIn(t, matcher, ">a\nGATCGATCGATC\n>b\nAAAAGATCGATC\n")
	if len(hits) != 3 || hits[1].Segment != 0 || hits[2].Segment != 1 || hits[2].Start != 9 {
		t.Errorf("got %+v", hits)
	}
}
