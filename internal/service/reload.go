package service

import (
	"context"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/alerts"
)

// An edition is the settings that a reload replaces, all or none.
type edition struct {
	rules     []alerts.Rule
	sheetPath string
	sheet     *samplesheet.Sheet // nil without one
	// superseded is closed once there is a later edition.
	superseded chan struct{}
}

func sameSheet(a, b *edition) bool {
	return a.sheetPath == b.sheetPath && reflect.DeepEqual(a.sheet, b.sheet)
}

func sameEdition(a, b *edition) bool { return sameSheet(a, b) && slices.Equal(a.rules, b.rules) }

// readEdition checks the rules and reads the sheet. One that came through a pipe cannot be read again, and is kept.
func (s *service) readEdition(from *Settings) (*edition, error) {
	rules, err := s.checkRules(from.Alerts.Rules)
	if err != nil {
		return nil, config.Usage(err)
	}
	next := &edition{rules: rules, sheetPath: from.Input.SampleSheet, superseded: make(chan struct{})}
	if last := s.edition.Load(); last != nil && last.sheetPath == next.sheetPath && IsPipe(next.sheetPath) {
		next.sheet = last.sheet
		return next, nil
	}
	next.sheet, err = OpenSheet(&from.Input, s.Log)
	return next, err
}

// IsPipe reports whether a path names something that gives its content only once.
func IsPipe(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

func (s *service) reloadOnRequest(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-s.ReloadRequests:
		}
		if err := s.reload(); err != nil {
			s.Log.Error("cannot reload, so the old rules and sample sheet stay", "error", err)
		}
	}
}

func (s *service) reload() error {
	settings, others, err := s.Reread()
	if err != nil {
		return err
	}
	next, err := s.readEdition(settings)
	if err != nil {
		return err
	}
	if len(others) > 0 {
		s.Log.Warn("these settings have changed, and need a restart: " + strings.Join(others, ", "))
	}
	last := s.edition.Swap(next)
	close(last.superseded)
	for _, rule := range last.rules {
		if !slices.ContainsFunc(next.rules, func(r alerts.Rule) bool { return r.Name == rule.Name }) {
			s.Log.Warn(fmt.Sprintf("alert rule %q is gone, and raises no more alerts", rule.Name))
		}
	}
	s.Notices.Info("reloaded the rules and the sample sheet", "rules", len(next.rules), "samples", len(next.sheet.Samples()), "changed", !sameEdition(last, next))
	return nil
}

// startRenewed runs a task with the latest edition. When one comes that is not the same to it, the task is stopped,
// awaited and started again. So a reload does to each task just what a restart does, and to the others nothing.
func (s *service) startRenewed(ctx context.Context, same func(a, b *edition) bool, task func(context.Context, *edition) error) {
	s.start(ctx, func(ctx context.Context) error {
		for ctx.Err() == nil {
			given := s.edition.Load()
			turn, stop := context.WithCancel(ctx)
			go func() {
				defer stop()
				for latest := given; same(given, latest); latest = s.edition.Load() {
					select {
					case <-turn.Done():
						return
					case <-latest.superseded:
					}
				}
			}()
			err := task(turn, given)
			if err != nil && (turn.Err() == nil || ctx.Err() != nil) {
				return err
			}
			<-turn.Done()
		}
		return nil
	})
}
