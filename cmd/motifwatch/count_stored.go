package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/results/counts"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/internal/service/panel"
	"github.com/motifwatch/motifwatch/match"
)

// A storedCount is the counts of the stored hits.
type storedCount struct {
	table    *tally.Tally
	examples report.Examples[uint64]
	// unlisted says that the panel's motifs are known only from their hits.
	unlisted bool
}

func (a *app) countStored(ctx context.Context, job *countJob) error {
	return a.withStore(ctx, &job.nats, func(conn *bus.Conn) error { return a.countIn(ctx, conn, job) })
}

func (a *app) countIn(ctx context.Context, conn *bus.Conn, job *countJob) error {
	span, err := spanOf(ctx, conn, job.input.Run)
	if err != nil {
		return err
	}
	stream, err := conn.Stream(ctx, conn.Names().HitsStream())
	if err != nil {
		return err
	}
	chosen, err := a.readStored(ctx, conn, stream, span, job)
	if err != nil {
		return err
	}
	if err := checkBy(func() *tally.Tally { return chosen.table }, job.count.By); err != nil {
		return err
	}
	if chosen.unlisted {
		a.log.Warn("the motifs are not stored, so those without hits have no rows: give them as in the search")
	}
	samples := chosen.table.Samples()
	if slices.ContainsFunc(samples, chosen.table.Outdated) {
		a.log.Warn("some reads have been searched only with other motifs or thresholds, so their samples are not covered where nothing was found: publish them again, or choose with --run")
	}
	lacks, err := span.MayLack(ctx, conn, stream)
	if err != nil {
		return err
	}
	if lacks {
		a.log.Warn("hits from before " + stream.CachedInfo().State.FirstTime.Local().Format(time.DateTime) + " have expired or were purged, and are not counted")
	}
	if status, err := conn.Status(ctx); err == nil && status.Backlog > 0 {
		a.log.Warn("not counted yet: " + counted(int64(status.Backlog), "message") + " of reads, waiting to be searched")
	}
	return job.finish(chosen.table, samples, func(sample tally.Sample, motif string) (hits []match.Hit) {
		for _, sequence := range chosen.examples.Of(sample, motif) {
			if hit, _, err := follow.Hit(ctx, stream, sequence); err == nil && hit.Motif == motif && hit.Sample == sample.Name {
				hits = append(hits, hit)
			}
		}
		return hits
	})
}

// spanOf returns the stretch of the hits stream that has a run, or all of it for "".
func spanOf(ctx context.Context, conn *bus.Conn, given string) (follow.Span, error) {
	if given == "" {
		return follow.Span{}, nil
	}
	index, err := runs.LoadIndex(ctx, conn)
	if err != nil {
		return follow.Span{}, err
	}
	span, found := index.SpanOf(func(run string) bool { return isCalled(run, given) })
	if !found {
		return span, notStored(conn)
	}
	return span, nil
}

func notStored(conn *bus.Conn) error {
	return fmt.Errorf("no reads of that run and sample are stored under the subject %s: leave out --run and --sample to see which are", conn.Names().Prefix())
}

// readStored counts the chosen runs and samples, for the given motifs or else for the latest panel to search them.
func (a *app) readStored(ctx context.Context, conn *bus.Conn, stream jetstream.Stream, span follow.Span, job *countJob) (*storedCount, error) {
	chosen := func(run, sample string) bool {
		to := &job.input
		return (to.Run == "" || isCalled(run, to.Run)) && (to.Sample == "" || sample == to.Sample)
	}
	var latest tally.Panel
	seen, placed := map[string]bool{}, false
	err := span.Receipts(ctx, conn, func(entry follow.Entry) {
		receipt := entry.Receipt
		if slices.ContainsFunc(receipt.Samples, func(s bus.SampleCount) bool { return chosen(s.Run, s.Name) }) {
			latest.Fingerprint, placed = receipt.Panel, receipt.Placed
			seen[receipt.Panel] = true
		}
	})
	switch {
	case err != nil:
		return nil, err
	case len(seen) == 0 && job.input.Run+job.input.Sample != "":
		return nil, notStored(conn)
	case len(seen) == 0:
		return nil, fmt.Errorf("no searched reads are stored under the subject %s", conn.Names().Prefix())
	case job.matcher == nil:
		latest = counts.LoadPanel(ctx, conn, latest.Fingerprint, a.log)
		if placed && latest.Layout == nil {
			return nil, config.Usage(errors.New("the variants and targets of the search are not stored: give them as in the search"))
		}
	default:
		latest = tally.PanelOf(job.matcher)
		if len(seen) > 1 || !seen[latest.Fingerprint] {
			latest.Formerly = panel.UnplacedFingerprint(ctx, &job.search.Search)
		}
		if !slices.ContainsFunc(slices.Collect(maps.Keys(seen)), latest.Is) {
			return nil, config.Usage(errors.New("the stored hits were found with other motifs or thresholds: give those, or none"))
		}
	}
	c := &storedCount{tally.New(latest), report.Examples[uint64]{}, len(latest.Motifs) == 0}
	return c, span.Parts(ctx, conn, func(part *bus.Part) error {
		part.Hits = slices.DeleteFunc(part.Hits, func(hit bus.Brief) bool { return !chosen(hit.Run, hit.Sample) })
		if err := c.learn(ctx, conn.Names(), stream, part.Hits, job.count.Report != ""); err != nil {
			return err
		}
		own := part.Counted()
		own.Keep(chosen)
		c.table.Add(own)
		return nil
	})
}

// learn keeps examples of some hits, and gives rows to their motifs if the panel is unlisted.
func (c *storedCount) learn(ctx context.Context, names naming.Names, stream jetstream.Stream, hits []bus.Brief, withExamples bool) error {
	for i := range hits {
		brief := &hits[i]
		if withExamples && !brief.Unstored {
			c.examples.Add(&brief.Hit, brief.Sequence)
		}
		if !c.unlisted || c.table.Has(brief.Motif) {
			continue
		}
		var hit match.Hit
		msg, err := stream.GetLastMsgForSubject(ctx, names.HitFilter(brief.Sample, brief.Motif))
		if err == nil {
			err = json.Unmarshal(msg.Data, &hit)
		}
		if err != nil {
			return fmt.Errorf("cannot read a hit of motif %.80q to learn its site, so give the motifs: %w", brief.Motif, err)
		}
		c.table.AddMotif(tally.MotifOf(&hit))
	}
	return nil
}
