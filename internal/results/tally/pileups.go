package tally

import (
	"encoding/binary"
	"slices"

	"github.com/motifwatch/motifwatch/internal/results/calls"
)

func (t *Tally) countMolecules(p *pass) {
	var s *sample
	var st *step
	for i := range p.Molecules {
		m := &p.Molecules[i]
		if s == nil || m.Sample != s.Name || m.Run != s.Run {
			s, st = t.stepFor(p, m.Run, m.Sample)
		}
		if st != nil {
			t.countMolecule(p, s, st, m)
		}
	}
}

// countMolecule counts a molecule. If some of it has come before, the verdicts on that give way to those on the whole.
func (t *Tally) countMolecule(p *pass, s *sample, st *step, m *Molecule) {
	reads := m.Reads
	if m.Open {
		key := s.key ^ m.ID ^ p.key
		end, earlier := t.memory.Molecules.recall(key)
		if then := s.stepAt(end); then != nil && earlier != nil {
			t.pile(then, earlier, -p.sign)
			reads = append(earlier, reads...)
		} else {
			s.waitingMolecules++
		}
		t.memory.Molecules.remember(key, st.end, reads)
	}
	verdicts := t.pile(st, reads, p.sign)
	if m.Open && p.sign > 0 && t.panel.Formerly != "" {
		t.takeOver(s, m.ID, verdicts)
	}
	if t.Gained != nil && p.sign > 0 {
		t.tellGains(s, verdicts)
	}
}

func (t *Tally) pile(st *step, reads []calls.Read, sign int64) *calls.Verdicts {
	layout := t.panel.Layout
	if t.judge == nil {
		t.judge = calls.NewJudge(layout)
		// Taking over from an earlier release goes by sites.
		t.judge.SkipsSites = t.OnlyAlts && t.panel.Formerly == ""
		// A rule's tally has only some of the layout's motifs, and spends no memory on the rest.
		if t.Columns(BySite) < len(layout.Description().Sites) {
			t.judge.Narrow(func(site int32) bool { return t.columns.references[site] != none })
		}
	}
	if st.pileup == nil {
		st.pileup = calls.NewPileup(layout)
	}
	v, d := t.judge.Molecule(reads...), layout.Description()
	v.Placements = slices.DeleteFunc(v.Placements, func(p calls.Placement) bool { return !t.Has(d.Sequences[p.Sequence].Name) })
	st.pileup.Add(v, int32(sign))
	return v
}

func (t *Tally) tellGains(s *sample, v *calls.Verdicts) {
	tell := func(number int32) {
		if number != none {
			t.Gained(s.Run, s.Name, t.columns.all[number].name)
		}
	}
	for _, alt := range v.Alts {
		tell(t.columns.alts[alt])
	}
	if t.OnlyAlts {
		return
	}
	for site, call := range v.Sites {
		if call.Verdict == calls.HasRef {
			tell(t.columns.references[site])
		}
	}
}

func (o *openMolecules) remember(key uint64, end int64, reads []calls.Read) {
	value := binary.AppendVarint(make([]byte, 0, 64), end)
	for i := range reads {
		value = reads[i].Append(value)
	}
	o.put(key, string(value), rememberedMolecules)
}

// recall returns no reads for a molecule that it does not know.
func (o *openMolecules) recall(key uint64) (end int64, reads []calls.Read) {
	value, _ := o.get(key)
	data := []byte(value)
	end, size := binary.Varint(data)
	if size <= 0 {
		return 0, nil
	}
	for data = data[size:]; len(data) > 0; {
		read, rest, err := calls.ParseRead(data)
		if err != nil {
			return 0, nil
		}
		reads, data = append(reads, read), rest
	}
	return end, reads
}

// PileupBytes returns about how much memory the counts of placed reads take.
func (t *Tally) PileupBytes() (bytes int) {
	if t.panel.Layout == nil {
		return 0
	}
	for _, samples := range t.runs {
		for _, s := range samples {
			for pileup := range s.pileups {
				bytes += pileup.Bytes()
			}
		}
	}
	return bytes
}

func (s *sample) pileups(yield func(*calls.Pileup) bool) {
	for _, st := range s.steps {
		if st.pileup != nil && !yield(st.pileup) {
			return
		}
	}
}
