package worker

import (
	"context"
	"log/slog"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
)

// A reminder logs a warning that every message may draw, but not more often than a log can bear. It is not safe for concurrent use.
type reminder struct{ last time.Time }

func (r *reminder) warn(log *slog.Logger, message string) {
	if time.Since(r.last) >= 10*time.Minute {
		r.last = time.Now()
		log.Warn(message)
	}
}

// advising returns the sink, with a warning when the search cannot do what was asked in the text that it gets.
func (s *Source) advising(sink connectors.Sink, matcher *match.Matcher) connectors.Sink {
	return connectors.SinkFunc(func(ctx context.Context, batch connectors.Batch) error {
		if warning := matcher.WarningFor(batch.Chunk, false); warning != "" {
			s.ofSearch.warn(s.conn.Log(), batch.Chunk.Source+": "+warning)
		}
		return sink.Write(ctx, batch)
	})
}
