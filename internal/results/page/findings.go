package page

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/motifwatch/motifwatch/internal/results/counts"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

const (
	// shownEntries is how many a sample has until it is opened.
	shownEntries = 48
	// Results are kept for restFactor times as long as they took, so that open pages cannot slow the counting.
	restFactor = 4
	// keptIdle is how long they are kept if no reads come, since the sample sheet may change.
	keptIdle   = 20 * time.Second
	cachedRuns = 4
)

// A resultCache has the results of the runs that pages have lately asked for. Its zero value is ready to use.
type resultCache struct {
	mu   sync.Mutex
	runs map[string]*runResults
}

// runResults do not change once they are made.
type runResults struct {
	results []report.Result
	key     []report.Term
	// end is the run's latest receipt before they were made.
	end  uint64
	made time.Time
	cost time.Duration
}

// isFresh lets no earlier results pass for those of an ended run.
func (r *runResults) isFresh(end uint64, ended bool) bool {
	age := time.Since(r.made)
	return !ended && age < restFactor*r.cost || end == r.end && age < keptIdle
}

func (w *workerState) resultsOf(run string) *runResults {
	w.results.mu.Lock()
	defer w.results.mu.Unlock()
	end := w.counts.End(run)
	kept := w.results.runs[run]
	if kept != nil && kept.isFresh(end, w.counts.HasEnded(run)) {
		return kept
	}
	began, own := time.Now(), &runResults{end: end}
	var r *report.Report
	w.counts.View(&run, func(table *tally.Tally, samples []tally.Sample) {
		r = w.newReport(table, samples, tally.ByMotif)
		own.key = r.Key()
	})
	// Counting goes on between one sample and the next.
	for _, sample := range r.Samples {
		w.counts.ViewSample(sample, func(table *tally.Tally, sample tally.Sample) {
			r.Table = table
			own.results = append(own.results, r.Result(sample))
		})
	}
	report.NoteContamination(own.results)
	own.made, own.cost = time.Now(), time.Since(began)
	if w.results.runs == nil || kept == nil && len(w.results.runs) >= cachedRuns {
		w.results.runs = map[string]*runResults{}
	}
	w.results.runs[run] = own
	return own
}

type findingsView struct {
	// Results are those that pass the filter, with the contaminated controls first. The other fields are of the whole run.
	Results      []report.Result `json:"results"`
	Samples      int             `json:"samples"`
	WithFindings int             `json:"with_findings"`
	Covered      int             `json:"covered"`
	Warnings     []string        `json:"warnings"`
	Key          []report.Term   `json:"key"`
	Purpose      string          `json:"purpose"`
}

// findings gives the samples with some text in their names, and those entries of the others that have it. Only the open sample is given whole.
func (w *workerState) findings(_ context.Context, query url.Values) (findingsView, error) {
	own, text := w.resultsOf(w.counts.Chosen(runIn(query))), query.Get("text")
	view := findingsView{Samples: len(own.results), Warnings: report.Warnings(own.results), Key: own.key, Purpose: report.Purpose}
	var others []report.Result
	for _, result := range own.results {
		view.WithFindings += min(result.Found, 1)
		if result.Uncovered.Amount == "" {
			view.Covered++
		}
		if !counts.Has(result.Sample, text) {
			result.Entries = slices.DeleteFunc(slices.Clone(result.Entries), func(e report.Entry) bool { return !counts.Has(e.Name, text) })
			if len(result.Entries) == 0 {
				continue
			}
		}
		if !query.Has("open") || query.Get("open") != result.Sample {
			result = result.Cut(shownEntries)
			result.Uncovered.Lines = nil
		}
		if result.Contaminated {
			view.Results = append(view.Results, result)
		} else {
			others = append(others, result)
		}
	}
	view.Results = append(view.Results, others...)
	return view, nil
}

type drawingView struct {
	report.Drawing
	// Motif is one whose hits are the entry's, if there is such a one.
	Motif string `json:"motif"`
}

// drawing plots a target's depth in a sample, or aligns the latest reads of an allele or a motif.
func (w *workerState) drawing(ctx context.Context, query url.Values) (view drawingView, _ error) {
	sample := tally.Sample{Run: w.counts.Chosen(runIn(query)), Name: query.Get("sample")}
	kind, name := tally.Kind(query.Get("kind")), query.Get("name")
	var hits []match.Hit
	if kind == tally.ByMotif {
		view.Motif = name
		stored, err := w.hits(ctx, url.Values{"run": {sample.Run}, "sample": {sample.Name}, "motif": {name}})
		if err != nil {
			return view, err
		}
		for _, own := range stored.Hits {
			if own.Hit.Sample == sample.Name && own.Hit.Motif == name {
				hits = append(hits, own.Hit)
			}
		}
	}
	w.counts.ViewSample(sample, func(table *tally.Tally, sample tally.Sample) {
		r := w.newReport(table, nil, kind)
		view.Drawing = r.Draw(sample, kind, name, hits)
		view.Motif = cmp.Or(view.Motif, table.Find(sample, kind, name, r.Least).BestSequence)
	})
	return view, nil
}
