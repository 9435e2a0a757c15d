package main

import (
	"context"
	"log/slog"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
)

// A textAdvisor is a sink that warns, once for each cause, when the search cannot do what was asked in the text that it gets.
// Some warnings list what the reads have shown so far. Their updates come a minute apart, and at the end.
type textAdvisor struct {
	log       *slog.Logger
	matcher   *match.Matcher
	gapsAsked bool
	// said has the latest warning of each cause.
	said   map[string]string
	saidAt time.Time
	update string
}

func newTextAdvisor(log *slog.Logger, matcher *match.Matcher, gapsAsked bool) *textAdvisor {
	return &textAdvisor{log: log, matcher: matcher, gapsAsked: gapsAsked, said: map[string]string{}}
}

func (t *textAdvisor) Write(_ context.Context, batch connectors.Batch) error {
	warning := t.matcher.WarningFor(batch.Chunk, t.gapsAsked)
	cause, _, _ := strings.Cut(warning, "(so far")
	earlier, isKnown := t.said[cause]
	t.update = ""
	if warning == earlier {
		return nil
	}
	t.update = batch.Chunk.Source + ": " + warning
	if !isKnown || time.Since(t.saidAt) >= time.Minute {
		t.said[cause] = warning
		t.flush()
	}
	return nil
}

// flush logs the update that has been held back, if there is one.
func (t *textAdvisor) flush() {
	if t.update != "" {
		t.log.Warn(t.update)
		t.update = ""
		t.saidAt = time.Now()
	}
}
