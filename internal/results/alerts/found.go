package alerts

import (
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// watchFindings returns what a rule on findings needs of a panel. As in the table, a target speaks for its sequences and markers.
func (r *Rule) watchFindings(panel tally.Panel) watched {
	w := watched{topics: map[string]string{}, rows: map[string]string{}, targets: map[string]bool{}, tallied: panel}
	for _, m := range r.motifsIn(panel.Motifs) {
		if m.Target != "" && (!m.Allele || r.Motif == "") {
			w.topics[m.Name], w.rows[clip(m.Target)], w.targets[clip(m.Target)] = clip(m.Target), m.Target, true
		}
		if (m.Target == "" || m.Allele) && !tally.IsReference(m.Name, m.Site) {
			w.topics[m.Name], w.rows[clip(m.Name)] = clip(m.Name), m.Name
		}
	}
	return w
}

// findingRow returns a topic's row as the table has it.
func (e *evaluator) findingRow(about topic) (row tally.Row, isTarget bool) {
	name := e.rows[about.Motif]
	row = e.tally.Find(about.sample(), tally.ByMotif, name, e.rule.thresholds())
	// A lone motif may have the name of a target.
	if !e.targets[about.Motif] || row.IsFinding() && row.Target == "" {
		return row, false
	}
	return e.tally.Find(about.sample(), tally.ByTarget, name, e.rule.thresholds()), true
}

// assessFinding fires on what the table calls found. While reads are coming it takes more to withdraw
// an alert than to lose that status, or a finding at its threshold would come and go with every file.
func (e *evaluator) assessFinding(about topic) (evidence, condition) {
	row, isTarget := e.findingRow(about)
	least := e.rule.thresholds()
	has := evidence{reads: int(row.Reads), site: clip(row.Site), siteReads: int(row.SiteReads), isTarget: isTarget, row: row}
	switch {
	case row.IsFinding() && row.Placed && row.Reads-e.unplacedReads(about) < least.Reads:
		return has, wavering
	case row.IsFinding():
		return has, met
	case 2*row.Reads < least.Reads:
		return has, tooFewReads
	case row.Status == tally.Partial && has.reads >= 2*e.history.told[about].Reads:
		return has, patchy
	case row.Competes && !row.MayReach(least.Fraction):
		return has, fractionTooLow
	}
	return has, wavering
}

// noteUnfinished keeps count of the hits of each chunk that has more parts to come.
// The placements of its reads are in the last, and a target's breadth means little without them.
func (e *evaluator) noteUnfinished(part *bus.Part) {
	if len(e.targets) == 0 || e.tallied.Layout == nil {
		return
	}
	if part.Last {
		delete(e.unfinished, part.Chunk)
		e.gainPlaced(part)
		return
	}
	if e.unfinished[part.Chunk] == nil {
		e.unfinished[part.Chunk] = map[topic]int64{}
	}
	for i := range part.Hits {
		if about, watched := e.topicOf(&part.Hits[i].Hit); watched {
			e.unfinished[part.Chunk][about]++
		}
	}
}

func (e *evaluator) unplacedReads(about topic) (reads int64) {
	for _, hits := range e.unfinished {
		reads += hits[about]
	}
	return reads
}

// gainPlaced marks the targets that a part's reads are placed on, whose hits may have been in an earlier part.
func (e *evaluator) gainPlaced(part *bus.Part) {
	if part.Panel != e.tallied.Fingerprint {
		return
	}
	sequences := e.tallied.Layout.Description().Sequences
	for i := range part.Molecules {
		m := &part.Molecules[i]
		for r := range m.Reads {
			for _, placement := range m.Reads[r].Placements {
				if about, watched := e.topicOf(&tally.Hit{Run: m.Run, Sample: m.Sample, Motif: sequences[placement.Sequence].Name}); watched {
					e.gained[about] = true
				}
			}
		}
	}
}

// gainFindings marks all the findings of a run, of which some may have come about by the loss of other reads.
func (e *evaluator) gainFindings(run string) {
	for _, sample := range e.tally.SamplesOf(run) {
		for _, finding := range e.tally.Findings(sample, e.rule.thresholds()) {
			if _, watched := e.rows[clip(finding.Name)]; watched {
				e.gained[topic{run, sample.Name, clip(finding.Name)}] = true
			}
		}
	}
}
