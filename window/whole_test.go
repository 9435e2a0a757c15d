package window_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A script gives records in random pieces, reuses its memory as a reader does, and now and then keeps its caller waiting.
type script struct {
	records        []stream.Text
	inStep         bool
	end            error
	random         *rand.Rand
	stall          func(context.Context) error
	record, offset int
	piece          stream.Piece
}

func (*script) Name() string   { return "in" }
func (s *script) InStep() bool { return s.inStep }

func (s *script) Next(ctx context.Context) (*stream.Piece, error) {
	p := &s.piece
	clear(p.Header)
	clear(p.Text.Letters)
	if s.stall != nil && s.random.IntN(3) == 0 {
		if err := s.stall(ctx); err != nil {
			return nil, err
		}
	}
	if s.record == len(s.records) {
		return nil, s.end
	}
	text := &s.records[s.record]
	n := min(text.Len()-s.offset, []int{1, 5000, window.Span, 9 * window.Span}[s.random.IntN(4)])
	p.Header, p.Record = fmt.Append(p.Header[:0], "r", s.record+1), int64(s.record+1)
	p.Text = stream.Text{Alphabet: stream.DNA, Letters: p.Text.Letters[:0], Qualities: p.Text.Qualities[:0]}
	p.Text.Append(text, s.offset, s.offset+n)
	s.offset += n
	p.Last = n == 0 || s.offset == text.Len() && s.random.IntN(2) == 0
	if p.Last {
		s.record, s.offset = s.record+1, 0
	}
	return p, nil
}

func drawScript(t *rapid.T) (script, window.Options) {
	s := script{inStep: rapid.Bool().Draw(t, "in step"), end: rapid.SampledFrom([]error{io.EOF, stream.ErrMalformed}).Draw(t, "end")}
	s.random = rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	length := rapid.SampledFrom([]int{0, 1, 150, 150, 30_000, window.Span - 1, window.Span, window.Span + 1, 2 * window.Span, 200_000})
	qualities, noise := rapid.Bool().Draw(t, "qualities"), rand.NewChaCha8([32]byte{})
	for _, n := range rapid.SliceOfN(length, 0, 9).Draw(t, "lengths") {
		text := stream.Text{Letters: make([]byte, n)}
		_, _ = noise.Read(text.Letters)
		if qualities {
			text.Qualities = text.Letters
		}
		s.records = append(s.records, text)
	}
	return s, window.Options{
		WholeRecords: true,
		Size:         rapid.SampledFrom([]int{1, 150, 300, window.Span, 100_000, 0}).Draw(t, "size"),
		Overlap:      rapid.SampledFrom([]int{0, 1000}).Draw(t, "overlap"),
		MaxBytes:     rapid.SampledFrom([]int{0, 50_000, 160_000, 300_000}).Draw(t, "bytes"),
	}
}

// play cuts a script, and checks that the chunks hold just its records. With interrupt, the script's waits end the context.
func play(t rapid.TB, s script, o window.Options, interrupt bool) (chunks []*window.Chunk) {
	chunker, record, done := window.NewChunkerOf(&s, o), 0, 0
	for {
		ctx, cancel := context.WithCancel(context.Background())
		if interrupt {
			s.stall = func(ctx context.Context) error { cancel(); return ctx.Err() }
		}
		c := new(window.Chunk)
		err := chunker.Next(ctx, c)
		cancel()
		if errors.Is(err, context.Canceled) {
			continue
		}
		if err != nil {
			if !errors.Is(err, s.end) || record != len(s.records) {
				t.Fatalf("%d of %d records ended: %v", record, len(s.records), err)
			}
			return chunks
		}
		for _, segment := range c.Segments {
			from := done - min(o.Overlap, done)
			end := from + segment.End - segment.Begin
			got, want := c.Text.Slice(segment.Begin, segment.End), s.records[record].Slice(from, end)
			if segment.Offset != int64(from) || segment.Overlap != done-from || c.Name(&segment) != fmt.Sprint("r", record+1) ||
				!slices.Equal(got.Letters, want.Letters) || !slices.Equal(got.Qualities, want.Qualities) || segment.Last != (end == s.records[record].Len()) {
				t.Fatalf("after %d positions of record %d comes %+v", done, record+1, segment)
			}
			done = end
			if segment.Last {
				record, done = record+1, 0
			}
		}
		chunks = append(chunks, c)
	}
}

func checkWhole(t rapid.TB, s script, o window.Options, chunks []*window.Chunk) {
	spanFits, pairFits := o.MaxBytes == 0 || o.MaxBytes > 150_000, o.MaxBytes == 0 || o.MaxBytes > 280_000
	for _, c := range chunks {
		last := c.Segments[len(c.Segments)-1]
		end, fresh := last.Offset+int64(last.End-last.Begin), c.Text.Len()-c.Segments[0].Overlap
		if c.Continues == last.Last || spanFits && !last.Last && end%window.Span != 0 {
			t.Fatalf("a chunk ends with %+v", last)
		}
		if s.inStep && pairFits && last.Last && last.Record%2 == 1 && int(last.Record) < len(s.records) {
			t.Fatalf("record %d is parted from its mate", last.Record)
		}
		filled := slices.DeleteFunc(slices.Clone(c.Segments), func(s window.Segment) bool { return s.Begin == s.End })
		mayExceed := len(filled) == 1 && fresh <= window.Span || s.inStep && len(filled) == 2 && filled[1].Record%2 == 0 && fresh <= 2*window.Span
		if o.Size > 0 && fresh > o.Size && !mayExceed {
			t.Fatalf("%d new positions in %+v", fresh, c.Segments)
		}
		if size := len(c.Headers) + len(c.Text.Letters) + len(c.Text.Qualities) + 64*len(c.Segments); o.MaxBytes > 0 && size > o.MaxBytes {
			t.Fatalf("a chunk has %d bytes", size)
		}
	}
}

func TestWholeRecordsAreCutOnlyOnTheGridHoweverTheyArrive(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, o := drawScript(t)
		o.Repeatable = true
		first, second := play(t, s, o, false), play(t, s, o, true)
		checkWhole(t, s, o, first)
		if !slices.EqualFunc(first, second, func(a, b *window.Chunk) bool { return reflect.DeepEqual(a.Segments, b.Segments) }) {
			t.Fatal("the cuts depend on how the records arrive")
		}
	})
}

func TestLingeringKeepsRecordsWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, o := drawScript(t)
		// The bubble's clock makes the waits take no time.
		rapid.SyncTest(t, func(t *rapid.T) {
			s.stall = func(ctx context.Context) error { time.Sleep(time.Second); return ctx.Err() }
			checkWhole(t, s, o, play(t, s, o, false))
		})
	})
}

func TestWholeRecordsArePackedAndGivenOutPromptly(t *testing.T) {
	c, w := pipeChunker(t, window.Options{WholeRecords: true})
	go func() { _, _ = io.WriteString(w, ">a\nAC\n>b\nGT\n>unfinished\n"+strings.Repeat("A", window.Span-1)) }()
	var chunk window.Chunk
	for text := ""; text != "ACGT"; text += string(chunk.Text.Letters) {
		if err := c.Next(t.Context(), &chunk); err != nil || chunk.Continues {
			t.Fatalf("got %+v, %v", chunk.Segments, err)
		}
	}
	chunks, err := cut(strings.NewReader(strings.Repeat(">r\nACG\n", 9)), "in", window.Options{WholeRecords: true, Size: 10, Repeatable: true})
	if err != nil || len(chunks) != 3 {
		t.Errorf("got %d chunks, %v", len(chunks), err)
	}
}
