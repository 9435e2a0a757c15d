package counts

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
)

// A Status puts a row's numbers in a word.
type Status string

// NotFound is evidence of absence, and NotCovered is the lack of any.
const (
	Found      Status = "found"
	Trace      Status = "trace"
	NotFound   Status = "not found"
	NotCovered Status = "not covered"
)

// Thresholds decide a row's status.
type Thresholds struct {
	// Reads make a motif found, and a site or a sample covered.
	Reads int64
	// An allele below Fraction of its site's reads is a trace, since miscalls grow with depth.
	Fraction float64
}

// A Sample is one sample of one run.
type Sample struct {
	Run, Name string
	// Reads counts all its reads, with hits or without, and a pair once.
	Reads int64
}

// A Row is the reads of one motif, site or target in one sample.
type Row struct {
	Name        string
	Reads, Hits int64
	Status      Status
	// A motif that competes has its site, and the reads called for any motif there.
	Competes  bool
	Site      string
	SiteReads int64
	Target    string
	// A site or a target has so many motifs, of which so many are in a read.
	Motifs, MotifsSeen int
}

// Fraction returns the share of the site's reads that have the motif, and its interval. It is not ok without such reads.
func (r *Row) Fraction() (fraction, low, high float64, ok bool) {
	low, high = Wilson(r.Reads, r.SiteReads)
	return float64(r.Reads) / float64(max(r.SiteReads, 1)), low, high, r.SiteReads > 0
}

// Wilson returns the 95% Wilson score interval of a share, which is from 0 to 1 if there are no trials.
func Wilson(successes, trials int64) (low, high float64) {
	if trials == 0 {
		return 0, 1
	}
	const z = 1.959963984540054
	k, n := float64(min(successes, trials)), float64(trials)
	centre, reach := k+z*z/2, z*math.Sqrt(k*(n-k)/n+z*z/4)
	return max((centre-reach)/(n+z*z), 0), min((centre+reach)/(n+z*z), 1)
}

// Samples returns every sample, by run and then by name.
func (t *Table) Samples() (samples []Sample) {
	for _, name := range sortedNames(t.runs) {
		samples = append(samples, t.samplesOf(name)...)
	}
	return samples
}

func (t *Table) samplesOf(run string) (samples []Sample) {
	if r := t.runs[run]; r != nil {
		for _, name := range sortedNames(r.samples) {
			samples = append(samples, Sample{run, name, r.samples[name].reads()})
		}
	}
	return samples
}

// sortedNames puts sample2 before sample10.
func sortedNames[T *run | *sample](named map[string]T) []string {
	names := slices.Sorted(maps.Keys(named))
	slices.SortStableFunc(names, collate.New(language.Und, collate.Numeric).CompareString)
	return names
}

// Row returns the row of the i-th motif, site or target in one of the table's samples.
func (t *Table) Row(of Sample, kind Kind, i int, least Thresholds) Row {
	return t.row(t.runs[of.Run].samples[of.Name], t.listed[kind][i], least)
}

// Leaders returns the rows of the i-th site's motifs. Of more than most, it returns those with the most reads.
func (t *Table) Leaders(of Sample, i, most int, least Thresholds) (rows []Row) {
	s, motifs := t.runs[of.Run].samples[of.Name], t.columns[t.listed[BySite][i]].motifs
	if len(motifs) > most {
		motifs = slices.DeleteFunc(slices.Clone(motifs), func(motif int32) bool { return s.cells[motif] == nil })
		slices.SortStableFunc(motifs, func(a, b int32) int { return cmp.Compare(s.cells[b].reads, s.cells[a].reads) })
	}
	for _, motif := range motifs[:min(len(motifs), most)] {
		rows = append(rows, t.row(s, motif, least))
	}
	return rows
}

func (t *Table) row(s *sample, number int32, least Thresholds) Row {
	c, own := &t.columns[number], s.cell(number)
	row := Row{Name: c.name, Reads: own.reads, Hits: own.hits, Motifs: len(c.motifs)}
	for _, motif := range c.motifs {
		if s.cells[motif] != nil {
			row.MotifsSeen++
		}
	}
	coverage := s.reads()
	if c.kind == BySite {
		coverage = row.Reads
	}
	if c.site != none {
		row.Competes, row.Site, row.SiteReads = true, t.columns[c.site].name, s.cell(c.site).reads
		coverage = row.SiteReads
	}
	if c.target != none {
		row.Target = t.columns[c.target].name
	}
	switch fraction, _, _, _ := row.Fraction(); {
	case row.Reads >= least.Reads && (!c.allele || fraction >= least.Fraction):
		row.Status = Found
	case coverage < least.Reads || row.Reads == 0 && s.outdated > 0:
		row.Status = NotCovered
	case row.Reads > 0:
		row.Status = Trace
	default:
		row.Status = NotFound
	}
	return row
}

// Ranked returns the places of the motifs, sites or targets, by falling number of reads in some of the table's samples.
func (t *Table) Ranked(samples []Sample, kind Kind) []int {
	reads := make([]int64, len(t.columns))
	for _, of := range samples {
		for number, c := range t.runs[of.Run].samples[of.Name].cells {
			reads[number] += c.reads
		}
	}
	listed, places := t.listed[kind], make([]int, t.Columns(kind))
	for i := range places {
		places[i] = i
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(reads[listed[b]], reads[listed[a]]) })
	return places
}

// Name returns that of the i-th motif, site or target.
func (t *Table) Name(kind Kind, i int) string { return t.columns[t.listed[kind][i]].name }
