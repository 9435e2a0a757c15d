package tally

// A Finding is an allele other than the reference, a target or a motif whose status is [Found].
type Finding struct {
	// Kind is [ByMotif] or [ByTarget].
	Kind Kind
	Row
}

// IsFinding reports whether the row of a motif or a target is a finding.
func (r *Row) IsFinding() bool { return r.Status == Found && !r.IsReference() }

// Findings returns a sample's, in the panel's order: the targets, and then the alleles and motifs.
// A target speaks for its sequences, markers or guides, so they are not listed beside it.
func (t *Tally) Findings(of Sample, least Thresholds) []Finding {
	return t.WithStatus(of, least, Found)[Found]
}

// WithStatus lists what could be a finding and has reads, by its status, for some statuses.
func (t *Tally) WithStatus(of Sample, least Thresholds, statuses ...Status) map[Status][]Finding {
	s, lists := t.sample(of), map[Status][]Finding{}
	for _, status := range statuses {
		lists[status] = nil
	}
	for _, kind := range [...]Kind{ByTarget, ByMotif} {
		for _, number := range t.columns.listed[kind] {
			if !t.columns.canBeFinding(number) || t.reads(s, number) == 0 {
				continue
			}
			row := t.row(s, number, least)
			if list, wanted := lists[row.Status]; wanted {
				lists[row.Status] = append(list, Finding{kind, row})
			}
		}
	}
	return lists
}

func (c *columns) canBeFinding(number int32) bool {
	own := &c.all[number]
	switch {
	case own.kind != ByMotif:
		return own.kind == ByTarget
	case c.isReference(own):
		return false
	}
	return own.allele || own.target == none
}

func (c *columns) isReference(own *column) bool {
	if own.role != unplaced {
		return own.role == placedReference
	}
	return own.site != none && IsReference(own.name, c.all[own.site].name)
}
