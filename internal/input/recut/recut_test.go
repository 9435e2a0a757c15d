package recut_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/motifwatch/motifwatch/internal/bus/wire"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func chunks(t rapid.TB, text string, size, overlap int) []*window.Chunk {
	reader := stream.NewReader(strings.NewReader(text), "in", stream.Options{})
	defer reader.Close()
	chunker := window.NewChunker(reader, window.Options{Size: size, Overlap: overlap, Repeatable: true})
	var all []*window.Chunk
	for {
		chunk := new(window.Chunk)
		if err := chunker.Next(context.Background(), chunk); errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		all = append(all, chunk)
	}
}

func whole(t rapid.TB, text string) *window.Chunk { return chunks(t, text, 0, 0)[0] }

func drawFile(t *rapid.T) string {
	var file strings.Builder
	format := rapid.SampledFrom([]string{"fasta", "fastq", "matrix"}).Draw(t, "format")
	if format == "matrix" {
		rows := rapid.SampledFrom([]string{"1 0 0 0\n", "0.5 0.5 0 0\n", "0 0.1 0.2 0.7\n"})
		return strings.Join(rapid.SliceOfN(rows, 2, 40).Draw(t, "rows"), "")
	}
	for i, bases := range rapid.SliceOfN(rapid.StringMatching("[ACGT]{0,30}"), 1, 8).Draw(t, "records") {
		if format == "fasta" {
			fmt.Fprintf(&file, ">r%d\n%s\n", i, bases)
		} else {
			fmt.Fprintf(&file, "@r%d\n%s\n+\n%s\n", i, bases, strings.ToLower(bases))
		}
	}
	return file.String()
}

func TestAnyCutsCanBeMadeFromAnyOthers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		file, overlap := drawFile(t), rapid.IntRange(0, 12).Draw(t, "overlap")
		size := rapid.IntRange(1, 50)
		given := chunks(t, file, size.Draw(t, "given"), overlap)
		text := recut.Clone(given[0])
		for _, next := range given[1:] {
			if !recut.Joinable(text, next) {
				t.Fatal("chunks of one file are not joinable")
			}
			recut.Append(text, next)
		}
		for _, want := range chunks(t, file, size.Draw(t, "wanted"), overlap) {
			var got *window.Chunk
			got, text = recut.Split(text, recut.Steps(want), overlap)
			if string(wire.Append(nil, got)) != string(wire.Append(nil, want)) || recut.Sum(got) != recut.Sum(want) {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
		if len(text.Segments) > 0 {
			t.Fatalf("left over: %+v", text)
		}
	})
}

func TestSumTellsTextsApart(t *testing.T) {
	seen := map[string]string{}
	for _, file := range []string{
		">a\nACGT\n", ">b\nACGT\n", ">a x\nACGT\n", ">a\nACGA\n", ">a\nACG\n", ">a\nAC\n>a\nGT\n", ">a\nACGT\n>b\n",
		"@a\nACGT\n+\nIIII\n", "@a\nACGT\n+\nIII5\n", "1 0 0 0\n0 1 0 0\n", "1 0 0 0\n0 0 1 0\n",
	} {
		sum := recut.Sum(whole(t, file))
		if other, found := seen[sum]; found {
			t.Errorf("%q and %q have one sum", file, other)
		}
		seen[sum] = file
	}
}

func TestSumIgnoresOverlap(t *testing.T) {
	const file = ">a\nACGTTGCAAC\n"
	if recut.Sum(chunks(t, file, 5, 0)[1]) != recut.Sum(chunks(t, file, 5, 3)[1]) {
		t.Error("the overlap changed the sum")
	}
}

func TestSumIfEndedKnowsARecordThatGrew(t *testing.T) {
	before := whole(t, ">a\nAC\n>b\nGT")
	after, _ := recut.Split(whole(t, ">a\nAC\n>b\nGTTT\n"), recut.Steps(before), 0)
	if recut.Sum(after) == recut.Sum(before) || recut.SumIfEnded(after) != recut.Sum(before) {
		t.Error("only SumIfEnded should match the file as it was")
	}
	if sum := recut.SumIfEnded(before); sum != "" {
		t.Errorf("got %s for a chunk that has ended", sum)
	}
}

func TestReadsWithAndWithoutQualitiesDoNotJoin(t *testing.T) {
	if recut.Joinable(whole(t, ">a\nAC\n"), whole(t, "@a\nAC\n+\nII\n")) {
		t.Error("joinable")
	}
}
