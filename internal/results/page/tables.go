package page

import (
	"cmp"
	"context"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/results/counts"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

func (w *workerState) newReport(table *tally.Tally, samples []tally.Sample, by tally.Kind) *report.Report {
	return &report.Report{Table: table, Samples: samples, By: by, Least: w.Least, Sheet: w.Sheet}
}

// view calls look with the samples and the page of columns that a query asks for.
func (w *workerState) view(query url.Values, by tally.Kind, look func(r *report.Report, offset, limit int)) {
	offset, limit := number(query, "offset", uint64(1)<<30), cmp.Or(number(query, "limit", mostColumns), mostColumns)
	w.counts.View(runIn(query), func(table *tally.Tally, samples []tally.Sample) {
		samples = slices.DeleteFunc(samples, func(s tally.Sample) bool { return !counts.Has(s.Name, query.Get("sample")) })
		look(w.newReport(table, samples, by), int(offset), int(limit))
	})
}

func grid(by tally.Kind) func(*workerState, context.Context, url.Values) (report.Grid, error) {
	return func(w *workerState, _ context.Context, query url.Values) (g report.Grid, _ error) {
		w.view(query, by, func(r *report.Report, offset, limit int) { g = r.Grid(query.Get("name"), offset, limit) })
		return g, nil
	}
}

// A heatmapView is some columns of the sample by motif table.
type heatmapView struct {
	// Motifs are those from Offset on, by falling number of reads, of the Matching that pass the filter.
	Motifs   []string     `json:"motifs"`
	Offset   int          `json:"offset"`
	Matching int          `json:"matching"`
	Rows     []heatmapRow `json:"rows"`
	// Peak is the most reads in any of these cells.
	Peak int64 `json:"peak"`
	// Incomplete says that the table had no room for some samples or cells.
	Incomplete bool `json:"incomplete"`
}

type heatmapRow struct {
	Sample     string  `json:"sample"`
	Reads      int64   `json:"reads"`
	Hits       []int64 `json:"hits"`
	MotifReads []int64 `json:"motif_reads"`
}

func (w *workerState) heatmap(_ context.Context, query url.Values) (view heatmapView, _ error) {
	view.Incomplete = w.counts.Summary(runIn(query), time.Now()).Incomplete
	w.view(query, tally.ByMotif, func(r *report.Report, offset, limit int) {
		var places []int
		places, view.Offset, view.Matching = r.Places(query.Get("motif"), offset, limit)
		for _, i := range places {
			view.Motifs = append(view.Motifs, r.Table.Name(r.By, i))
		}
		for _, sample := range r.Samples {
			row := heatmapRow{Sample: sample.Name, Reads: sample.Reads}
			for _, i := range places {
				cell := r.Table.Row(sample, r.By, i, r.Least)
				row.Hits, row.MotifReads, view.Peak = append(row.Hits, cell.Hits), append(row.MotifReads, cell.Reads), max(view.Peak, cell.Reads)
			}
			view.Rows = append(view.Rows, row)
		}
	})
	return view, nil
}

// download sends a run's counts as "motifwatch count" prints them. It writes from a copy, so a slow client holds up nothing.
func (s *Server) download(w http.ResponseWriter, r *http.Request) {
	var own *report.Report
	var summary counts.Summary
	ok := s.ask(w, r, func(_ context.Context, at *workerState) error {
		summary = at.counts.Summary(runIn(r.URL.Query()), time.Now())
		table := at.counts.Copy(summary.Run)
		own = at.newReport(table, table.Samples(), tally.ByMotif)
		return nil
	})
	if !ok {
		return
	}
	name := "counts.tsv"
	if summary.Run != "" {
		name = "counts-" + naming.Token(report.ShortRun(summary.Run)) + ".tsv"
	}
	w.Header().Set("Content-Type", "text/tab-separated-values; charset=utf-8")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	_ = own.Write(w, report.TSV) // It fails only if the browser has gone.
}
