package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

const (
	// mostEntries bounds a result, for a library in which every guide is found.
	mostEntries = 500
	// hintReads are the fewest that are shown as [TooFew]. One or two are mostly miscalls.
	hintReads   = 3
	namedTraces = 5
)

// TooFew marks an entry that lacks nothing but reads to be found. Its row is a trace, or not covered.
const TooFew tally.Status = "too few reads"

// A Result is what the table, the page and the report lead with for one sample, in words.
type Result struct {
	Run    string `json:"run"`
	Sample string `json:"sample"`
	Reads  int64  `json:"reads"`
	// Control is the kind of control that the sample is, if any. A negative one with a finding is Contaminated.
	Control      string `json:"control,omitempty"`
	Contaminated bool   `json:"contaminated,omitempty"`
	// Found counts the findings, Partial the partial targets, and Hints what has too few reads.
	Found   int `json:"found"`
	Partial int `json:"partial"`
	Hints   int `json:"too_few"`
	// Entries has those in that order, but for so many that are LeftOut.
	Entries []Entry `json:"entries"`
	LeftOut int     `json:"left_out"`
	// Nothing is a sentence for a sample without findings.
	Nothing   string    `json:"nothing,omitempty"`
	Traces    string    `json:"traces,omitempty"`
	Uncovered Uncovered `json:"uncovered"`

	kind samplesheet.Type
	// noSites says that the panel has no sites.
	noSites bool
	// suspects has all that was found in a negative control.
	suspects map[suspect]bool
}

// Results returns those of the report's samples.
func (r *Report) Results() []Result {
	results := make([]Result, len(r.Samples))
	for i, sample := range r.Samples {
		results[i] = r.Result(sample)
	}
	NoteContamination(results)
	return results
}

// Result returns one sample's. It knows nothing of the run's controls until [NoteContamination].
func (r *Report) Result(sample tally.Sample) Result {
	lists := r.Table.WithStatus(sample, r.Least, tally.Found, tally.Partial, tally.Trace, tally.NotCovered)
	var hints, traces []tally.Finding
	for _, f := range slices.Concat(lists[tally.Trace], lists[tally.NotCovered]) {
		switch {
		case f.Reads >= hintReads && f.Reads < r.Least.Reads && (!f.Competes || f.Reaches(r.Least.Fraction)):
			f.Status = TooFew
			hints = append(hints, f)
		case f.Status == tally.Trace:
			traces = append(traces, f)
		}
	}
	result := Result{
		Run: sample.Run, Sample: sample.Name, Reads: sample.Reads,
		Found: len(lists[tally.Found]), Partial: len(lists[tally.Partial]), Hints: len(hints),
		Traces: describeTraces(traces), Uncovered: r.uncovered(sample), noSites: r.Table.Columns(tally.BySite) == 0,
	}
	for _, list := range [...][]tally.Finding{lists[tally.Found], lists[tally.Partial], hints} {
		slices.SortStableFunc(list, byWeight)
		shown := min(len(list), mostEntries-len(result.Entries))
		for i := range shown {
			result.Entries = append(result.Entries, entryOf(&list[i]))
		}
		result.LeftOut += len(list) - shown
	}
	result.setControl(r.Sheet.TypeOf(sample.Name), lists[tally.Found])
	result.Nothing = result.nothing()
	return result
}

// byWeight puts targets before motifs, and those with most reads first. Placed alleles stay in the panel's order, which a reader knows.
func byWeight(a, b tally.Finding) int {
	weight := func(f *tally.Finding) int64 {
		if f.Record != nil {
			return 1 << 62
		}
		return f.Reads
	}
	return cmp.Or(cmp.Compare(b.Kind, a.Kind), cmp.Compare(weight(&b), weight(&a)))
}

func describeTraces(traces []tally.Finding) string {
	slices.SortStableFunc(traces, func(a, b tally.Finding) int { return cmp.Compare(b.Reads, a.Reads) })
	var names []string
	for _, f := range traces[:min(len(traces), namedTraces)] {
		amount := counted(f.Reads, "read")
		if f.Competes {
			amount = fmt.Sprintf("%d of %d", f.Reads, f.SiteReads)
		}
		names = append(names, fmt.Sprintf("%s (%s)", f.Name, amount))
	}
	return listed(names, len(traces), namedTraces)
}

// nothing never lets a sample without enough reads pass for a clean one.
func (s *Result) nothing() string {
	switch {
	case s.Found > 0:
		return ""
	case s.Partial+s.Hints > 0:
		return "Nothing found for certain."
	case s.kind.IsNegative():
		return "Nothing found, as expected of this control."
	case s.Reads == 0:
		return "No reads, so nothing is ruled out."
	case s.Uncovered.All:
		return "Too few reads to tell, so nothing is ruled out."
	case s.Uncovered.Amount != "":
		return "Nothing found in what is covered."
	}
	return "Nothing found."
}

// Findings returns the entries that are found.
func (s Result) Findings() []Entry { return s.Entries[:min(s.Found, len(s.Entries))] }

// Doubts gives "2 partial, 1 with too few reads", or "" if there are none.
func (s Result) Doubts() string {
	var parts []string
	if s.Partial > 0 {
		parts = append(parts, fmt.Sprintf("%d partial", s.Partial))
	}
	if s.Hints > 0 {
		parts = append(parts, fmt.Sprintf("%d with %s", s.Hints, TooFew))
	}
	return strings.Join(parts, ", ")
}

// Cut returns the result with no more than so many entries.
func (s Result) Cut(most int) Result {
	most = min(most, len(s.Entries))
	s.LeftOut += len(s.Entries) - most
	s.Entries = s.Entries[:most]
	return s
}
