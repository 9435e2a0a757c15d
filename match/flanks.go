package match

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"unicode"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/encode"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/flank"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

// Flanks are the constant letters before and after each motif, such as a vector's or a kit's, in the motif's direction.
// Either may be empty. They count in a hit's probability, as far as the record reaches, but not in its place or letters.
type Flanks struct{ Left, Right string }

// maxFlank keeps the overlap of chunks small.
const maxFlank = 100

func (f Flanks) check() error {
	for _, letters := range []string{f.Left, f.Right} {
		if len(letters) > maxFlank {
			return option.Errorf("a flank (%v) has %d letters, and the limit is %d: give those nearest the motif", option.Flanks, len(letters), maxFlank)
		}
		// Letters that are no bases may suit a protein, so they fail only when they meet DNA.
		if j := strings.IndexFunc(letters, func(r rune) bool { return !unicode.IsLetter(r) }); j >= 0 {
			return option.Errorf("the flank %q (%v) has %q at position %d: use A, C, G, T or an IUPAC code", letters, option.Flanks, letters[j], j+1)
		}
	}
	return nil
}

// A flanking is the flanks of a group's motifs.
type flanking struct {
	Flanks
	// Each motif is searched for at one z, and then judged with its flanks at whole, which is 0 if it has none. The more of them
	// a record lacks, the nearer that comes to bare, its z in a search without flanks. The three differ only with [Options.AutoZ].
	searched, whole, bare []float64
	// reach is how far beyond a hit the text can bear on its flanks.
	reach int
	// kept counts the hits so far that had their flanks, and lost the clear ones that did not.
	kept, lost atomic.Int64
}

// newFlanking returns nil if no motif has flanks. Alleles and markers lie in a genome and not
// in a construct, so they have none, unless markers are all that can be meant.
func newFlanking(motifs []motif.Motif, sites []int, bare []float64, o *Options) *flanking {
	if o.Flanks == (Flanks{}) {
		return nil
	}
	f := &flanking{Flanks: o.Flanks, searched: slices.Clone(bare), whole: slices.Clone(bare), bare: bare}
	anchored := bare
	if o.AutoZ {
		added := tellingLength(&motif.Motif{Sequence: f.Left + f.Right})
		f.whole = autoThresholds(motifs, sites, func(length float64) float64 { return autoZ(length+added, len(motifs)) })
		anchored = autoThresholds(motifs, sites, func(length float64) float64 { return anchoredZ(length, len(motifs)) })
	}
	hasOthers := slices.ContainsFunc(motifs, func(m motif.Motif) bool { return !m.Allele && !m.Marker })
	longest := 0
	for i := range motifs {
		if motifs[i].Allele || motifs[i].Marker && hasOthers {
			f.whole[i] = 0
			continue
		}
		f.searched[i], longest = min(anchored[i], f.whole[i]), max(longest, motifs[i].Len())
	}
	if longest == 0 {
		return nil
	}
	f.reach = max(len(f.Left), len(f.Right))
	if o.Gaps {
		f.reach = flank.Reach(longest+f.reach+1, slices.Max(f.whole))
	}
	return f
}

// has reports whether the group's i-th motif has the flanks.
func (f *flanking) has(i int) bool {
	return f != nil && f.whole[i] > 0
}

func (f *flanking) margin() int {
	if f == nil {
		return 0
	}
	return f.reach
}

// encode returns the flanks of the plus strand, in the alphabet of a text.
func (f *flanking) encode(model *probability.Model) (flank.Pair, error) {
	if f == nil {
		return flank.Pair{}, nil
	}
	left, leftErr := encode.Symbols(f.Left, model)
	right, rightErr := encode.Symbols(f.Right, model)
	if err := cmp.Or(leftErr, rightErr); err != nil {
		return flank.Pair{}, fmt.Errorf("%w: a flank %w", ErrAlphabet, err)
	}
	return flank.Pair{Before: left, After: right}, nil
}

// flankedHits is the part of a [workspace] that flanks need.
type flankedHits struct {
	plus, minus flank.Pair
	aligner     flank.Aligner
	// whole has all of the chunk, even if only the ends of its records are searched.
	whole engine.Job
	// weights has an entry for each of the job's hits.
	weights []weight
}

// A weight is the probability that a hit had without its flanks, and the one that stands for a sequence which is not in the panel.
type weight struct{ alone, noneOfThese float64 }

func (h *flankedHits) take(ready *prepared, chunk *window.Chunk) {
	h.plus, h.minus = ready.flanks, ready.flanks.Minus()
	h.whole = engine.Job{Query: ready.request.Query, Text: &chunk.Text, Segments: chunk.Segments}
}

func (g *group) siteOf(work *workspace, hit *engine.Hit) flank.Site {
	var pair flank.Pair
	switch pattern := &work.job.Patterns[hit.Pattern]; {
	case !g.flanks.has(pattern.Motif):
	case pattern.Minus:
		pair = work.flanked.minus
	default:
		pair = work.flanked.plus
	}
	if g.options.Ends.total() == 0 {
		return pair.Around(&work.job, *hit)
	}
	end := work.job.SegmentAt(hit.Begin)
	shift := work.excerpt.shift(end, work.flanked.whole.Segments)
	site := pair.Around(&work.flanked.whole, engine.Hit{Pattern: hit.Pattern, Begin: hit.Begin + shift, End: hit.End + shift})
	site.From, site.To = work.job.Segments[end].Begin+shift, work.job.Segments[end].End+shift
	return site
}

// weighFlanks keeps those of the job's hits that have their flanks, and takes the flanks into their probabilities.
func (g *group) weighFlanks(work *workspace) {
	// So long and so probable a match is seldom there by chance.
	const clearLength, clearProbability = 15, 1e-5
	job, kept, lost := &work.job, 0, 0
	work.flanked.weights = work.flanked.weights[:0]
	for i := range job.Hits {
		hit := &job.Hits[i]
		w, isHit := g.weigh(work, hit)
		if isHit {
			job.Hits[kept], work.flanked.weights = *hit, append(work.flanked.weights, w)
			kept++
		} else if job.Patterns[hit.Pattern].Len >= clearLength && w.alone >= clearProbability {
			lost++
		}
	}
	job.Hits = job.Hits[:kept]
	g.flanks.kept.Add(int64(kept))
	g.flanks.lost.Add(int64(lost))
}

// weigh gives a hit its probability with its flanks, and reports whether it is still one. A score stays as it is.
func (g *group) weigh(work *workspace, hit *engine.Hit) (w weight, isHit bool) {
	pattern := &work.job.Patterns[hit.Pattern]
	w = weight{alone: hit.Value, noneOfThese: 1 / pattern.Z}
	if !g.flanks.has(pattern.Motif) {
		return w, true
	}
	site, whole := g.siteOf(work, hit), g.flanks.whole[pattern.Motif]
	z := whole * math.Pow(g.flanks.bare[pattern.Motif]/whole, site.Unseen())
	var together float64
	if g.options.Gaps {
		together = work.flanked.aligner.Best(&site, z)
	} else {
		together = site.Ungapped()
	}
	if !pattern.Scored {
		// A sequence that is not in the panel would have the same flanks, so good ones must not vouch for a poor motif.
		// This is about what lets a motif that only just reaches its own z pass at the default confidence.
		unlisted := min(together/w.alone, 1) / (10 * pattern.Z)
		hit.Value, w.noneOfThese = together, max(1/z, unlisted)
	}
	return w, together >= engine.Threshold(z)
}
