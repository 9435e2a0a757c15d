package service

import (
	"context"
	"errors"
	"fmt"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/files"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/service/option"
)

func (s *service) work(ctx context.Context, ready func()) error {
	conn := s.conn()
	err := s.Bus.Work(ctx, s.matcher, nats.WorkOptions{
		Workers:      s.Threads.Count,
		ReplacePanel: s.Serve.ReplacePanel,
		Phred:        s.Input.Phred,
		Alphabet:     s.Input.Alphabet,
		Wording:      option.Flags,
		Ready: func() {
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

// watch publishes the reads in the watched folders. When their run ends, the other tasks carry on.
func (s *service) watch(ctx context.Context) error {
	settings := s.Publish
	settings.Overlap = max(settings.Overlap, s.matcher.Overlap())
	o := PublishOptions(settings, true)
	source, err := files.Watch(s.Watch.Folders, FileOptions(&s.Input, o.Window(), s.Log), files.WatchOptions(s.Watch.Polling))
	if err != nil {
		return err
	}
	defer source.Close()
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
