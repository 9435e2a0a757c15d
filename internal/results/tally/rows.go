package tally

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"github.com/motifwatch/motifwatch/internal/results/calls"
)

// A Sample is one sample of one run.
type Sample struct {
	Run, Name string
	// Reads counts all its reads, with hits or without, and a pair once.
	Reads int64
}

// A Row is the reads of one motif, site or target in one sample.
type Row struct {
	Name string
	// A placed allele has one hit for each read.
	Reads, Hits int64
	Status      Status
	// A motif that competes has its site, and the reads called for anything there.
	Competes  bool
	Site      string
	SiteReads int64
	Target    string
	// A site or a target has so many motifs, of which so many are in a read.
	Motifs, MotifsSeen int

	// A placed alt has the record at which its site's reads are counted: its own, RefReads and OtherReads.
	Record               *calls.Record
	RefReads, OtherReads int64
	// elsewhere counts the reads that have only the alt's other records.
	elsewhere int64

	// Placed marks a placed target or one of its sequences, which has the fields below. Without reads it has no BestSequence.
	Placed                   bool
	Breadth, Depth, Identity float64
	BestSequence             string
	// Relative says that most of the reads that resemble it are too unlike it.
	Relative bool
	// patchy says that the reads are not spread as those of the whole target would be.
	patchy bool
}

// IsReference reports whether the row is that of a reference allele.
func (r *Row) IsReference() bool { return IsReference(r.Name, r.Site) }

// Samples returns every sample, by run and then by name.
func (t *Tally) Samples() (samples []Sample) {
	for _, run := range inOrder(maps.Keys(t.runs)) {
		samples = append(samples, t.SamplesOf(run)...)
	}
	return samples
}

// SamplesOf returns a run's samples, by name.
func (t *Tally) SamplesOf(run string) (samples []Sample) {
	for _, name := range inOrder(maps.Keys(t.runs[run])) {
		samples = append(samples, Sample{run, name, t.runs[run][name].reads()})
	}
	return samples
}

// ReadsOf returns what [Sample.Reads] would be now.
func (t *Tally) ReadsOf(of Sample) int64 { return t.sample(of).reads() }

// inOrder puts sample2 before sample10.
func inOrder(names iter.Seq[string]) []string {
	sorted := slices.Sorted(names)
	slices.SortStableFunc(sorted, collate.New(language.Und, collate.Numeric).CompareString)
	return sorted
}

// Row returns the row of the i-th motif, site or target in a sample.
func (t *Tally) Row(of Sample, kind Kind, i int, least Thresholds) Row {
	return t.row(t.sample(of), t.columns.listed[kind][i], least)
}

// Find returns the row of a motif, site or target by its name. It is empty if the tally has none.
func (t *Tally) Find(of Sample, kind Kind, name string, least Thresholds) Row {
	number, known := t.columns.numbers[kind][name]
	if !known {
		return Row{}
	}
	return t.row(t.sample(of), number, least)
}

// A Choice narrows the rows of a sample. Its zero value takes all.
type Choice struct {
	Statuses    []Status
	NoReference bool
}

// Rows returns a sample's rows with their places.
func (t *Tally) Rows(of Sample, kind Kind, least Thresholds, choice Choice) iter.Seq2[int, Row] {
	s := t.sample(of)
	wanted := func(status Status) bool { return len(choice.Statuses) == 0 || slices.Contains(choice.Statuses, status) }
	// Most rows of a catalogue have no reads, which is much quicker to tell than the rest of a row.
	needsReads := !wanted(NotFound) && !wanted(NotCovered)
	return func(yield func(int, Row) bool) {
		for i, number := range t.columns.listed[kind] {
			if choice.NoReference && t.columns.all[number].role == placedReference {
				continue
			}
			if needsReads && t.reads(s, number) == 0 {
				continue
			}
			row := t.row(s, number, least)
			if wanted(row.Status) && !yield(i, row) {
				return
			}
		}
	}
}

// Leaders returns the rows of the i-th site's motifs. Of more than most, it returns those with the most reads.
func (t *Tally) Leaders(of Sample, i, most int, least Thresholds) (rows []Row) {
	s, motifs := t.sample(of), t.columns.all[t.columns.listed[BySite][i]].motifs
	if len(motifs) > most {
		motifs = slices.DeleteFunc(slices.Clone(motifs), func(motif int32) bool { return t.reads(s, motif) == 0 })
		slices.SortStableFunc(motifs, func(a, b int32) int { return cmp.Compare(t.reads(s, b), t.reads(s, a)) })
	}
	for _, motif := range motifs[:min(len(motifs), most)] {
		rows = append(rows, t.row(s, motif, least))
	}
	return rows
}

// cell adds up a column's cells. It is empty for none.
func (s *sample) cell(number int32) (sum cell) {
	for _, st := range s.steps {
		if c := st.cells[number]; c != nil {
			sum.reads += c.reads
			sum.hits += c.hits
		}
	}
	return sum
}

