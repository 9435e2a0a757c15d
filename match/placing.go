package match

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match/internal/call"
	"github.com/motifwatch/motifwatch/match/internal/place"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// windowOverlap is how much a window of a long record repeats of the one before. Each reports the hits in its half of that.
const windowOverlap = 1000

// placing is the part of a panel that reads are placed on. Variants and targets do not compete, so a read can have both.
type placing struct {
	// variants and targets may each be nil, and layout is if both are.
	variants       *variants
	targets        *targets
	layout         *calls.Layout
	forwardOnly    bool
	skipsReference bool
	benches        *sync.Pool
}

// A bench is the memory that placing one chunk reuses from the last.
type bench struct {
	caller *call.Caller
	placer *place.Placer
	judge  *calls.Judge
	// reads are the chunk's so far. found has the hits of the molecule that is being placed, and hits those that await their batch.
	reads  []calls.Read
	found  []placedHit
	hits   []Hit
	blocks [][]place.Run
	// named has the calls of one placement that become hits.
	named []calls.Call
}

// A placedHit lacks the fields of its record.
type placedHit struct {
	Hit
	// motif is a place in the panel. An allele's hit stands for a call at one of its site's records.
	motif int
	call  calls.Call
}

// A readWindow is a read, or a part of a long record that is placed by itself.
type readWindow struct {
	segment            int
	letters, qualities []byte
	// offset is its place in the record. It reports the hits whose middle lies from its position ownsFrom up to ownsTo.
	offset           int64
	ownsFrom, ownsTo int
}

func (p *placing) prepare(motifs []motif.Motif, o *Options) (err error) {
	var description calls.Description
	if p.variants != nil {
		description = p.variants.Description
	}
	p.targets, err = newTargets(motifs, &description, o)
	if err != nil || p.targets == nil && p.variants == nil {
		return err
	}
	p.layout, err = calls.NewLayout(description)
	p.forwardOnly, p.benches = o.ForwardOnly, &sync.Pool{New: func() any { return p.newBench() }}
	return err
}

func (p *placing) newBench() *bench {
	b := &bench{judge: calls.NewJudge(p.layout)}
	if p.variants != nil {
		b.caller = call.NewCaller(p.variants.Panel, p.variants.settings)
	}
	if p.targets != nil {
		b.placer = place.NewPlacer(p.targets.index, p.targets.rules)
	}
	return b
}

// place emits the hits of a chunk's placed reads in order, and returns their calls.
func (m *Matcher) place(ctx context.Context, chunk *window.Chunk, emit func([]Hit) error) (*calls.Chunk, error) {
	if chunk.Text.Alphabet != stream.DNA {
		return nil, fmt.Errorf("%s: %w: variants and targets are DNA, but the text's letters are %s", chunk.Source, ErrAlphabet, chunk.Text.Alphabet)
	}
	b := m.benches.Get().(*bench)
	defer m.benches.Put(b)
	b.reads, b.found, b.hits = b.reads[:0], b.found[:0], b.hits[:0]
	text, first := asCalls(&chunk.Text), 0
	for i := range chunk.Segments {
		for w := range windowsOf(text, &chunk.Segments[i], i) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			m.callVariants(b, &w)
			m.placeOnTargets(b, &w)
			if m.variants != nil && len(b.reads) > first && isFirstMate(chunk, i) {
				continue
			}
			m.settle(b, chunk, b.reads[first:])
			first = len(b.reads)
			if err := b.flush(emit, batchHits); err != nil {
				return nil, err
			}
		}
	}
	m.variants.note(b.caller)
	return calls.NewChunk(slices.Clone(b.reads)), b.flush(emit, 1)
}

// flush emits batches for as long as there are so many hits.
func (b *bench) flush(emit func([]Hit) error, least int) error {
	for len(b.hits) >= least {
		n := min(len(b.hits), batchHits)
		if err := emit(b.hits[:n]); err != nil {
			return err
		}
		b.hits = slices.Delete(b.hits, 0, n)
	}
	return nil
}

