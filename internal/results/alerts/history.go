package alerts

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
)

// An outcome is what a rule's stored alerts add up to.
type outcome struct {
	// firing has the time of each alert that has not resolved, in Unix nanoseconds.
	firing map[topic]int64
	// told has what the firing alerts of findings and of ended runs said.
	told map[topic]told
	// evaluated is the furthest that any worker had read when it sent an alert. A worker sends its
	// alerts in order, so all that were due before this point have been sent.
	evaluated bus.Position
	// resolvedLast says that the latest alert was a resolution, so that no more fire at the position of the one before.
	resolvedLast bool
	// last is the latest message on the rule's subject.
	last uint64
	// origins has the topics that a release without runs counted or alerted on.
	origins map[topic]*origin
}

// told is as much of an alert as decides on the next of its topic. Its JSON form is stored.
type told struct {
	// Reads is a target's, and Digest that of a run's result.
	Reads  int    `json:"reads,omitempty"`
	Digest string `json:"digest,omitempty"`
}

func newOutcome() outcome {
	return outcome{told: map[topic]told{}, firing: map[topic]int64{}, origins: map[topic]*origin{}}
}

func (l *outcome) isFiring(about topic) bool {
	_, firing := l.firing[about]
	return firing
}

// due reports whether an alert would be news.
func (l *outcome) due(state nats.AlertState, about topic, at bus.Position) bool {
	if state == nats.AlertFiring {
		return !l.isFiring(about) && l.mayFire(at)
	}
	// Time alone resolves alerts, so several may resolve at one sequence number.
	at.Sequence++
	return l.isFiring(about) && !l.evaluated.Covers(at)
}

func (l *outcome) mayFire(at bus.Position) bool {
	// A part's receipt can decide several alerts, which share its position.
	tied := !l.resolvedLast && at.Sequence == l.evaluated.Sequence && at.Time.Equal(l.evaluated.Time)
	return tied || !l.evaluated.Covers(at)
}

// isNews is like [outcome.due]. The end of a run is news again when its result has changed.
func (j *history) isNews(alert *nats.Alert) bool {
	about, at := j.topicOf(alert), bus.Position{Sequence: alert.Sequence, Time: alert.Time}
	if alert.Kind == nats.KindRunEnded {
		return j.told[about].Digest != alert.Result.Digest && j.mayFire(at)
	}
	return j.due(alert.State, about, at)
}

func (j *history) topicOf(alert *nats.Alert) topic {
	return topic{j.rule.scope(alert.Run), alert.Sample, alert.Motif + alert.Target}
}

func (j *history) record(alert *nats.Alert) {
	about := j.topicOf(alert)
	switch alert.State {
	case nats.AlertFiring:
		j.firing[about] = alert.Time.UnixNano()
		if alert.Kind == nats.KindRunEnded && alert.Result != nil {
			j.told[about] = told{Digest: alert.Result.Digest}
		} else if alert.Kind == nats.KindFound && alert.Target != "" {
			j.told[about] = told{Reads: alert.Reads}
		}
	case nats.AlertResolved:
		delete(j.firing, about)
		delete(j.told, about)
	default:
		return
	}
	j.resolvedLast = alert.State == nats.AlertResolved
	j.evaluated = j.evaluated.Furthest(bus.Position{Sequence: alert.Sequence, Time: alert.Time})
}

// A history is a rule's subject in the alerts stream, which all workers append to.
type history struct {
	outcome
	rule              *Rule
	conn              *bus.Conn
	stream            jetstream.Stream
	subject, revision string
}

// append stores an alert unless another worker's makes it needless, and reports whether it did.
func (j *history) append(ctx context.Context, alert *nats.Alert) (stored bool, err error) {
	data, err := json.Marshal(alert)
	if err != nil {
		return false, err
	}
	err = j.conn.Insist(ctx, "store an alert", func(ctx context.Context) error {
		for j.isNews(alert) {
			ack, err := j.conn.JetStream().Publish(ctx, j.subject, data,
				jetstream.WithExpectLastSequencePerSubject(j.last), jetstream.WithRetryAttempts(0))
			if bus.Overtaken(err) {
				err = j.readNew(ctx)
			} else if err == nil {
				j.record(alert)
				j.last, stored = ack.Sequence, true
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return stored, err
}

// catchUp learns of the alerts that other workers have stored.
func (j *history) catchUp(ctx context.Context) error {
	return j.conn.Retry(ctx, "read stored alerts", j.readNew)
}

func (j *history) readNew(ctx context.Context) error {
	newest, err := j.stream.GetLastMsgForSubject(ctx, j.subject)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		j.last = 0 // They have all made way for newer alerts.
		return nil
	}
	if err != nil {
		return err
	}
	if newest.Sequence < j.last {
		j.last = 0 // The stream has been made anew.
	}
	for j.last < newest.Sequence {
		msg, err := j.stream.GetMsg(ctx, j.last+1, jetstream.WithGetMsgSubject(j.subject))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		var alert nats.Alert
		if json.Unmarshal(msg.Data, &alert) == nil && alert.Revision == j.revision {
			j.record(&alert)
			if alert.State == nats.AlertFiring && alert.Kind == nats.KindReads && predatesRuns(msg.Data) {
				j.origins[j.topicOf(&alert)] = originOf(&alert)
			}
		}
		j.last = msg.Sequence
	}
	return nil
}

// Announce stores a test alert, so that subscribers and the page get it.
func Announce(ctx context.Context, conn *bus.Conn, alert *nats.Alert) error {
	if !conn.Stores() {
		return bus.ErrNoJetStream
	}
	data, err := json.Marshal(alert)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	_, err = conn.JetStream().Publish(ctx, conn.Names().StoredAlert(alert.Rule), data)
	return err
}
