package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/internal/results/counts"
	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

type scanSettings struct {
	search  config.Search
	input   config.Input
	output  config.Output
	hits    config.Hits
	follow  config.Follow
	nats    config.NATS
	threads config.Threads
}

func (a *app) scanCommand() *cobra.Command {
	var s scanSettings
	cmd := &cobra.Command{
		Use:   "scan [FILE|DIR|-]...",
		Short: "Search reads for motifs and print the hits",
		Long: `Reads are FASTQ, FASTA, BAM or matrix text, plain or compressed, from files, folders or
standard input. A hit is a place where the motif's probability, given the qualities of the
bases, is at least 1/z, or where a read has an allele or lies on a target. Hits are printed in
input order, and with --nats published too. Positions are 1-based and inclusive, on the forward strand.`,
		Example: `  # Every place where a read has a motif, on both strands
  motifwatch scan -p GAATTC reads.fq.gz
  # Which allele each read has
  motifwatch scan --variants sites.vcf --reference genes.fa run/
  # Which barcode each read has
  motifwatch scan -f barcodes.fa --best --ends 150 run/
  # Matrices in a genome, as BED
  motifwatch scan -f motifs.jaspar --pvalue 1e-5 --format bed genome.fa.gz
  # Keep the reads that have a primer
  motifwatch scan -p GTGYCAGCMGCCGCGGTAA --format fastq reads.bam | gzip > kept.fq.gz`,
		Annotations: commonFlags("pattern", "motif-file", "variants", "reference", "target", "best", "ends", "z", "mismatches", "pvalue", "format", "follow"),
	}
	run := func(ctx context.Context, paths []string) error { return a.scan(ctx, &s, paths) }
	return a.command(cmd, run, &s.search, &s.input, &s.output, &s.hits, &s.follow, &s.nats, &s.threads)
}

func (a *app) scan(ctx context.Context, s *scanSettings, paths []string) error {
	if err := checkMateFiles(s, paths); err != nil {
		return config.Usage(err)
	}
	matcher, err := a.compile(ctx, &s.search, &s.input)
	if err != nil {
		return err
	}
	// Which reads have a hit does not depend on the catalogue's density.
	if output.Format(s.output.Format).OfRecords() {
		s.hits.Which = cmp.Or(s.hits.Which, string(tally.KeepAll))
	}
	matcher, kept := service.Keeping(matcher, s.hits)
	options := service.FileOptions(&s.input, matcher.Window(), a.log)
	options.Stream.Workers = s.threads.Count
	if s.nats.URL != "" {
		// The cuts are stored, and a later panel may need whole records.
		options.Window.WholeRecords = true
	}
	input, err := a.openReads(paths, &s.follow, options)
	if err != nil {
		return err
	}
	defer input.Close()

	job := scanJob{source: input, position: input.Progress, matcher: matcher, kept: kept}
	if s.nats.URL != "" {
		done, err := a.publishHits(ctx, s, &job)
		if err != nil {
			return err
		}
		defer done()
	}
	err = a.printHits(ctx, s, job)
	a.logSkipped(input.Skipped())
	if s.follow.Enabled {
		return untilStopped(ctx, err)
	}
	return err
}

type scanJob struct {
	source   connectors.Source
	position func() (read, total int64)
	matcher  *match.Matcher
	kept     tally.Kept
	// sinks take each hit before it is printed.
	sinks sinks
}

// publishHits has a job send its hits to NATS too. Call done before closing the job's files.
func (a *app) publishHits(ctx context.Context, s *scanSettings, job *scanJob) (done func(), _ error) {
	b, disconnect, err := service.Connect(ctx, &s.nats, service.Connection{}, a.log)
	if err != nil {
		return nil, err
	}
	conn, id, done := (*bus.Conn)(b), recut.Sum, disconnect
	if conn.Stores() {
		counts.StorePanel(ctx, conn, tally.PanelOf(job.matcher), a.log)
		aligned := publish.Align(ctx, conn, job.source, job.matcher.Overlap(), s.follow.Enabled)
		job.source, id = aligned, aligned.ID
		done = func() {
			aligned.Close()
			disconnect()
			a.log.Info("stored " + counted(conn.Counters().Hits.Load(), "new hit") + " in NATS")
		}
	}
	sink, err := commit.NewSink(ctx, conn, commit.PanelOf(job.matcher, job.kept), id)
	if err != nil {
		done()
		return nil, err
	}
	job.sinks = append(job.sinks, sink)
	return done, nil
}

func (a *app) printHits(ctx context.Context, s *scanSettings, job scanJob) error {
	competing := s.search.Options.Best || slices.ContainsFunc(job.matcher.Motifs(), func(m motif.Motif) bool { return m.Allele })
	out, closeOutput := a.scanOutput(ctx, s, competing, slices.ContainsFunc(job.matcher.Motifs(), func(m motif.Motif) bool { return m.Locus }))
	misses := &missAdvisor{matcher: job.matcher}
	advisor := newTextAdvisor(a.log, job.matcher, s.search.Options.Gaps)
	job.sinks = append(job.sinks, advisor, keeping(job.kept, out))
	o := &s.search.Options
	if o.Z == 0 && !o.AutoZ && !competing && job.matcher.Layout() == nil {
		job.sinks = append(job.sinks, misses)
	}
	progress := a.startProgress(job.position)
	summary := newSummary(progress)
	if progress.shown {
		job.sinks = append(job.sinks, summary)
	}
	err := connectors.Run(ctx, progress.counting(job.source), job.matcher, job.sinks, connectors.Options{Workers: s.threads.Count})
	err = cmp.Or(err, closeOutput())
	progress.stop()
	advisor.flush()
	if progress.shown && (err == nil || errors.Is(err, context.Canceled)) {
		summary.write(a.stderr, job.matcher.Motifs(), err != nil)
	}
	if advice := misses.advice(); advice != "" && progress.shown {
		fmt.Fprintf(a.stderr, "\n%s\n", advice)
	} else if advice != "" {
		a.log.Warn(advice)
	}
	return err
}

// keeping gives a sink only the hits that are kept.
func keeping(kept tally.Kept, sink connectors.Sink) connectors.Sink {
	if kept == tally.KeepAll {
		return sink
	}
	var hits []match.Hit
	return connectors.SinkFunc(func(ctx context.Context, batch connectors.Batch) error {
		hits = hits[:0]
		for i := range batch.Hits {
			if kept.Has(&batch.Hits[i]) {
				hits = append(hits, batch.Hits[i])
			}
		}
		batch.Hits = hits
		return sink.Write(ctx, batch)
	})
}

// sinks gives each batch to several sinks in turn.
type sinks []connectors.Sink

func (s sinks) Write(ctx context.Context, batch connectors.Batch) error {
	for _, sink := range s {
		if err := sink.Write(ctx, batch); err != nil {
			return err
		}
	}
	return nil
}
