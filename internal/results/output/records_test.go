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

func TestMatchingRecordsComeWholeAndOnce(t *testing.T) {
	const site = "AAC"
	matcher, err := match.Compile([]motif.Motif{{Name: "m", Sequence: site}}, match.Options{Z: 2, ForwardOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(rt *rapid.T) {
		var all, want, got strings.Builder
		for i, bases := range rapid.SliceOfN(rapid.StringMatching("[AC]{0,20}"), 1, 8).Draw(rt, "reads") {
			qualities := rapid.StringOfN(rapid.RuneFrom([]rune("@ABCDEFGHI")), len(bases), len(bases), -1).Draw(rt, "qualities")
			record := fmt.Sprintf("@r%d barcode=b\tSM:Z:c\n%s\n+\n%s\n", i, bases, qualities)
			all.WriteString(record)
			if strings.Contains(bases, site) {
				want.WriteString(record)
			}
		}
		reader := stream.NewReader(strings.NewReader(all.String()), "reads", stream.Options{})
		defer reader.Close()
		chunker := window.NewChunker(reader, window.Options{Size: rapid.IntRange(1, 40).Draw(rt, "size"), Overlap: matcher.Overlap()})
		w := output.NewWriter(&got, output.Options{Format: output.FASTQ})
		if err := cmp.Or(connectors.Run(t.Context(), connectors.NewSource(chunker), matcher, w, connectors.Options{}), w.Close()); err != nil {
			rt.Fatal(err)
		}
		if got.String() != want.String() {
			rt.Fatalf("got\n%swant\n%s", &got, &want)
		}
	})
}

func TestRecordsOfInterleavedSources(t *testing.T) {
	segment := func(source, letters string, offset int64, last bool, hits ...match.Hit) connectors.Batch {
		return connectors.Batch{Last: true, Hits: hits, Chunk: &window.Chunk{
			Source: source, Headers: []byte(source), Text: stream.Text{Alphabet: stream.DNA, Letters: []byte(letters)},
			Segments: []window.Segment{{End: len(letters), HeaderEnd: len(source), Offset: offset, Record: 1, Last: last}},
		}}
	}
	var got strings.Builder
	w := output.NewWriter(&got, output.Options{Format: output.FASTA})
	for _, batch := range []connectors.Batch{
		segment("a", "AA", 0, false, match.Hit{}), segment("b", "CC", 0, false), segment("c", "TT", 0, true),
		segment("b", "GG", 2, true, match.Hit{}), segment("a", "TT", 2, true),
	} {
		if err := w.Write(t.Context(), batch); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil || got.String() != ">b\nCCGG\n>a\nAATT\n" {
		t.Errorf("got %q, %v", &got, err)
	}
}
