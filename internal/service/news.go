package service

import (
	"cmp"
	"context"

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
	for _, rule := range s.rules {
		s.start(ctx, func(ctx context.Context) error { return rule.Alarm(ctx, concern, s.Log) })
	}
}
