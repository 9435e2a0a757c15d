package runs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/notes"
)

// A Removal is the note of a run whose hits have been removed.
type Removal struct {
	Run string `json:"run"`
	// Stream is when the hits stream was made. The note says nothing of a later one.
	Stream time.Time `json:"stream"`
	// Through is the last receipt whose hits have gone.
	Through uint64 `json:"through"`
	// Names says that the names of its reads have gone too, so that it can take no more reads.
	Names bool `json:"names,omitempty"`
}

const removals = notes.Kind[Removal]("removed")

func (r Removal) current(c *bus.Conn) Removal {
	if !r.Stream.Equal(c.Layout().Hits.Created) {
		return Removal{}
	}
	return r
}

// RemovalOf returns the zero value for a run that has not been removed.
func RemovalOf(ctx context.Context, c *bus.Conn, run string) (Removal, error) {
	note, err := removals.Get(ctx, c, run)
	return note.Value.current(c), err
}

func allRemovals(ctx context.Context, c *bus.Conn) (map[string]Removal, error) {
	all, _, err := removals.After(ctx, c, bus.Position{})
	byRun := map[string]Removal{}
	for _, note := range all {
		byRun[note.Value.Run] = note.Value.current(c)
	}
	return byRun, err
}

// ErrUnrelayed means that a relay has yet to pass on hits that would be removed.
var ErrUnrelayed = errors.New("a relay has not passed on all its hits")

// Remove frees a run's hits and returns their number. Its receipts stay, so its counts do, and nothing is searched twice.
// The names of its reads go only if it has ended. Unless forced, it leaves hits that a relay has yet to pass on. It can be repeated.
func Remove(ctx context.Context, c *bus.Conn, run string, span follow.Span, force bool) (hits int64, _ error) {
	stream, err := c.Stream(ctx, c.Names().HitsStream())
	if err != nil {
		return 0, err
	}
	if !force {
		if err := checkRelays(ctx, stream, span.Last); err != nil {
			return 0, err
		}
	}
	r := &remover{conn: c, stream: stream, run: run, samples: map[string]*sampleHits{}}
	if err := span.Entries(ctx, c, func(entry follow.Entry) error { return r.consider(ctx, entry) }); err != nil {
		return 0, err
	}
	if err := r.removeHits(ctx); err != nil {
		return 0, err
	}
	return r.hits, removeNames(ctx, c, run, span.Last)
}

func checkRelays(ctx context.Context, hits jetstream.Stream, last uint64) (err error) {
	consumers := hits.ListConsumers(ctx)
	for info := range consumers.Info() {
		behind := info.AckFloor.Stream < last && (info.NumPending > 0 || info.NumAckPending > 0)
		if behind && strings.HasPrefix(info.Name, "RELAY_") {
			err = fmt.Errorf("%w to %s", ErrUnrelayed, info.Config.Description)
		}
	}
	return errors.Join(err, consumers.Err())
}

// removeNames stores the note first. A publisher that finds the names gone then always finds the reason.
func removeNames(ctx context.Context, c *bus.Conn, run string, through uint64) error {
	noted, err := Get(ctx, c, run)
	if err != nil {
		return err
	}
	earlier, err := RemovalOf(ctx, c, run)
	if err != nil {
		return err
	}
	removal := Removal{Run: run, Stream: c.Layout().Hits.Created, Through: through, Names: earlier.Names || noted.State == Ended}
	if err := removals.Put(ctx, c, run, removal); err != nil || !removal.Names {
		return err
	}
	return c.Retry(ctx, "remove the names of a run's reads", func(ctx context.Context) error {
		names, err := c.JetStream().Stream(ctx, c.Names().NamesStream())
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		return names.Purge(ctx, jetstream.WithPurgeSubject(c.Names().ReadNames(run, "*")))
	})
}

// A remover sorts a run's hits by how they can go. Subjects name the sample and not the run, and a purge takes all of a
// subject up to some message. So it serves as far as a sample's oldest hits are the run's, and the rest go one by one.
type remover struct {
	conn    *bus.Conn
	stream  jetstream.Stream
	run     string
	samples map[string]*sampleHits
	singly  []uint64
	hits    int64
}

type sampleHits struct {
	filter string
	// purged is the last hit that a purge may take, and shared says that one of another run has come since.
	purged uint64
	shared bool
}

func (r *remover) consider(ctx context.Context, entry follow.Entry) error {
	if receipt := entry.Receipt; receipt != nil {
		for _, share := range receipt.Samples {
			if share.Run == r.run && !receipt.Listed {
				return errors.New("an early release stored it, so its counts would go with its hits")
			}
		}
		return nil
	}
	var hit struct{ Run string }
	if err := json.Unmarshal(entry.Data, &hit); err != nil {
		return fmt.Errorf("stream %s, message %d: not a hit: %w", r.conn.Names().HitsStream(), entry.Sequence, err)
	}
	token, _ := naming.HitTokens(entry.Subject)
	sample := r.samples[token]
	if sample == nil {
		sample = &sampleHits{filter: entry.Subject[:strings.LastIndexByte(entry.Subject, '.')] + ".*"}
		oldest, err := follow.First(ctx, r.conn, r.stream, sample.filter)
		if err != nil {
			return err
		}
		sample.shared = oldest != nil && oldest.Sequence < entry.Sequence
		r.samples[token] = sample
	}
	switch {
	case hit.Run != r.run:
		sample.shared = true
		return nil
	case sample.shared:
		r.singly = append(r.singly, entry.Sequence)
	default:
		sample.purged = entry.Sequence
	}
	r.hits++
	return nil
}

func (r *remover) removeHits(ctx context.Context) error {
	const task, atOnce, many = "remove a run's hits", 16, 10_000
	for _, sample := range r.samples {
		if sample.purged == 0 {
			continue
		}
		err := r.conn.Retry(ctx, task, func(ctx context.Context) error {
			return r.stream.Purge(ctx, jetstream.WithPurgeSubject(sample.filter), jetstream.WithPurgeSequence(sample.purged+1))
		})
		if err != nil {
			return err
		}
	}
	if len(r.singly) >= many {
		r.conn.Log().Info("hits of other runs come first under the same samples' names, so these go one by one; removing the oldest run first is quicker", "hits", len(r.singly))
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i := 0; i < len(r.singly) && groupCtx.Err() == nil; i++ {
		group.Go(func() error {
			return r.conn.Retry(groupCtx, task, func(ctx context.Context) error { return r.delete(ctx, r.singly[i]) })
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// delete takes a hit that has gone meanwhile for deleted. The client does not pass on the server's code for that.
func (r *remover) delete(ctx context.Context, sequence uint64) error {
	err := r.stream.DeleteMsg(ctx, sequence)
	if !errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) {
		return err
	}
	if _, lookErr := r.stream.GetMsg(ctx, sequence); errors.Is(lookErr, jetstream.ErrMsgNotFound) {
		return nil
	}
	return bus.Final(err)
}