// called returns a column's reads that come from calls. A pileup can be below zero while only one of two mates has been replaced.
func (s *sample) called(c *column) (reads int64) {
	for pileup := range s.pileups {
		switch c.role {
		case placedAlt:
			reads += pileup.AltReads(c.place)
		case placedReference:
			ref, _ := pileup.Site(c.place)
			reads += ref
		case placedSite:
			_, all := pileup.Site(c.place)
			reads += all
		}
	}
	return max(reads, 0)
}

// reads returns a column's. A placed allele has cells only from a release that searched for it as a motif.
func (t *Tally) reads(s *sample, number int32) int64 {
	return s.cell(number).reads + s.called(&t.columns.all[number])
}

func (t *Tally) row(s *sample, number int32, least Thresholds) Row {
	c, own := &t.columns.all[number], s.cell(number)
	called := s.called(c)
	row := Row{Name: c.name, Reads: own.reads + called, Hits: own.hits + called, Motifs: len(c.motifs)}
	markerSeen := false
	for _, motif := range c.motifs {
		if t.reads(s, motif) > 0 {
			row.MotifsSeen++
			markerSeen = markerSeen || t.columns.all[motif].role == unplaced
		}
	}
	if c.site != none {
		row.Competes, row.Site, row.SiteReads = true, t.columns.all[c.site].name, t.reads(s, c.site)
	}
	if c.target != none {
		row.Target = t.columns.all[c.target].name
	}
	switch c.role {
	case placedAlt:
		t.describeAlt(&row, s, c, own.reads)
	case placedSequence, placedTarget:
		t.describeCoverage(&row, s, c)
		row.patchy = row.patchy && !markerSeen
	}
	row.Status = least.status(&row, c, s)
	return row
}

func (t *Tally) describeAlt(row *Row, s *sample, c *column, fromHits int64) {
	row.RefReads = s.cell(t.columns.references[t.panel.Layout.Description().Alts[c.place].Site]).reads
	row.OtherReads = max(s.cell(c.site).reads-row.RefReads-fromHits, 0)
	for pileup := range s.pileups {
		counts := pileup.Alt(c.place)
		row.Record = counts.Record
		row.RefReads += counts.Ref
		row.OtherReads += counts.Other
		row.elsewhere += counts.Reads - counts.AtRecord
	}
	if row.Record == nil {
		row.Record = t.nothing.Alt(c.place).Record
	}
	row.RefReads, row.OtherReads = max(row.RefReads, 0), max(row.OtherReads, 0)
	row.SiteReads = row.Reads + row.RefReads + row.OtherReads
}

// describeCoverage goes by the last step, so it is of use only without a window.
func (t *Tally) describeCoverage(row *Row, s *sample, c *column) {
	coverage := calls.Coverage{Best: none}
	for pileup := range s.pileups {
		if c.role == placedTarget {
			coverage = pileup.Target(c.place)
		} else {
			coverage = pileup.Sequence(c.place)
		}
	}
	row.Placed, row.patchy, row.Relative = true, !coverage.Spread, coverage.Relative
	row.Breadth, row.Depth, row.Identity = coverage.Breadth, coverage.Depth, coverage.Identity
	if coverage.Best != none {
		row.BestSequence = t.panel.Layout.Description().Sequences[coverage.Best].Name
	}
}

// Ranked returns the places of the motifs, sites or targets, by falling number of reads in some samples.
// A placed site goes by the reads of its alts, and placed reference alleles come last, so that findings lead.
func (t *Tally) Ranked(samples []Sample, kind Kind) []int {
	reads := make([]int64, len(t.columns.all))
	for _, of := range samples {
		t.addReads(reads, t.sample(of), kind)
	}
	listed := t.columns.listed[kind]
	if kind == BySite {
		for _, alt := range t.columns.alts {
			if alt != none && t.columns.all[alt].site != none {
				reads[t.columns.all[alt].site] += reads[alt]
			}
		}
	}
	var leading, rest []int
	for i, number := range listed {
		if reads[number] > 0 {
			leading = append(leading, i)
		} else {
			rest = append(rest, i)
		}
	}
	slices.SortStableFunc(leading, func(a, b int) int { return cmp.Compare(reads[listed[b]], reads[listed[a]]) })
	return append(leading, rest...)
}

// addReads adds to each column the reads that rank it.
func (t *Tally) addReads(reads []int64, s *sample, kind Kind) {
	for _, st := range s.steps {
		for number, c := range st.cells {
			if role := t.columns.all[number].role; role != placedSite && role != placedReference {
				reads[number] += c.reads
			}
		}
		if st.pileup == nil || kind == ByTarget {
			continue
		}
		for place, alt := range t.columns.alts {
			if alt != none {
				reads[alt] += st.pileup.AltReads(int32(place))
			}
		}
	}
}

// Places reports whether any of the tally's alts, and whether any of its targets' sequences, are placed.
func (t *Tally) Places() (alts, targets bool) {
	if t.panel.Layout == nil {
		return false, false
	}
	d := t.panel.Layout.Description()
	return len(d.Alts) > 0, len(d.Sequences) > 0
}
