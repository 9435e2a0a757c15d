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
	firing map[pair]int64
	// evaluated is the furthest that any worker had read when it sent an alert. A worker sends its
	// alerts in order, so all that were due before this point have been sent.
	evaluated bus.Position
	// last is the latest message on the rule's subject.
	last uint64
}

func (l *outcome) isFiring(about pair) bool {
	_, firing := l.firing[about]
	return firing
}

// due reports whether an alert would be news.
func (l *outcome) due(state nats.AlertState, about pair, at bus.Position) bool {
	if state == nats.AlertFiring {
		return !l.isFiring(about) && !l.evaluated.Covers(at)
	}
	// Time alone resolves alerts, so several may resolve at one sequence number.
	at.Sequence++
	return l.isFiring(about) && !l.evaluated.Covers(at)
}

func (l *outcome) record(alert *nats.Alert) {
	switch alert.State {
	case nats.AlertFiring:
		l.firing[pair{alert.Sample, alert.Motif}] = alert.Time.UnixNano()
	case nats.AlertResolved:
		delete(l.firing, pair{alert.Sample, alert.Motif})
	default:
		return
	}
	l.evaluated = l.evaluated.Furthest(bus.Position{Sequence: alert.Sequence, Time: alert.Time})
}

// A history is a rule's subject in the alerts stream, which all workers append to.
type history struct {
	outcome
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
	err = j.conn.Retry(ctx, "store an alert", func(ctx context.Context) error {
		for j.due(alert.State, pair{alert.Sample, alert.Motif}, bus.Position{Sequence: alert.Sequence, Time: alert.Time}) {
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
