package call

import (
	"fmt"
	"maps"
	"slices"
	"sort"

	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/explain"
	"github.com/motifwatch/motifwatch/match/internal/place"
)

const (
	// DecoyOverlap is how much each piece of the reference should repeat of the one before.
	DecoyOverlap = 1000
	// decoyFlank is added to each side of a likeness, so that a read can show that it goes on as the decoy does.
	decoyFlank = 300
	// A likeness counts from this score and identity. That is less than a read needs, so that no read is taken that has no rival.
	decoyScore    = 60 * place.Nat
	decoyIdentity = 0.7
	// maxDecoyBases bounds the decoys of a list whose sites lie in a repeat with a million copies. The closest are kept.
	maxDecoyBases = 50 << 20
	// twinFlank is how many equal bases on each side of a site leave a short read no way to tell a copy from it.
	twinFlank = 100
)

// A DecoyFinder searches a reference for the stretches that resemble the surroundings of a catalogue's records.
type DecoyFinder struct {
	catalogue *catalogue.Catalogue
	loci      stretches
	placer    *place.Placer
	// marks are the records, in the order of the index's text.
	marks []mark
	found []likeness
	bases int
	// twins has the places of the sites that have an exact copy, and where that is.
	twins   map[int32]string
	trimmed bool
}

type mark struct{ position, site int32 }

type likeness struct {
	catalogue.Stretch
	score int
}

// NewDecoyFinder indexes a catalogue's loci.
func NewDecoyFinder(c *catalogue.Catalogue) *DecoyFinder {
	loci := newStretches(c.Loci, nil)
	f := &DecoyFinder{catalogue: c, loci: loci, twins: map[int32]string{}}
	f.placer = place.NewPlacer(f.loci.Index, place.Rules{Model: place.NewModel(3 * place.Nat), Sure: decoyScore, MinIdentity: decoyIdentity})
	for i := range c.Sites {
		for _, alt := range c.Sites[i].Alts {
			for _, r := range alt.Records {
				last := r.Begin + max(int64(len(r.Ref))-1, 0)
				_, offset, _ := loci.locusAfter(r.Contig, r.Begin)
				if own := (mark{int32(r.Begin + offset), int32(i)}); len(f.marks) == 0 || f.marks[len(f.marks)-1] != own {
					f.marks = append(f.marks, own)
				}
				if last > r.Begin+place.MaxGap {
					f.marks = append(f.marks, mark{int32(last + offset), int32(i)})
				}
			}
		}
	}
	slices.SortFunc(f.marks, func(a, b mark) int { return int(a.position - b.position) })
	return f
}

// Search takes some letters of a contig, which begin at an offset in it.
func (f *DecoyFinder) Search(contig string, offset int64, letters []byte) {
	const piece = place.MaxRead / 2
	for from := 0; from == 0 || from+DecoyOverlap < len(letters); from += piece {
		part := letters[from:min(from+piece+DecoyOverlap, len(letters))]
		for _, path := range f.placer.Paths(part) {
			f.consider(path, contig, offset+int64(from), part)
		}
	}
	if f.bases > 2*maxDecoyBases {
		f.trim()
	}
}

func (f *DecoyFinder) marksIn(begin, end int) []mark {
	marks := f.marks[sort.Search(len(f.marks), func(i int) bool { return int(f.marks[i].position) >= begin }):]
	return marks[:sort.Search(len(marks), func(i int) bool { return int(marks[i].position) >= end })]
}

func (f *DecoyFinder) consider(path *place.Path, contig string, offset int64, letters []byte) {
	locus := &f.loci.all[path.Sequence]
	origin, _ := f.loci.Index.Bounds(path.Sequence)
	isItself := func(run place.Run) bool { return offset+int64(run.Q) == locus.Begin+int64(run.T-origin) }
	if !path.Minus && contig == locus.Contig && slices.ContainsFunc(path.Runs, isItself) {
		return
	}
	// A read's own alignment may reach a little further than this one.
	const further = 50
	if len(f.marksIn(path.Runs[0].T-further, path.Last().EndT()+further)) == 0 {
		return
	}
	begin, end := path.InRead()
	for _, run := range path.Runs {
		for _, m := range f.marksIn(run.T+twinFlank, run.EndT()-twinFlank) {
			if _, known := f.twins[m.site]; !known {
				f.twins[m.site] = fmt.Sprintf("%q %d-%d", contig, offset+int64(begin)+1, offset+int64(end))
			}
		}
	}
	begin, end = max(begin-decoyFlank, 0), min(end+decoyFlank, len(letters))
	f.found = append(f.found, likeness{catalogue.Stretch{Contig: contig, Begin: offset + int64(begin), Bases: string(letters[begin:end])}, path.Score})
	f.bases += end - begin
}

func (f *DecoyFinder) trim() {
	slices.SortStableFunc(f.found, func(a, b likeness) int { return b.score - a.score })
	for f.bases > maxDecoyBases {
		last := len(f.found) - 1
		f.found, f.bases, f.trimmed = f.found[:last], f.bases-len(f.found[last].Bases), true
	}
}

// Finish returns the decoys, and what the user should know of them.
func (f *DecoyFinder) Finish() (decoys []catalogue.Stretch, warnings []string) {
	f.trim()
	if f.trimmed {
		warnings = append(warnings, fmt.Sprintf("some sites lie in repeats with over %d Mbase of copies, so reads of the less alike copies may be called too", maxDecoyBases>>20))
	}
	if len(f.twins) > 0 {
		first := slices.Min(slices.Collect(maps.Keys(f.twins)))
		warnings = append(warnings, fmt.Sprintf("the reference has an exact copy of the surroundings of %s (%q at %s), so only reads that reach beyond it are called there; "+
			"to count the copies as one, give a reference with just one", explain.Counted(len(f.twins), "site"), f.catalogue.Sites[first].Name, f.twins[first]))
	}
	for _, found := range f.found {
		decoys = append(decoys, found.Stretch)
	}
	return decoys, warnings
}
