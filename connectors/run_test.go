package connectors_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var errBroken = errors.New("broken")

func matcherOf(t *testing.T, sequence string) *match.Matcher {
	t.Helper()
	parsed, err := motif.Parse("m", sequence)
	if err != nil {
		t.Fatal(err)
	}
	m, err := match.Compile([]motif.Motif{parsed}, match.Options{ForwardOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// A script is a source of one record to a chunk, which notes what becomes of each.
type script struct {
	records  []string
	end      error
	tolerant bool
	read     atomic.Int64
	acks     []error
}

func (s *script) Read(context.Context) (*window.Chunk, connectors.Ack, error) {
	n := s.read.Load()
	if int(n) == len(s.records) {
		return nil, nil, s.end
	}
	s.read.Add(1)
	letters, resumed := strings.CutPrefix(s.records[n], "...")
	c := &window.Chunk{
		Text:     stream.Text{Alphabet: stream.DNA, Letters: []byte(letters)},
		Segments: []window.Segment{{End: len(letters), Record: n + 1, Last: true}},
	}
	if resumed {
		c.Segments[0].Offset = 100 // with no overlap, which a search refuses
	}
	return c, func(_ context.Context, failure error) error {
		s.acks = append(s.acks, failure)
		if s.tolerant {
			return nil
		}
		return failure
	}, nil
}

func TestHitsComeInInputOrderAndEachChunkEndsOnce(t *testing.T) {
	for _, workers := range []int{1, 2, 7} {
		source := &script{end: io.EOF}
		var want, got []string
		for i := range 60 {
			hits := []int{0, 1, 1024, 1025, 30_000, 3}[i%6]
			source.records = append(source.records, "C"+strings.Repeat("A", hits))
			want = append(want, fmt.Sprint(i+1, ":", hits))
		}
		hits := 0
		err := connectors.Run(t.Context(), source, matcherOf(t, "A"), connectors.SinkFunc(func(_ context.Context, b connectors.Batch) error {
			if ahead := int(source.read.Load()) - len(source.acks); ahead > 2*workers+1 || len(source.acks) != len(got) {
				return fmt.Errorf("%d chunks are in flight, and %d of %d are acknowledged", ahead, len(source.acks), len(got))
			}
			for _, hit := range b.Hits {
				hits++
				if hit.Start != int64(hits+1) {
					return fmt.Errorf("hit %d starts at %d", hits, hit.Start)
				}
			}
			if b.Last {
				got, hits = append(got, fmt.Sprint(b.Chunk.Segments[0].Record, ":", hits)), 0
			}
			return nil
		}), connectors.Options{Workers: workers})
		if err != nil || !slices.Equal(got, want) || !slices.Equal(source.acks, make([]error, len(want))) {
			t.Errorf("%d workers: got %v, acks %v, %v", workers, got, source.acks, err)
		}
	}
}

func TestAChunkWithAMillionHitsNeedsLittleMemory(t *testing.T) {
	source := &script{records: []string{strings.Repeat("A", 500_000), strings.Repeat("A", 500_000)}, end: io.EOF}
	var hits int
	var most uint64
	err := connectors.Run(t.Context(), source, matcherOf(t, "A"), connectors.SinkFunc(func(_ context.Context, b connectors.Batch) error {
		hits += len(b.Hits)
		if b.Last {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			most = max(most, stats.HeapAlloc)
		}
		return nil
	}), connectors.Options{Workers: 2})
	if err != nil || hits != 1_000_000 || most > 48<<20 {
		t.Errorf("%d hits in %d bytes, %v", hits, most, err)
	}
}

// failOn returns a sink that fails at one record, and the records that it has seen end.
func failOn(record int64) (connectors.Sink, *[]int64) {
	ended := new([]int64)
	return connectors.SinkFunc(func(_ context.Context, b connectors.Batch) error {
		n := b.Chunk.Segments[0].Record
		if n == record {
			return errBroken
		}
		if b.Last {
			*ended = append(*ended, n)
		}
		return nil
	}), ended
}

func TestASourceErrorComesAfterTheEarlierChunks(t *testing.T) {
	sink, ended := failOn(0)
	err := connectors.Run(t.Context(), &script{records: []string{"AC", "AC", "AC"}, end: errBroken}, matcherOf(t, "AC"), sink, connectors.Options{Workers: 4})
	if !errors.Is(err, errBroken) || len(*ended) != 3 {
		t.Errorf("ended %v, then %v", *ended, err)
	}
}

func TestAnAckDecidesWhetherAFailedSearchEndsTheRun(t *testing.T) {
	for tolerant, want := range map[bool]struct {
		err   error
		ended []int64
	}{true: {nil, []int64{1, 3}}, false: {match.ErrOverlap, []int64{1}}} {
		source := &script{records: []string{"AC", "...AC", "AC"}, end: io.EOF, tolerant: tolerant}
		sink, ended := failOn(0)
		err := connectors.Run(t.Context(), source, matcherOf(t, "AC"), sink, connectors.Options{Workers: 2})
		if !errors.Is(err, want.err) || !slices.Equal(*ended, want.ended) || !errors.Is(source.acks[1], match.ErrOverlap) {
			t.Errorf("tolerant %v: ended %v, acks %v, %v", tolerant, *ended, source.acks, err)
		}
	}
}

func TestAFailedSinkEndsTheRunWhateverTheAckReturns(t *testing.T) {
	source := &script{records: slices.Repeat([]string{strings.Repeat("A", 40_000)}, 100), end: io.EOF, tolerant: true}
	sink, ended := failOn(2)
	err := connectors.Run(t.Context(), source, matcherOf(t, "A"), sink, connectors.Options{Workers: 3})
	if !errors.Is(err, errBroken) || !slices.Equal(*ended, []int64{1}) || len(source.acks) != int(source.read.Load()) || len(source.acks) > 10 {
		t.Fatalf("ended %v, %d acks of %d chunks, %v", *ended, len(source.acks), source.read.Load(), err)
	}
	for _, failure := range source.acks[1:] {
		if !errors.Is(failure, errBroken) {
			t.Errorf("a chunk in flight was told %v", failure)
		}
	}
}

func TestScanGivesAHitAndCanBeCancelledWhileItsPipeStaysOpen(t *testing.T) {
	pipe, w := io.Pipe()
	defer pipe.Close()
	go func() { _, _ = io.WriteString(w, "@r\nACGT\n+\nIIII\n") }()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := connectors.Scan(ctx, pipe, "pipe", matcherOf(t, "CGT"), func(match.Hit) error {
		cancel()
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
