package publish

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestASenderKeepsOrderAndDoesNothingAfterAFailure(t *testing.T) {
	s, ctx := startSender(t.Context())
	failure := errors.New("refused")
	var done []int
	for i := range 3 * queuedSends {
		s.add(func() error {
			done = append(done, i)
			if i == 2 {
				return failure
			}
			return nil
		})
	}
	<-ctx.Done()
	if err := s.finish(); !errors.Is(err, failure) || !errors.Is(context.Cause(ctx), failure) || !slices.Equal(done, []int{0, 1, 2}) {
		t.Errorf("did %v, and ended with %v", done, err)
	}
}
