package call

import (
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match/internal/place"
)

// hitFlank is how many bases a hit shows on each side of its allele.
const hitFlank = 15

// An Evidence is the part of a read that shows an allele, in the direction of the reference.
type Evidence struct {
	// Begin and End bound it in the path's strand.
	Begin, End int
	// Pattern is the allele between its flanks, as far as the read covers them.
	Pattern, CIGAR   string
	Prob, Confidence float64
}

// Describe returns the evidence for a call of the latest placement, which is HasRef or HasAlt.
func (c *Caller) Describe(call calls.Call) Evidence {
	if call.Verdict == calls.HasAlt {
		return c.describeAlt(call.At)
	}
	span := c.Description.Records[call.At].Span
	begin, end := int(span.Begin)/2, int(span.End)/2
	e := c.evidence(c.path.Runs, c.text, begin-hitFlank, end+hitFlank)
	poorest := byte(place.Certain)
	for _, run := range clipped(c.aligned[:0], c.path.Runs, begin-1+int(span.Begin)%2, end+int(span.End)%2) {
		poorest = min(poorest, slices.Min(c.path.Strand.Qualities[run.Q:run.EndQ()]))
	}
	e.Confidence = min(max(c.agreement[poorest], c.rules.MinConfidence), c.path.Confidence)
	return e
}

func (c *Caller) describeAlt(record int32) Evidence {
	k := c.spelled[slices.IndexFunc(c.spelled, func(sure candidate) bool { return slices.Contains(sure.records, record) })]
	c.enter(k.block)
	v, found := k.view, true
	if k.shown == k.allele {
		v, found = c.viewOf(hitFlank, k.allele)
	}
	if !found {
		v, _ = c.viewOf(pad, k.allele)
	}
	c.score(&v, k.shown)
	begin := k.shown.begin - v.from
	e := c.evidence(c.runs(&v), c.haplotype, begin-hitFlank, k.shown.to-v.from+k.shown.shift()+hitFlank)
	e.Confidence = min(place.Confidence(int(k.lead)), c.path.Confidence)
	return e
}

// clipped appends the parts of some runs that lie from begin up to end of their text.
func clipped(dst, runs []place.Run, begin, end int) []place.Run {
	first := sort.Search(len(runs), func(i int) bool { return runs[i].EndT() > begin })
	for _, run := range runs[first:] {
		from, to := max(run.T, begin), min(run.EndT(), end)
		if run.T >= end {
			break
		}
		if from < to {
			dst = append(dst, place.Run{Q: run.Q + from - run.T, T: from, Length: to - from})
		}
	}
	return dst
}

// evidence describes the part of an alignment that lies from begin up to end of its text.
func (c *Caller) evidence(runs []place.Run, text []byte, begin, end int) Evidence {
	runs = clipped(c.aligned[:0], runs, begin, end)
	c.aligned = runs
	if len(runs) == 0 {
		return Evidence{Prob: math.SmallestNonzeroFloat64}
	}
	first, last := runs[0], runs[len(runs)-1]
	e := Evidence{Begin: first.Q, End: last.EndQ(), Pattern: string(text[first.T:last.EndT()]), Prob: 1}
	qualities := c.path.Strand.Qualities
	var cigar []byte
	write := func(length int, operation byte) {
		if length > 0 {
			cigar = append(strconv.AppendInt(cigar, int64(length), 10), operation)
		}
	}
	paired := 0
	for i, run := range runs {
		if i > 0 {
			g := place.Between(runs[i-1], run)
			for q := g.Q; q < g.Q+max(g.InRead, g.InText); q++ {
				e.Prob *= c.wrong[qualities[min(q, run.Q)]] / 3
			}
			paired += min(g.InRead, g.InText)
			if g.InRead != g.InText {
				write(paired, 'M')
				write(g.InRead-g.InText, 'I')
				write(g.InText-g.InRead, 'D')
				paired = 0
			}
		}
		paired += run.Length
		for _, quality := range qualities[run.Q:run.EndQ()] {
			e.Prob *= 1 - c.wrong[quality]
		}
	}
	write(paired, 'M')
	// A probability of 0 would mark a hit found by p-value.
	e.CIGAR, e.Prob = string(cigar), max(e.Prob, 1e-300)
	return e
}

// NewSpeller returns a function that spells the allele of a call between its flanks. The strings share their memory.
func (p *Panel) NewSpeller() func(calls.Call) string {
	var memory strings.Builder
	return func(call calls.Call) string {
		span := p.Description.Records[call.At].Span
		from := int(span.Begin) / 2
		first, last := p.Index.Bounds(p.Index.SequenceAt(from + 1))
		end := min(int(span.End)/2, last)
		a := &allele{begin: end, end: end, to: end}
		if own := p.edits[call.At][0].allele; own != nil && call.Verdict == calls.HasAlt {
			a, from = own, own.begin
		}
		before, after := p.text[max(from-hitFlank, first):a.begin], p.text[a.end:min(a.to+hitFlank, last)]
		if length := len(before) + len(a.alt) + len(after); memory.Cap()-memory.Len() < length {
			memory.Reset()
			memory.Grow(max(length, 1<<14))
		}
		begin := memory.Len()
		memory.Write(before)
		memory.WriteString(a.alt)
		memory.Write(after)
		return memory.String()[begin:]
	}
}
