// Package archive leaves the table and the report of each ended run in a folder.
package archive

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/notes"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

const (
	// runsAtOnce are counted in one pass over the stored hits.
	runsAtOnce = 4
	retryAfter = 10 * time.Second
)

// A Folder is where results go, and how they are made.
type Folder struct {
	Path  string
	Panel tally.Panel
	Least tally.Thresholds
	// Sheet may be nil.
	Sheet    *samplesheet.Sheet
	Settings []report.Setting
	Log      *slog.Logger
}

// An entry says what a folder has been given of a run. It is kept in NATS, so that files which the user has moved away do not come back.
type entry struct {
	// End is the time of the run's end that was last dealt with.
	End time.Time `json:"end"`
	// Panel and Reads are those of the files, if there are any.
	Panel string `json:"panel,omitempty"`
	Reads int64  `json:"reads,omitempty"`
}

const entries = notes.Kind[entry]("results")

func (f *Folder) key(run string) string { return filelist.Absolute(f.Path) + "\x00" + run }

// Keep writes each run's results when it ends, and again after late reads, until ctx ends. Several workers may share a folder.
func (f *Folder) Keep(ctx context.Context, conn *bus.Conn) error {
	var list runs.List
	known := map[string]entry{}
	for {
		due, err := f.due(ctx, conn, &list, known)
		if err != nil {
			return err
		}
		pause := runs.Poll
		for some := range slices.Chunk(due, runsAtOnce) {
			stored, err := f.count(ctx, conn, some)
			if err != nil {
				return err
			}
			for _, run := range some {
				err := f.update(ctx, conn, run, known[run.Name], stored)
				if err != nil && ctx.Err() == nil {
					f.Log.Error(fmt.Sprintf("cannot write the results of a run; trying again in %v", retryAfter), "run", run.Name, "error", err)
					pause = retryAfter
				}
			}
		}
		if err := bus.Sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// due returns the ended runs that the folder has yet to deal with, and brings their known entries up to date.
func (f *Folder) due(ctx context.Context, conn *bus.Conn, list *runs.List, known map[string]entry) (due []runs.Run, _ error) {
	if err := list.Refresh(ctx, conn); err != nil {
		return nil, err
	}
	for _, run := range list.In(runs.Ended) {
		if known[run.Name].End.Equal(run.Time) {
			continue
		}
		note, err := entries.Get(ctx, conn, f.key(run.Name))
		if err != nil {
			return nil, err
		}
		known[run.Name] = note.Value
		if !note.Value.End.Equal(run.Time) {
			due = append(due, run)
		}
	}
	return due, nil
}

// counted is what the stored hits say of some runs.
type counted struct {
	table    *tally.Tally
	examples report.Examples[uint64]
	hits     jetstream.Stream
	// lacks says that receipts of the runs may have gone.
	lacks bool
}

func (f *Folder) count(ctx context.Context, conn *bus.Conn, of []runs.Run) (*counted, error) {
	hits, err := conn.Stream(ctx, conn.Names().HitsStream())
	if err != nil {
		return nil, err
	}
	c := &counted{tally.New(f.Panel), report.Examples[uint64]{}, hits, false}
	wanted := func(run, _ string) bool {
		return slices.ContainsFunc(of, func(r runs.Run) bool { return r.Name == run })
	}
	index, err := runs.LoadIndex(ctx, conn)
	if err != nil {
		return nil, err
	}
	span, found := index.SpanOf(func(run string) bool { return wanted(run, "") })
	if !found {
		return c, nil
	}
	c.lacks, err = span.MayLack(ctx, conn, hits)
	if err != nil {
		return nil, err
	}
	return c, span.Parts(ctx, conn, func(part *bus.Part) error {
		for i := range part.Hits {
			if hit := &part.Hits[i]; !hit.Unstored && wanted(hit.Run, hit.Sample) {
				c.examples.Add(&hit.Hit, hit.Sequence)
			}
		}
		own := part.Counted()
		own.Keep(wanted)
		c.table.Add(own)
		return nil
	})
}

// update writes a run's files, unless that would put worse ones in the place of those that are there.
func (f *Folder) update(ctx context.Context, conn *bus.Conn, run runs.Run, had entry, stored *counted) error {
	samples, reads := stored.table.SamplesOf(run.Name), int64(0)
	for _, sample := range samples {
		reads += sample.Reads
	}
	// The reads of late files that are counted only in part belong to the next end.
	now, err := runs.Get(ctx, conn, run.Name)
	if err != nil || !now.Time.Equal(run.Time) {
		return err
	}
	had.End = run.Time
	switch log := f.Log.With("run", run.Name); {
	case had.Panel != "" && !f.Panel.Is(had.Panel):
		log.Warn("the run's results were made with another panel, and are left as they are; count --nats gives the new ones")
	case reads < had.Reads || len(samples) == 0:
		log.Warn("hits of the run have expired or were purged, so its results are not written; publish it with --resend")
	case !slices.ContainsFunc(samples, func(s tally.Sample) bool { return s.Reads > 0 && !stored.table.Outdated(s) }) && reads > 0:
		log.Warn("the run was searched with another panel, so its results are not written; publish it again")
	default:
		if err := f.write(ctx, run, samples, stored); err != nil {
			return err
		}
		had.Panel, had.Reads = f.Panel.Fingerprint, reads
		log.Info("wrote the results of a run: " + stemOf(run.Name) + ".tsv and .html")
	}
	return entries.Put(ctx, conn, f.key(run.Name), had)
}

// write puts the table last, so that a program which waits for that finds the report too.
func (f *Folder) write(ctx context.Context, run runs.Run, samples []tally.Sample, stored *counted) error {
	r := &report.Report{Table: stored.table, Samples: samples, By: tally.ByMotif, Least: f.Least, Sheet: f.Sheet}
	settings := []report.Setting{{Name: "Run ended", Value: run.Time.Local().Format(time.RFC3339)}}
	if faults := run.Shortcomings(); len(faults) > 0 {
		settings = append(settings, report.Setting{Name: "Reads are missing", Value: strings.Join(faults, "; ")})
	}
	if stored.lacks {
		settings = append(settings, report.Setting{Name: "Not counted", Value: "any reads searched before " + stored.hits.CachedInfo().State.FirstTime.Local().Format(time.RFC3339)})
	}
	support := func(sample tally.Sample, motif string) (hits []match.Hit) {
		for _, sequence := range stored.examples.Of(sample, motif) {
			if hit, _, err := follow.Hit(ctx, stored.hits, sequence); err == nil && hit.Motif == motif {
				hits = append(hits, hit)
			}
		}
		return hits
	}
	stem := filepath.Join(f.Path, stemOf(run.Name))
	err := writeWhole(stem+".html", func(w io.Writer) error { return r.WriteHTML(w, append(settings, f.Settings...), support) })
	if err != nil {
		return err
	}
	return writeWhole(stem+".tsv", func(w io.Writer) error { return r.Write(w, report.TSV) })
}
