package tally

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/motifwatch/motifwatch/internal/results/calls"
)

// Memory is the reads that a tally remembers, since more of them may come. Its JSON form is stored.
type Memory struct {
	Reads     seenReads     `json:"distinct"`
	Molecules openMolecules `json:"open,omitzero"`
}

// A Saved is one step of one sample, as checkpoints store it. Only a sample's first has the sums of its shares.
type Saved struct {
	Share
	Outdated int64 `json:"outdated,omitempty"`
	End      int64 `json:"end,omitempty"`
	// Cells has the reads and the hits of each motif, site and target.
	Cells  map[Kind]map[string][2]int64 `json:"cells,omitempty"`
	Pileup []byte                       `json:"pileup,omitempty"`
}

// A Frozen is a copy of a tally that can be written while the tally goes on.
type Frozen struct {
	Memory Memory
	// Lines is how many values Write writes.
	Lines int
	tally *Tally
}

// Freeze copies the tally. No motifs may be added to it afterwards.
func (t *Tally) Freeze() *Frozen {
	f := &Frozen{Memory: Memory{seenReads{t.memory.Reads.clone()}, openMolecules{t.memory.Molecules.clone()}}}
	f.tally = t.Copy(slices.Collect(maps.Keys(t.runs))...)
	for _, samples := range f.tally.runs {
		for _, s := range samples {
			f.Lines += max(len(s.steps), 1)
		}
	}
	return f
}

// Copy returns the counts of some runs, to read while the tally goes on. No motifs may be added to either afterwards.
func (t *Tally) Copy(runs ...string) *Tally {
	copied := &Tally{panel: t.panel, columns: t.columns, genes: t.genes, dense: t.dense, nothing: t.nothing, runs: map[string]map[string]*sample{}}
	for _, run := range runs {
		for name, from := range t.runs[run] {
			to := copied.open(run, name)
			to.Share, to.outdated = from.Share, from.outdated
			for _, st := range from.steps {
				to.steps = append(to.steps, st.clone())
			}
		}
	}
	return copied
}

func (st *step) clone() *step {
	other := &step{end: st.end, cells: make(map[int32]*cell, len(st.cells))}
	cells := make([]cell, 0, len(st.cells))
	for number, c := range st.cells {
		cells = append(cells, *c)
		other.cells[number] = &cells[len(cells)-1]
	}
	if st.pileup != nil {
		other.pileup = st.pileup.Clone()
	}
	return other
}

// Write writes each [Saved] of each sample.
func (f *Frozen) Write(out *json.Encoder) error {
	for _, of := range f.tally.Samples() {
		s := f.tally.sample(of)
		line, steps := Saved{Share: s.Share, Outdated: s.outdated}, s.steps
		if len(steps) == 0 {
			steps = []*step{{}}
		}
		for _, st := range steps {
			f.fill(&line, st)
			if err := out.Encode(&line); err != nil {
				return err
			}
			line = Saved{Share: Share{Run: s.Run, Name: s.Name}}
		}
	}
	return nil
}

func (f *Frozen) fill(line *Saved, st *step) {
	line.End, line.Cells = st.end, map[Kind]map[string][2]int64{}
	for number, c := range st.cells {
		column := &f.tally.columns.all[number]
		if line.Cells[column.kind] == nil {
			line.Cells[column.kind] = map[string][2]int64{}
		}
		line.Cells[column.kind][column.name] = [2]int64{c.reads, c.hits}
	}
	if st.pileup != nil {
		line.Pileup = st.pileup.Append(nil)
	}
}

// Remember takes up what a tally remembered.
func (t *Tally) Remember(memory Memory) { t.memory = memory }

// Restore adds saved counts to the tally's. It passes over the cells of motifs that are no longer in the panel.
func (t *Tally) Restore(line *Saved) (err error) {
	s := t.open(line.Run, line.Name)
	s.Reads += line.Reads
	s.Bases += line.Bases
	s.SecondMates += line.SecondMates
	s.outdated += line.Outdated
	st := t.openStep(s, line.End)
	for kind, cells := range line.Cells {
		for name, counts := range cells {
			number, known := t.columns.numbers[kind][name]
			if !known {
				continue
			}
			if st.cells[number] == nil {
				st.cells[number] = new(cell)
				t.cells++
			}
			st.cells[number].reads += counts[0]
			st.cells[number].hits += counts[1]
		}
	}
	if line.Pileup == nil {
		return nil
	}
	if t.panel.Layout == nil {
		return errors.New("it counts placed reads, and the panel places none")
	}
	// Pileups cannot be merged, so a second one for the same time, as of another run, gets a step of its own.
	if st.pileup != nil {
		st = &step{end: line.End, cells: map[int32]*cell{}}
		s.steps = slices.Insert(s.steps, 0, st)
	}
	st.pileup, err = calls.ParsePileup(t.panel.Layout, line.Pileup)
	return err
}