// asCalls gives a text of probabilities its likeliest letters and their qualities.
func asCalls(text *stream.Text) *stream.Text {
	if len(text.Rows) == 0 {
		return text
	}
	called := &stream.Text{Alphabet: text.Alphabet}
	for row := range slices.Chunk(text.Rows, len(text.Alphabet)) {
		called.Letters = append(called.Letters, text.Alphabet[slices.Index(row, slices.Max(row))])
		called.Qualities = append(called.Qualities, qualityOf(slices.Max(row)))
	}
	return called
}

// qualityOf returns the quality byte of a letter with some probability.
func qualityOf(p float64) byte {
	phred := math.Round(-10 * math.Log10(max(1-p, 0)))
	return byte(min(probability.PhredOffset+phred, '~'))
}

// windowsOf cuts a segment at the multiples of [window.Span] in its record.
func windowsOf(text *stream.Text, s *window.Segment, index int) func(yield func(readWindow) bool) {
	return func(yield func(readWindow) bool) {
		for from, last := s.Begin+s.Overlap, false; !last; {
			to := min(from+window.Span-int((s.Offset+int64(from-s.Begin))%window.Span), s.End)
			begin := max(from-windowOverlap, s.Begin)
			part := text.Slice(begin, to)
			w := readWindow{index, part.Letters, part.Qualities, s.Offset + int64(begin-s.Begin), from - begin - windowOverlap/2, to - begin}
			from, last = to, to == s.End
			if !last || !s.Last {
				w.ownsTo -= windowOverlap / 2
			}
			if !yield(w) {
				return
			}
		}
	}
}

// hitAt returns a hit at some positions of a path's strand, and whether it is this window's to report.
func (w *readWindow) hitAt(path *place.Path, begin, end int) (hit Hit, owned bool) {
	hit.Segment, hit.Strand = w.segment, Plus
	if path.Minus {
		hit.Strand = Minus
	}
	begin, end = path.Flipped(begin, end)
	hit.Start, hit.End = w.offset+int64(begin)+1, w.offset+int64(end)
	middle := (begin + end) / 2
	return hit, w.ownsFrom <= middle && middle < w.ownsTo
}

// excerpt returns some bases of a strand as a hit has them.
func (w *readWindow) excerpt(s *place.Strand, begin, end int) (matched, quality string) {
	if len(w.qualities) > 0 {
		quality = string(s.Qualities[begin:end])
	}
	return strings.ToUpper(string(s.Bases[begin:end])), quality
}

// isFirstMate reports whether a segment is a whole read that its mate follows. Only mates that have
// a label and come in step are sure to be kept in one chunk.
func isFirstMate(chunk *window.Chunk, i int) bool {
	if i+1 == len(chunk.Segments) {
		return false
	}
	own, next := &chunk.Segments[i], &chunk.Segments[i+1]
	if own.Record%2 == 0 || own.Offset > 0 || own.End-own.Begin > window.Span || chunk.Label(own).Mate != 1 || chunk.Label(next).Mate != 2 {
		return false
	}
	ownName, _ := header.Split(chunk.Header(own))
	nextName, _ := header.Split(chunk.Header(next))
	return bytes.Equal(header.PairName(ownName), header.PairName(nextName))
}

// settle sees all the hits of a molecule. It drops the alleles that its reads disagree on, and passes the rest on in order.
func (m *Matcher) settle(b *bench, chunk *window.Chunk, reads []calls.Read) {
	if len(reads) > 1 && len(b.found) > 0 && m.variants != nil {
		verdicts := b.judge.Molecule(reads...)
		b.found = slices.DeleteFunc(b.found, func(hit placedHit) bool { return m.variants.isDisputed(hit.call, verdicts) })
	}
	slices.SortStableFunc(b.found, func(a, b placedHit) int {
		return cmp.Or(a.Segment-b.Segment, cmp.Compare(a.End, b.End), cmp.Compare(a.Start, b.Start), a.motif-b.motif)
	})
	var record Hit
	for i := range b.found {
		hit, source := &b.found[i].Hit, &m.motifs[b.found[i].motif]
		if i == 0 || hit.Segment != record.Segment {
			record = recordOf(chunk, hit.Segment)
		}
		hit.Record, hit.Source, hit.Sample, hit.Run, hit.Mate = record.Record, record.Source, record.Sample, record.Run, record.Mate
		hit.Motif, hit.Target = source.Name, source.Target
		b.hits = append(b.hits, *hit)
	}
	b.found = b.found[:0]
}
