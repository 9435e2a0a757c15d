package main

import (
	"context"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/copies"
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/match"
)

// countFiles prints nothing after a failure, since a partial table would pass for a whole one. Following ends with a signal.
func (a *app) countFiles(ctx context.Context, job *countJob, paths []string) error {
	options := service.FileOptions(&job.input, job.matcher.Window(), a.log)
	options.Stream.Workers = job.threads.Count
	options.Sheet, options.ListEmpty, options.Window.WholeRecords = job.sheet, true, true
	input, err := a.openReads(paths, &job.follow, options)
	if err != nil {
		return err
	}
	defer input.Close()

	// The table and the fingerprint are made while the first chunks are searched.
	go job.table()
	examples := report.Examples[match.Hit]{}
	gatherer := tally.Gatherer{Layout: (*calls.Layout)(job.matcher.Layout())}
	part := &tally.Part{Placed: gatherer.Layout != nil}
	sink := connectors.SinkFunc(func(_ context.Context, batch connectors.Batch) error {
		part.Shares, part.Hits, part.Molecules = nil, part.Hits[:0], part.Molecules[:0]
		if batch.Last {
			part.Shares = tally.SharesOf(batch.Chunk)
			part.Molecules = gatherer.AppendMolecules(part.Molecules, batch.Chunk, batch.Calls)
		}
		for i := range batch.Hits {
			part.Hits = append(part.Hits, gatherer.HitOf(batch.Chunk, &batch.Hits[i]))
			if job.count.Report != "" {
				examples.Add(&part.Hits[i], batch.Hits[i])
			}
		}
		table := job.table()
		part.Panel = table.Panel().Fingerprint
		table.Add(part)
		return nil
	})
	progress := a.startProgress(input.Progress)
	once := copies.LeaveOut(progress.counting(input), copies.NewMemory(copies.MaxBytes), func(message string) { a.log.Warn(message) })
	advisor := newTextAdvisor(a.log, job.matcher, job.search.Options.Gaps)
	err = connectors.Run(ctx, once, job.matcher, sinks{advisor, sink}, connectors.Options{Workers: job.threads.Count})
	progress.stop()
	advisor.flush()
	a.logSkipped(input.Skipped())
	if once.LeftOut > 0 {
		a.log.Warn("left out " + counted(once.LeftOut, "repeated read"))
	}
	if job.follow.Enabled {
		err = untilStopped(ctx, err)
	}
	if err != nil {
		return err
	}
	table := job.table()
	return job.finish(table, table.Samples(), examples.Of)
}
