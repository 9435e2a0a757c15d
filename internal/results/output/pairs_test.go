package output_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func TestPairsAreKeptOrDroppedWhole(t *testing.T) {
	const site = "AAC"
	matcher, err := match.Compile([]motif.Motif{{Name: "m", Sequence: site}}, match.Options{ForwardOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(rt *rapid.T) {
		var all, first, second, gotFirst, gotSecond strings.Builder
		o := output.Options{Format: output.FASTA, Paired: true, Invert: rapid.Bool().Draw(rt, "invert"), Mates: &gotSecond}
		for i := range rapid.IntRange(1, 6).Draw(rt, "pairs") {
			bases := rapid.SliceOfN(rapid.StringMatching("[AC]{0,12}"), 2, 2).Draw(rt, "mates")
			one, two := fmt.Sprintf(">r%d/1\n%s\n", i, bases[0]), fmt.Sprintf(">r%d/2\n%s\n", i, bases[1])
			all.WriteString(rapid.SampledFrom([]string{one + two, two + one}).Draw(rt, "order"))
			if strings.Contains(one+two, site) != o.Invert {
				first.WriteString(one)
				second.WriteString(two)
			}
		}
		reader := stream.NewReader(strings.NewReader(all.String()), "reads", stream.Options{})
		defer reader.Close()
		chunker := window.NewChunker(reader, window.Options{Size: rapid.IntRange(1, 40).Draw(rt, "size"), Overlap: matcher.Overlap()})
		w := output.NewWriter(&gotFirst, o)
		if err := cmp.Or(connectors.Run(t.Context(), connectors.NewSource(chunker), matcher, w, connectors.Options{}), w.Close()); err != nil {
			rt.Fatal(err)
		}
		if gotFirst.String() != first.String() || gotSecond.String() != second.String() {
			rt.Fatalf("got\n%s%swant\n%s%s", &gotFirst, &gotSecond, &first, &second)
		}
	})
}
