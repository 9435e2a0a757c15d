package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/files"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/internal/results/archive"
	"github.com/motifwatch/motifwatch/internal/results/counts"
	"github.com/motifwatch/motifwatch/internal/service/option"
)

func (s *service) work(ctx context.Context, ready func()) error {
	conn := s.conn()
	err := worker.Run(ctx, conn, s.matcher, worker.Options{
		Workers:      s.Threads.Count,
		ReplacePanel: s.Serve.ReplacePanel,
		Phred:        s.Input.Phred,
		Alphabet:     s.Input.Alphabet,
		Wording:      option.Flags,
		Kept:         s.kept,
		Formerly:     s.Formerly,
		Ready: func(continued string) {
			s.Panel.Formerly = continued
			s.storePanel(ctx)
			s.Notices.Info("ready: hits go to "+conn.Names().Prefix()+".hits.<sample>.<motif>", "stream", conn.Layout().ReadsStream())
			ready()
		},
	})
	if errors.Is(err, nats.ErrPanel) {
		return config.Usage(fmt.Errorf("%w. Use theirs, stop them and give --replace-panel, or run a second panel under another --subject", err))
	}
	if err == nil {
		done := conn.Counters()
		s.Notices.Info("stopped", "chunks", done.Chunks.Load(), "hits", done.Hits.Load(), "rejected", done.Rejected.Load())
	}
	return err
}

// storePanel waits a while for the panel to be stored, so that the first calls can be counted. On a full disk it goes on trying alone.
func (s *service) storePanel(ctx context.Context) {
	const patience = 5 * time.Second
	stored := make(chan struct{})
	s.start(ctx, func(ctx context.Context) error {
		defer close(stored)
		counts.StorePanel(ctx, s.conn(), s.Panel, s.Log)
		return nil
	})
	select {
	case <-stored:
	case <-time.After(patience):
	}
}

// followRuns starts the watch, and ends the runs that are over. A new panel first closes those that ended
// before results were kept. One that was still being searched stays open, so that the panel searches all of it.
func (s *service) followRuns(ctx context.Context) error {
	keepsResults, began := s.Serve.Results != "", time.Time{}
	if keepsResults && s.Serve.ReplacePanel {
		began = time.Now()
		if err := runs.CloseEnded(ctx, s.conn()); err != nil {
			return err
		}
	}
	if len(s.Watch.Folders) > 0 {
		s.startRenewed(ctx, sameSheet, s.watch)
	}
	return runs.EndSearched(ctx, s.conn(), func(run runs.Run) bool { return keepsResults && run.Time.After(began) })
}

// watch publishes the reads in the watched folders. When their run ends, the other tasks carry on.
func (s *service) watch(ctx context.Context, e *edition) error {
	settings := s.Publish
	settings.Overlap = max(settings.Overlap, s.matcher.Overlap())
	o := PublishOptions(settings, true)
	reading := FileOptions(&s.Input, o.Window(), s.Log)
	reading.SampleSheet, reading.Sheet = e.sheetPath, e.sheet
	reading.ListEmpty, reading.TellEndings = true, true
	source, err := files.Watch(s.Watch.Folders, reading, files.WatchOptions(s.Watch.Polling))
	if err != nil {
		return err
	}
	defer source.Close()
	if err := NoteOlderReads(ctx, s.Bus, s.Watch.Folders, reading); err != nil {
		return err
	}
	published, err := s.Bus.Publish(ctx, source, o)
	s.Watched(published, source.Skipped())
	switch {
	case errors.Is(err, files.ErrDamaged):
		s.Log.Error("the run has ended; still serving", "error", err)
	case err == nil:
		s.Notices.Info("the run has ended; still serving")
	default:
		return err
	}
	return nil
}

// keepResults writes the table and the report of each run that ends.
func (s *service) keepResults(ctx context.Context, e *edition) error {
	folder := archive.Folder{Path: s.Serve.Results, Panel: s.Panel, Least: s.Least, Sheet: e.sheet, Settings: s.Described, Log: s.Log.With("folder", s.Serve.Results)}
	return folder.Keep(ctx, s.conn())
}
