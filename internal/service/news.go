package service

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/internal/results/alerts"
)

// watchFor adds a reason why nothing may be stored.
func (s *service) watchFor(trouble func() string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.troubles = append(s.troubles, trouble)
}

// trouble returns the deepest reason why nothing is being stored, or "".
func (s *service) trouble() (text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, trouble := range s.troubles {
		text = cmp.Or(text, trouble())
	}
	return text
}

// warnOf tells the stall rules' webhooks while there is a cause, which does not stop the search. Over says that it has passed.
func (s *service) warnOf(ctx context.Context, cause func() string, over string) {
	s.alarm(ctx, alerts.Concern{Cause: cause, Lead: "warning, ", Over: over})
}

func (s *service) alarm(ctx context.Context, concern alerts.Concern) {
	same := func(a, b *edition) bool { return slices.Equal(a.stallRules(), b.stallRules()) }
	s.startRenewed(ctx, same, func(ctx context.Context, e *edition) error {
		group, ctx := errgroup.WithContext(ctx)
		for _, rule := range e.stallRules() {
			group.Go(func() error { return rule.Alarm(ctx, concern, s.Log) })
		}
		return group.Wait()
	})
}

func (e *edition) stallRules() []alerts.Rule {
	return slices.DeleteFunc(slices.Clone(e.rules), func(rule alerts.Rule) bool { return rule.Stall == 0 })
}
