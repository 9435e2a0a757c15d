// Package tally counts distinct reads by run, sample, and motif, site or target. The table that "count"
// prints, the live page and the alert rules each keep a [Tally] and give it parts, so their numbers agree.
package tally

import (
	"slices"
	"sync"
	"time"

	"github.com/motifwatch/motifwatch/internal/results/calls"
)

// windowSteps is how many steps a window has. All counts share their bounds, so a fraction's two counts cover the same time.
const windowSteps = 64

// A Tally grows with its samples and what they have, and not with the reads. Its options are set before the first part.
type Tally struct {
	// Window, if set, makes it count only so long a stretch of time. See [Tally.Expire].
	Window time.Duration
	// MaxCells, if set, bounds [Tally.Cells]. Lost counts the hits that there was no room for.
	MaxCells, Lost int
	// Gained, if set, is told of each allele that a molecule adds to.
	Gained func(run, sample, motif string)
	// OnlyAlts says that the rows of placed sites and reference alleles are not needed, of which a read of a catalogue has hundreds.
	OnlyAlts bool
	// MatesApart says that a sample's second mates came too long after the first for all pairs to count once.
	MatesApart bool

	panel   Panel
	columns *columns
	// genes groups the placed sites when it is first called.
	genes func() []gene
	dense bool
	judge *calls.Judge
	// nothing is the pileup of a sample without placed reads.
	nothing *calls.Pileup
	runs    map[string]map[string]*sample
	cells   int
	memory  Memory
	// earliest is no later than the end of any step.
	earliest int64
}

type sample struct {
	Share
	key uint64
	// outdated counts the bases that were searched only with another panel, and one for each of its placed parts with hits and no bases.
	outdated int64
	// These count the hits and the molecules that have had to be remembered since the sample last had second mates.
	waitingHits, waitingMolecules int
	// Without a window there is only one step.
	steps []*step
}

// reads counts a pair once, and does not take a file of second mates alone for empty.
func (s *sample) reads() int64 { return max(s.Reads-s.SecondMates, s.SecondMates) }

// A step is a sample's counts up to a time, in Unix nanoseconds. Without a window, that is 0.
type step struct {
	end    int64
	cells  map[int32]*cell
	pileup *calls.Pileup
}

// A cell is the counts from hits of one motif, site or target.
type cell struct {
	reads, hits int64
	latest      uint64
}

// New returns an empty tally that has rows for a panel's motifs even while they have no hits. It passes over other motifs.
func New(panel Panel) *Tally {
	t := &Tally{panel: panel, columns: newColumns(&panel), runs: map[string]map[string]*sample{}}
	t.genes = sync.OnceValue(func() []gene { return t.columns.genesOf(panel.Layout) })
	if panel.Layout != nil {
		t.dense, t.nothing = panel.Layout.Dense(), calls.NewPileup(panel.Layout)
	}
	return t
}

// Panel returns what the tally was made with. The caller must not change it.
func (t *Tally) Panel() *Panel { return &t.panel }

// Dense reports whether the panel is a catalogue whose reference alleles would crowd out its findings.
func (t *Tally) Dense() bool { return t.dense }

// Open gives a sample rows before it has reads.
func (t *Tally) Open(run, name string) { t.open(run, name) }

func (t *Tally) open(run, name string) *sample {
	s := t.runs[run][name]
	if s == nil {
		if t.runs[run] == nil {
			t.runs[run] = map[string]*sample{}
		}
		s = &sample{Share: Share{Run: run, Name: name}, key: Key(run, name)}
		t.runs[run][name] = s
	}
	return s
}

// StepEnd returns the end of the step in which a time lies.
func (t *Tally) StepEnd(at time.Time) int64 {
	if t.Window == 0 {
		return 0
	}
	length := max(int64(t.Window)/windowSteps, 1)
	return (at.UnixNano()/length + 1) * length
}

// stepAt returns nil if the sample has no step with that end.
func (s *sample) stepAt(end int64) *step {
	for _, st := range slices.Backward(s.steps) {
		if st.end == end {
			return st
		}
	}
	return nil
}

func (t *Tally) openStep(s *sample, end int64) *step {
	st := s.stepAt(end)
	if st == nil {
		st = &step{end: end, cells: map[int32]*cell{}}
		s.steps = append(s.steps, st)
		t.earliest = min(t.earliest, end)
	}
	return st
}

// A pass is the adding of a part, or the taking away of it.
type pass struct {
	*Part
	sign int64
	// key makes a read count once in each search and direction.
	key uint64
	end int64
}

func passKey(panel, search string, sign int64) uint64 { return Key(panel, search) + uint64(sign) }

// Add counts a part, in place of the parts that it replaces.
func (t *Tally) Add(part *Part) {
	for _, replaced := range part.Replaced {
		t.count(replaced, -1)
	}
	t.count(part, 1)
	// The reads may now go by another name.
	for _, replaced := range part.Replaced {
		for _, share := range replaced.Shares {
			s := t.runs[share.Run][share.Name]
			if s != nil && !slices.Contains(part.Shares, share) && s.Reads <= 0 && s.Bases <= 0 && !slices.ContainsFunc(s.steps, func(st *step) bool { return len(st.cells) > 0 }) {
				delete(t.runs[share.Run], share.Name)
			}
		}
	}
}

