package match

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match/internal/explain"
	"github.com/motifwatch/motifwatch/match/internal/place"
	"github.com/motifwatch/motifwatch/match/motif"
)

const (
	// targetScore is what a placement needs, about 75 bases, unless it covers most of its read.
	targetScore = 100 * place.Nat
	// targetVariant is the cost of a true difference, since a strain may be a few in a hundred from its target's sequence.
	targetVariant = 5 * place.Nat
)

// targets are a panel's loci.
type targets struct {
	index *place.Index
	rules place.Rules
	// motifs has each sequence's place in the panel, and names that of each target, or else of its one sequence.
	motifs            []int
	names             []string
	assemblies, bases int
	ties              targetTies
}

// newTargets indexes the loci among some motifs and describes them. It returns nil if there are none.
func newTargets(motifs []motif.Motif, d *calls.Description, o *Options) (*targets, error) {
	t := new(targets)
	var sequences []string
	// members has the places of each target's sequences.
	var members [][]int
	numbers := map[string]int32{}
	for i := range motifs {
		m := &motifs[i]
		if !m.Locus {
			continue
		}
		if m.Sequence == "" || len(m.Counts) > 0 || m.Allele {
			return nil, fmt.Errorf("motif %q is a locus, so it needs a sequence, and cannot be a matrix or an allele", m.Name)
		}
		t.bases += len(m.Sequence)
		if t.bases > motif.MaxLocusBases {
			return nil, fmt.Errorf("the number of bases in the loci is %w of %d", motif.ErrLimit, motif.MaxLocusBases)
		}
		number, known := numbers[m.Target]
		if !known || m.Target == "" {
			number = int32(len(d.Targets))
			numbers[m.Target], t.names, members = number, append(t.names, cmp.Or(m.Target, m.Name)), append(members, nil)
			d.Targets = append(d.Targets, calls.Target{Name: m.Target})
		}
		members[number] = append(members[number], len(sequences))
		sequences = append(sequences, m.Sequence)
		t.motifs, t.rules.Owners = append(t.motifs, i), append(t.rules.Owners, number)
		d.Sequences = append(d.Sequences, calls.Sequence{Name: m.Name, Length: int32(len(m.Sequence)), Target: number})
	}
	if len(sequences) == 0 {
		return nil, nil
	}
	for i := range d.Targets {
		relate(d, &d.Targets[i], members[i], sequences)
		if d.Targets[i].Assembly {
			t.assemblies++
		}
	}
	t.index = place.NewIndex(sequences)
	t.ties.wins = make([]int, len(d.Targets))
	t.ties.pairs = map[[2]int32]int{}
	t.rules.Model, t.rules.Sure = place.NewModel(targetVariant), targetScore
	t.rules.MinIdentity, t.rules.MinConfidence = cmp.Or(o.MinIdentity, DefaultMinIdentity), max(o.MinConfidence, 0)
	return t, nil
}

// relate describes how the sequences at some places, which are a target's, belong together.
func relate(d *calls.Description, target *calls.Target, places []int, all []string) {
	sequences := make([]string, len(places))
	for i, at := range places {
		sequences[i] = all[at]
	}
	target.Assembly = place.IsAssembly(sequences)
	isLong := func(s string) bool { return len(s) > calls.LongestPooled }
	if target.Assembly || slices.ContainsFunc(sequences, isLong) {
		return
	}
	homologs := place.Homologs(sequences)
	sizes := make([]int, len(homologs))
	for _, homolog := range homologs {
		sizes[homolog.First]++
	}
	for i, homolog := range homologs {
		described := &d.Sequences[places[i]]
		described.Homolog = int32(places[i] - places[homolog.First])
		described.Offset = int32(homolog.Offset)
		if sizes[homolog.First] > 1 {
			described.Digests = calls.Digests(sequences[i], homolog.Offset, len(sequences[homolog.First]))
		}
	}
}

// placeOnTargets adds the placements and hits of one read.
func (m *Matcher) placeOnTargets(b *bench, w *readWindow) {
	t := m.targets
	if t == nil {
		return
	}
	read := calls.Read{Segment: w.segment}
	paths := b.placer.Place(w.letters, w.qualities)
	for _, path := range paths {
		if path.Minus && m.forwardOnly {
			continue
		}
		origin, _ := t.index.Bounds(path.Sequence)
		identity := int32(math.Round(path.Identity * calls.FullIdentity))
		read.Placements = t.appendPlacements(read.Placements, b, path, identity)
		if hit, owned := w.hitAt(path, path.Runs[0].Q, path.Last().EndQ()); owned {
			hit.MotifStart, hit.MotifEnd = int64(path.Runs[0].T-origin+1), int64(path.Last().EndT()-origin)
			hit.Prob, hit.Identity = path.Confidence, float64(identity)/calls.FullIdentity
			begin, end := sampleOf(path)
			hit.Matched, hit.Quality = w.excerpt(path.Strand, begin, end)
			hit.Pattern = hit.Matched
			b.found = append(b.found, placedHit{Hit: hit, motif: t.motifs[path.Sequence]})
		}
	}
	for _, path := range b.placer.Alike {
		if !path.Minus || !m.forwardOnly {
			read.Placements = t.appendPlacements(read.Placements, b, path, calls.Tied)
		}
	}
	for _, sequence := range b.placer.Distant {
		read.Placements = append(read.Placements, calls.Placement{Sequence: int32(sequence)})
	}
	if len(read.Placements) > 0 {
		b.reads = append(b.reads, read)
	}
	if len(paths)+len(b.placer.Ties) > 0 {
		t.ties.note(paths, b.placer.Ties, t.rules.Owners)
	}
}

// appendPlacements appends one for each block of a path.
func (t *targets) appendPlacements(dst []calls.Placement, b *bench, path *place.Path, identity int32) []calls.Placement {
	origin, _ := t.index.Bounds(path.Sequence)
	b.blocks = path.Blocks(b.blocks[:0])
	for _, block := range b.blocks {
		begin, end := block[0].T-origin, block[len(block)-1].EndT()-origin
		dst = append(dst, calls.Placement{Sequence: int32(path.Sequence), Begin: int32(begin), End: int32(end), Identity: identity})
	}
	return dst
}

// sampleOf returns the start of a path's longest run. All of a long read would make its hit as large as itself.
func sampleOf(path *place.Path) (begin, end int) {
	const most = 24
	run := slices.MaxFunc(path.Runs, func(a, b place.Run) int { return a.Length - b.Length })
	return run.Q, run.Q + min(run.Length, most)
}

func (t *targets) explain() string {
	var out strings.Builder
	fmt.Fprintf(&out, "Placing reads on %s, with %s of %d bases in all. The index takes %s.\n",
		explain.Counted(len(t.names), "target"), explain.Counted(len(t.motifs), "sequence"), t.bases, inMegabytes(t.index.Bytes()))
	fmt.Fprintf(&out, "A read is sure to be tried if %d bases in a row match. It needs an identity of %g, net of its qualities,\n"+
		"so a relative that is closer than that and not in the panel will pass for a target.\n"+
		"A stretch of a read goes to the target that explains it best, at a confidence of %g, or else to none.\n",
		t.index.Guarantee(), t.rules.MinIdentity, t.rules.MinConfidence)
	fmt.Fprintf(&out, "Taken for assemblies, whose breadth is over all their sequences: %d. Any other target is judged by its best sequence.\n", t.assemblies)
	return out.String()
}
