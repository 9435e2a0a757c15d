package main

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

func TestProgressLine(t *testing.T) {
	line := progressLine{progress: &progress{began: time.Now().Add(-100 * time.Hour)}}
	line.bases.Store(720e9)
	line.hits.Store(1936)
	for _, c := range []struct {
		read, total int64
		want        string
	}{
		{0, 0, `^100h\S+  720\.0 Gbase at 2\.0 Mbase/s, 1,936 hits$`},
		{25, 100, `^25% \|█{4} {12}\| 300h\S+ left  720`},
		{120, 100, `^99% .* 0s left`},
	} {
		if got := line.render(c.read, c.total); !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%d of %d: got %q, want %s", c.read, c.total, got, c.want)
		}
	}
}

func TestUnits(t *testing.T) {
	got := fmt.Sprint([]string{grouped(999), grouped(1234567), inBases(1), inBases(1500), inBases(999_990), inBases(2e15)})
	if want := "[999 1,234,567 1 base 1.5 kbase 1.0 Mbase 2000.0 Tbase]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSummaryCountsASplitRecordOnce(t *testing.T) {
	s := newSummary(&progress{began: time.Now()})
	for _, segment := range []struct {
		source, motif string
		last          bool
	}{{"a", "common", false}, {"b", "common", true}, {"a", "common", true}, {"c", "rare\x1b", true}} {
		chunk := &window.Chunk{Source: segment.source, Segments: []window.Segment{{Record: 1, Last: segment.last}}}
		if err := s.Write(t.Context(), connectors.Batch{Chunk: chunk, Hits: []match.Hit{{Motif: segment.motif}}, Last: true}); err != nil {
			t.Fatal(err)
		}
	}
	var text strings.Builder
	s.write(&text, []motif.Motif{{Name: "rare\x1b"}, {Name: "absent"}, {Name: "common"}}, false)
	got := strings.Join(strings.Fields(text.String()), " ")
	if !strings.HasPrefix(got, "4 hits in") || !strings.HasSuffix(got, `motif hits records common 3 2 rare\x1b 1 1 1 motif had none`) {
		t.Errorf("got %s", &text)
	}
}
