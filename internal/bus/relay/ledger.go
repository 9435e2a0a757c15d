package relay

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/notes"
)

// A ledger accounts for every message of the hits stream up to a place. The consumer
// cannot, since the server moves that on, without a word, past whatever is removed.
type ledger struct {
	Passed bus.Position `json:"passed"`
	// Gone counts the messages that were removed before their turn, and Refused the hits that the user's stream will never take.
	Gone    uint64 `json:"gone,omitempty"`
	Refused uint64 `json:"refused,omitempty"`
}

// ledgers has one for each subject that is relayed to.
const ledgers = notes.Kind[ledger]("relay")

func queueName(subject string) string { return "RELAY_" + naming.Digest(subject)[:12] }

// enter changes the ledger, and tells of any hits that this gives up. Change may be called again if another worker is quicker.
func (r *Relay) enter(ctx context.Context, change func(*ledger)) error {
	for {
		note, err := ledgers.Get(ctx, r.conn, r.subject)
		if err != nil {
			return err
		}
		before := note.Value
		change(&note.Value)
		if note.Value == before {
			return nil
		}
		stored, err := ledgers.Swap(ctx, r.conn, r.subject, note)
		if err != nil {
			return err
		}
		if !stored {
			continue
		}
		if gone := note.Value.Gone - before.Gone; gone > 0 {
			r.giveUp(fmt.Sprintf("up to %d hits were purged or expired before the relay could deliver them to %s", gone, r.subject))
		}
		if refused := note.Value.Refused - before.Refused; refused > 0 {
			r.giveUp(fmt.Sprintf("the relay left out %d hits that are too large for the stream on %s; raise its max_msg_size", refused, r.subject))
		}
		return nil
	}
}

// review begins the ledger of a new relay or a new stream, and enters what has been removed from the stream's start.
func (r *Relay) review(ctx context.Context, hits *jetstream.StreamInfo, queue *jetstream.ConsumerInfo) error {
	removed := max(hits.State.FirstSeq, 1) - 1
	return r.enter(ctx, func(l *ledger) {
		switch {
		case hits.Created.After(l.Passed.Time):
			l.Passed = bus.Position{Sequence: max(removed, queue.AckFloor.Stream), Time: hits.Created}
		case removed > l.Passed.Sequence && queue.NumAckPending == 0:
			l.Gone += removed - l.Passed.Sequence
			l.Passed.Sequence = removed
		}
	})
}

// account enters a part that has been dealt with. Held has those of its hits that were still stored, and
// arrived is a message up to which all are known to have had their turn.
func (l *ledger) account(receipt bus.Position, held []*jetstream.RawStreamMsg, arrived uint64, refused int) {
	if receipt.Sequence <= l.Passed.Sequence {
		return
	}
	known := l.Passed.Sequence
	if l.Passed.Time.IsZero() {
		known = receipt.Sequence - 1 // The ledger was itself removed.
	}
	if arrived < receipt.Sequence {
		known = max(known, arrived)
	}
	l.Gone += receipt.Sequence - 1 - known
	for _, hit := range held {
		if hit.Sequence > known {
			l.Gone--
		}
	}
	l.Refused += uint64(refused)
	l.Passed = l.Passed.Furthest(receipt)
}

// Status is how the relays of all workers are doing together.
type Status struct {
	// Lag counts the hits that are yet to be dealt with.
	Lag uint64
	// Gone counts the messages that were removed before their turn, which are hits and any receipts that went with them.
	Gone uint64
	// Refused counts the hits that were too large.
	Refused uint64
}

// StatusOf asks about the relay to a subject.
func StatusOf(ctx context.Context, c *bus.Conn, subject string) (Status, error) {
	note, err := ledgers.Get(ctx, c, subject)
	if err != nil {
		return Status{}, err
	}
	hits, err := c.JetStream().Stream(ctx, c.Names().HitsStream())
	if err != nil {
		return Status{}, err
	}
	queue, err := hits.Consumer(ctx, queueName(subject))
	if err != nil {
		return Status{}, err
	}
	if note.Sequence == 0 {
		return Status{}, errors.New("the relay has not begun")
	}
	last, waiting := hits.CachedInfo().State.LastSeq, queue.CachedInfo()
	notDue := note.Value.Passed.Sequence + waiting.NumPending + uint64(waiting.NumAckPending)
	return Status{Lag: last - min(notDue, last), Gone: note.Value.Gone, Refused: note.Value.Refused}, nil
}
