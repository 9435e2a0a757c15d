package main

import (
	"context"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/counts"
	"github.com/motifwatch/motifwatch/internal/report"
	"github.com/motifwatch/motifwatch/internal/setup"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// countFiles prints nothing after a failure, since a partial table would pass for a whole one. Following ends with a signal.
func (a *app) countFiles(ctx context.Context, job *countJob, paths []string) error {
	options := setup.Files(&job.input, window.Options{Size: job.matcher.ChunkSize(), Overlap: job.matcher.Overlap()}, a.log)
	options.Stream.Workers = job.threads.Count
	input, err := a.openReads(paths, &job.follow, options)
	if err != nil {
		return err
	}
	defer input.Close()

	panel := counts.PanelOf(job.matcher)
	table, part := counts.NewTable(panel), &bus.Part{Marker: bus.Marker{Panel: panel.Fingerprint, Listed: true}}
	examples := report.Examples[match.Hit]{}
	sink := connectors.SinkFunc(func(_ context.Context, batch connectors.Batch) error {
		if part.Samples = nil; batch.Last {
			part.Samples = bus.ReadsOf(batch.Chunk)
		}
		part.Hits = part.Hits[:0]
		for i := range batch.Hits {
			if part.Hits = append(part.Hits, bus.BriefOf(&batch.Hits[i])); job.count.Report != "" {
				examples.Add(&part.Hits[i], batch.Hits[i])
			}
		}
		table.Add(part)
		return nil
	})
	progress := a.startProgress(input.Progress)
	err = connectors.Run(ctx, progress.counting(input), job.matcher, sinks{a.newTextAdvisor(job.matcher, &job.search.Search), sink}, connectors.Options{Workers: job.threads.Count})
	progress.stop()
	if a.logSkipped(input.Skipped()); job.follow.Enabled {
		err = untilStopped(ctx, err)
	}
	if err != nil {
		return err
	}
	return job.finish(table, table.Samples(), examples.Of)
}
