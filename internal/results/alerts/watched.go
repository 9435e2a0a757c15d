package alerts

import (
	"slices"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// watched is what a rule needs of a panel.
type watched struct {
	// topics has the topic's name for each of the rule's motifs.
	topics map[string]string
	// rows has the name of the row of each topic that is judged by the tally: for a fraction, a
	// target or a placed allele. For any other it is enough to hold its latest reads.
	rows map[string]string
	// targets has those topics of a rule on findings that are targets.
	targets map[string]bool
	// tallied is the part of the panel that those rows need.
	tallied tally.Panel
}

func (r *Rule) watch(panel tally.Panel) watched {
	if r.When == config.WhenFound {
		return r.watchFindings(panel)
	}
	if r.When != "" {
		return watched{tallied: panel}
	}
	w := watched{topics: map[string]string{}, rows: map[string]string{}, tallied: panel}
	placed, sites := map[string]bool{}, map[string]bool{}
	if panel.Layout != nil {
		for _, site := range panel.Layout.Description().Sites {
			placed[site] = true
		}
	}
	w.tallied.Motifs, w.tallied.Layout = nil, nil
	for _, m := range r.motifsIn(panel.Motifs) {
		name, called := m.Name, m.Allele && placed[m.Site]
		if r.Target != "" {
			name = m.Target
		}
		w.topics[m.Name] = clip(name)
		if r.needsTally() || called {
			w.rows[clip(name)] = name
		}
		if r.MinFraction > 0 || called {
			sites[m.Site] = true
		}
		if called {
			w.tallied.Layout = panel.Layout
		}
	}
	for _, m := range panel.Motifs {
		name, own := w.topics[m.Name]
		_, tallied := w.rows[name]
		if !own {
			m.Target = "" // A rival counts only toward its site.
		}
		if own && tallied || m.Competes && sites[m.Site] {
			w.tallied.Motifs = append(w.tallied.Motifs, m)
		}
	}
	return w
}

// tallyPart adds to the tally what the rule counts of a part, in place of the parts that it replaces.
func (e *evaluator) tallyPart(part *bus.Part) {
	if len(e.rows) == 0 && e.rule.When == "" || e.talliedTo.Covers(part.At) {
		return
	}
	e.talliedTo = part.At
	counted := part.Counted()
	for _, each := range append(counted.Replaced, counted) {
		e.narrow(each)
	}
	lost := e.tally.Lost
	e.tally.Add(counted)
	e.lose(e.tally.Lost - lost)
}

// narrow leaves in a part what the rule counts, under the names by which it does.
func (e *evaluator) narrow(part *tally.Part) {
	r := &e.rule
	// Only the table's statuses depend on a sample's number of reads.
	part.Shares = slices.DeleteFunc(part.Shares, func(s tally.Share) bool { return r.When == "" || !r.hasSample(s.Name) })
	for i := range part.Shares {
		share := &part.Shares[i]
		share.Run, share.Name = r.scope(share.Run), clip(share.Name)
	}
	if e.tallied.Layout == nil || part.Panel != e.tallied.Fingerprint {
		part.Molecules = nil
	}
	tooOld := part.Time.Before(e.since)
	part.Hits = slices.DeleteFunc(part.Hits, func(hit tally.Hit) bool { return tooOld || !e.tally.Has(hit.Motif) || !r.counts(&hit) })
	part.Molecules = slices.DeleteFunc(part.Molecules, func(m tally.Molecule) bool { return tooOld || !r.hasSample(m.Sample) })
	for i := range part.Hits {
		hit := &part.Hits[i]
		hit.Run, hit.Sample = r.scope(hit.Run), clip(hit.Sample)
	}
	for i := range part.Molecules {
		m := &part.Molecules[i]
		m.Run, m.Sample = r.scope(m.Run), clip(m.Sample)
		if r.MinProb > 0 {
			m.Doubt(e.tallied.Layout, r.isProbable)
		}
	}
}

// samplesIn returns those of a part that the rule counts, by the names under which it does.
func (e *evaluator) samplesIn(part *bus.Part) map[tally.Sample]bool {
	samples := map[tally.Sample]bool{}
	for _, each := range append([]*bus.Part{part}, part.Replaced...) {
		for _, share := range each.Samples {
			if e.rule.hasSample(share.Name) {
				samples[tally.Sample{Run: e.rule.scope(share.Run), Name: clip(share.Name)}] = true
			}
		}
	}
	return samples
}
