package runs

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
)

const (
	indexVersion = 1
	// indexPause is the time between two looks for new receipts. A reader of the index goes through those that it lacks.
	indexPause = 2 * time.Second
)

// An Index says where each run's receipts lie in the hits stream. It is made from the receipts alone, so it holds whoever stored them.
// Its JSON form is a checkpoint.
type Index struct {
	Version int `json:"version"`
	// Stream is when the hits stream was made, and Read is the last receipt that is entered.
	Stream time.Time              `json:"stream"`
	Read   bus.Position           `json:"read"`
	Runs   map[string]follow.Span `json:"runs"`
}

func indexSlot(c *bus.Conn) *checkpoint.Slot { return checkpoint.New(c, "runs", c.Log()) }

// LoadIndex returns an index of all that is stored now.
func LoadIndex(ctx context.Context, c *bus.Conn) (*Index, error) {
	index := new(Index)
	indexSlot(c).Load(ctx, index.restore)
	return index, index.catchUp(ctx, c)
}

func (x *Index) restore(in *json.Decoder) error {
	var stored Index
	if err := in.Decode(&stored); err != nil {
		return err
	}
	if stored.Version != indexVersion {
		return fmt.Errorf("it has version %d, and this motifwatch reads version %d", stored.Version, indexVersion)
	}
	*x = stored
	return nil
}

func (x *Index) catchUp(ctx context.Context, c *bus.Conn) error {
	hits, err := c.Stream(ctx, c.Names().HitsStream())
	if err != nil {
		return err
	}
	info := hits.CachedInfo()
	if !x.Stream.Equal(info.Created) || x.Runs == nil || x.Read.Sequence > info.State.LastSeq {
		*x = Index{Version: indexVersion, Stream: info.Created, Runs: map[string]follow.Span{}}
	}
	maps.DeleteFunc(x.Runs, func(_ string, span follow.Span) bool { return span.Last < info.State.FirstSeq })
	if x.Read.Sequence == info.State.LastSeq {
		return nil
	}
	return follow.Span{After: x.Read}.Receipts(ctx, c, func(entry follow.Entry) {
		for _, share := range entry.Receipt.Samples {
			span, known := x.Runs[share.Run]
			if !known {
				span.After = x.Read
			}
			span.Last = entry.Sequence
			x.Runs[share.Run] = span
		}
		x.Read = entry.Position()
	})
}

// SpanOf returns the stretch that has all receipts of the runs that fit, and whether there are any.
func (x *Index) SpanOf(fits func(run string) bool) (whole follow.Span, found bool) {
	for run, span := range x.Runs {
		if !fits(run) {
			continue
		}
		if !found || span.After.Sequence < whole.After.Sequence {
			whole.After = span.After
		}
		whole.Last, found = max(whole.Last, span.Last), true
	}
	return whole, found
}

// KeepIndex keeps the stored index nearly up to date, until ctx ends.
func KeepIndex(ctx context.Context, c *bus.Conn) error {
	var index Index
	slot := indexSlot(c)
	slot.Load(ctx, index.restore)
	var unsaved atomic.Pointer[Index]
	var keeper sync.WaitGroup
	defer keeper.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	keeper.Go(func() {
		slot.Keep(ctx, func() checkpoint.Snapshot {
			frozen := unsaved.Swap(nil)
			if frozen == nil {
				return nil
			}
			return func(out *json.Encoder) error { return out.Encode(frozen) }
		})
	})
	for {
		before := index.Read
		if err := index.catchUp(ctx, c); err != nil {
			return err
		}
		if index.Read != before {
			frozen := index
			frozen.Runs = maps.Clone(index.Runs)
			unsaved.Store(&frozen)
		}
		if err := bus.Sleep(ctx, indexPause); err != nil {
			return err
		}
	}
}
