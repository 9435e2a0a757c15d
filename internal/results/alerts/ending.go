package alerts

import (
	"context"
	"maps"
	"slices"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// judge raises the alerts that are due at a position, for the topics that have gained, the samples that have changed
// and the runs that have ended. All that fire go before any that resolves, which [outcome.due] relies on.
func (e *evaluator) judge(ctx context.Context, changed map[tally.Sample]bool, at bus.Position) error {
	ended := map[string]bus.RunEnd{}
	if len(e.ends) > 0 && !e.isMidway(at) {
		ended = e.ends
		if err := e.fireAtEnd(ctx, at); err != nil {
			return err
		}
	}
	// The tally judges on the whole part, so that the order of its reads plays no role.
	for _, about := range slices.SortedFunc(maps.Keys(e.gained), topic.compare) {
		if err := e.fire(ctx, about, at); err != nil {
			return err
		}
	}
	clear(e.gained)
	// These reads were kept only to show in an alert, and a year of runs has many.
	for run := range ended {
		e.counter.forgetRun(run)
	}
	if !e.rule.withdraws() {
		clear(ended)
		return nil
	}
	var doubtful []topic
	for about := range e.history.firing {
		if _, over := ended[about.Run]; over || changed[about.sample()] {
			doubtful = append(doubtful, about)
		}
	}
	slices.SortFunc(doubtful, topic.compare)
	for _, about := range doubtful {
		resolves := condition.resolves
		if _, over := ended[about.Run]; over {
			resolves = condition.fallsShort
		}
		if err := e.resolveIf(ctx, about, at, resolves); err != nil {
			return err
		}
	}
	clear(ended)
	return nil
}

// fireAtEnd raises or marks what the ended runs' tables call for.
func (e *evaluator) fireAtEnd(ctx context.Context, at bus.Position) error {
	// Another worker may have raised an alert that this one, which judges coverage at other times, has not.
	if err := e.history.catchUp(ctx); err != nil {
		return err
	}
	for _, run := range slices.Sorted(maps.Keys(e.ends)) {
		switch e.rule.When {
		case config.WhenFound:
			e.gainFindings(run)
		case config.WhenCovered:
			for _, sample := range e.tally.SamplesOf(run) {
				e.gained[topic{Run: run, Sample: sample.Name}] = true
			}
		case config.WhenRunEnded:
			if err := e.tellEnd(ctx, run, at); err != nil {
				return err
			}
		}
	}
	return nil
}

// tellEnd gives a run's result, and gives it again if late reads have changed more than its numbers.
func (e *evaluator) tellEnd(ctx context.Context, run string, at bus.Position) error {
	about, samples := topic{Run: run}, e.tally.SamplesOf(run)
	again := e.history.isFiring(about)
	if len(samples) == 0 || again && slices.ContainsFunc(samples, e.tally.Outdated) {
		return nil
	}
	has := evidence{result: e.resultOf(samples, e.ends[run].Faults), again: again}
	for _, sample := range samples {
		has.reads += int(sample.Reads)
	}
	return e.send(ctx, e.alert(nats.AlertFiring, about, has, at))
}

func (e *evaluator) assessCover(about topic) (evidence, condition) {
	samples := slices.DeleteFunc(e.tally.SamplesOf(about.Run), func(s tally.Sample) bool { return s.Name != about.Sample })
	if len(samples) == 0 {
		return evidence{}, tooFewReads
	}
	has := evidence{reads: int(samples[0].Reads)}
	if !e.tally.Covered(samples[0], e.rule.thresholds()) {
		return has, wavering
	}
	has.result = e.resultOf(samples, nil)
	return has, met
}

// judgeCover looks at the samples that have had reads since it last did. That takes a pass over
// the panel for each, so it is done with the sweeps, which pace themselves, and not for every part.
func (e *evaluator) judgeCover(ctx context.Context) error {
	for _, about := range slices.SortedFunc(maps.Keys(e.unjudged), topic.compare) {
		wasDue := e.history.due(nats.AlertFiring, about, e.read)
		if err := e.fire(ctx, about, e.read); err != nil {
			return err
		}
		// If another worker is further on, the sample is looked at again from there.
		if e.history.isFiring(about) || wasDue && e.history.due(nats.AlertFiring, about, e.read) {
			delete(e.unjudged, about)
		}
	}
	return nil
}
