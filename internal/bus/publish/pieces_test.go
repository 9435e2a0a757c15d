package publish

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func TestStoredPiecesAreFollowed(t *testing.T) {
	golden, err := os.ReadFile("testdata/pieces-v1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	chunk := &window.Chunk{Text: stream.Text{Letters: []byte("ACGTACGTA")}, Segments: []window.Segment{{End: 9, Record: 1, Last: true}}}
	p, cuts := &publisher{cutter: new(cutter)}, json.NewDecoder(bytes.NewReader(golden))
	for _, want := range [][]int{{3, 3, 3, 1}, {2, 5, 3}} {
		var stored cut
		if err := cuts.Decode(&stored); err != nil {
			t.Fatal(err)
		}
		var got []int
		for _, piece := range p.split(chunk, &stored) {
			got = append(got, recut.Steps(piece))
		}
		if !stored.inPieces() || !slices.Equal(got, want) {
			t.Errorf("%+v gave pieces of %v steps, want %v", stored, got, want)
		}
	}
}