func (t *Tally) count(part *Part, sign int64) {
	p := &pass{part, sign, passKey(part.Panel, part.Search, sign), t.StepEnd(part.Time)}
	for _, share := range part.Shares {
		t.countShare(p, share)
	}
	t.countHits(p)
	// Another panel's calls refer to another layout.
	if part.Panel == t.panel.Fingerprint && t.panel.Layout != nil {
		t.countMolecules(p)
	}
}

func (t *Tally) countShare(p *pass, share Share) {
	s := t.open(share.Run, share.Name)
	s.Reads += p.sign * share.Reads
	s.Bases += p.sign * share.Bases
	s.SecondMates += p.sign * share.SecondMates
	if !t.panel.Is(p.Panel) {
		s.outdated += p.sign * share.Bases
		// Its alleles no longer count, and the bases are in a last part that the search may never have stored.
		if p.Placed && share.Bases == 0 && len(p.Hits) > 0 {
			s.outdated += p.sign
		}
	}
	if share.SecondMates > 0 {
		// A hit takes up to three entries: its motif's, its site's and its target's.
		forgotten := 3*s.waitingHits > rememberedHits || s.waitingMolecules > rememberedMolecules
		t.MatesApart = t.MatesApart || forgotten && s.Reads > s.SecondMates
		s.waitingHits, s.waitingMolecules = 0, 0
	}
}

// stepFor returns the step in which a pass counts a sample's reads, or nil if they are to be taken away and are gone already.
func (t *Tally) stepFor(p *pass, run, name string) (*sample, *step) {
	s := t.runs[run][name]
	switch {
	case p.sign > 0:
		s = t.open(run, name)
		return s, t.openStep(s, p.end)
	case s == nil:
		return nil, nil
	}
	return s, s.stepAt(p.end)
}

// fromHits reports whether a part's hits of a motif count. A search that places reads may leave out its
// reference hits, and the alts alone would pass for all of a site's reads.
func (t *Tally) fromHits(part *Part, motif *column) bool {
	return !part.Placed || !motif.allele || !motif.isCalled() && part.Panel == t.panel.Fingerprint
}

func (t *Tally) countHits(p *pass) {
	var s *sample
	var st *step
	motifs := t.columns.numbers[ByMotif]
	for i := range p.Hits {
		hit := &p.Hits[i]
		number, known := motifs[hit.Motif]
		if !known || !t.fromHits(p.Part, &t.columns.all[number]) {
			continue
		}
		if s == nil || hit.Sample != s.Name || hit.Run != s.Run {
			s, st = t.stepFor(p, hit.Run, hit.Sample)
		}
		if st == nil {
			continue
		}
		if hit.Scattered {
			s.waitingHits++
		}
		// The site goes first, so that lack of room can never raise a fraction.
		motif := &t.columns.all[number]
		for _, number := range [...]int32{motif.site, motif.target, number} {
			if number != none && !t.countHit(p, i, s, st, number) {
				t.Lost++
				break
			}
		}
	}
}

// countHit counts the i-th hit in one column, and reports whether there was room.
func (t *Tally) countHit(p *pass, i int, s *sample, st *step, number int32) bool {
	c := st.cells[number]
	if c == nil && p.sign > 0 && t.MaxCells > 0 && t.cells >= t.MaxCells {
		return false
	}
	if c == nil {
		c = new(cell)
		st.cells[number] = c
		t.cells++
	}
	if t.memory.Reads.first(p.Hits, i, s.key^t.columns.all[number].key^p.key, &c.latest) {
		c.reads = max(c.reads+p.sign, 0)
	}
	c.hits += p.sign
	if c.hits <= 0 {
		delete(st.cells, number)
		t.cells--
	}
	return true
}

// Expire forgets the steps that have wholly left the window by now, and reports whether there were any.
func (t *Tally) Expire(now time.Time) (expired bool) {
	limit := now.UnixNano() - int64(t.Window)
	if t.Window == 0 || t.earliest > limit {
		return false
	}
	t.earliest = t.StepEnd(now)
	for run, samples := range t.runs {
		for name, s := range samples {
			s.steps = slices.DeleteFunc(s.steps, func(st *step) bool {
				if st.end > limit {
					t.earliest = min(t.earliest, st.end)
					return false
				}
				t.cells -= len(st.cells)
				expired = true
				return true
			})
			if len(s.steps) == 0 {
				delete(samples, name)
			}
		}
		if len(samples) == 0 {
			delete(t.runs, run)
		}
	}
	return expired
}

// DropRun forgets a run.
func (t *Tally) DropRun(run string) {
	for _, s := range t.runs[run] {
		for _, st := range s.steps {
			t.cells -= len(st.cells)
		}
	}
	delete(t.runs, run)
}

// Cells returns how many pairs of a sample and a motif, site or target have hits.
func (t *Tally) Cells() int { return t.cells }

// Holds reports whether a sample has rows.
func (t *Tally) Holds(run, name string) bool { return t.runs[run][name] != nil }

// SamplesIn returns how many samples a run has.
func (t *Tally) SamplesIn(run string) int { return len(t.runs[run]) }

// Outdated reports whether some of a sample's reads were searched only with another panel.
func (t *Tally) Outdated(of Sample) bool { return t.sample(of).outdated > 0 }

// sample returns an empty one if the tally does not hold it.
func (t *Tally) sample(of Sample) *sample {
	if s := t.runs[of.Run][of.Name]; s != nil {
		return s
	}
	return new(sample)
}
