package runs

import (
	"context"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
)

// A Stored run is one that has receipts in the hits stream.
type Stored struct {
	Name string `json:"run"`
	// State is "open" until it has "ended", and may then be "closed" or "removed".
	State string `json:"state"`
	// First and Last are when its reads were searched.
	First   time.Time `json:"first"`
	Last    time.Time `json:"last"`
	Samples int       `json:"samples"`
	Reads   int64     `json:"reads"`
	// Hits are those that are still stored, and Bytes is what they take with the receipts. It assumes that all hits are of one size.
	Hits  int64 `json:"hits"`
	Bytes int64 `json:"bytes"`

	samples map[string]bool
}

// receiptOverhead is about what the server stores of a receipt besides its body: its subject, headers and frame.
const receiptOverhead = 180

// ListStored returns the stored runs, oldest first.
func ListStored(ctx context.Context, c *bus.Conn) ([]*Stored, error) {
	removed, err := allRemovals(ctx, c)
	if err != nil {
		return nil, err
	}
	hits, err := c.Stream(ctx, c.Names().HitsStream())
	if err != nil {
		return nil, err
	}
	oldestHit, err := follow.First(ctx, c, hits, c.Names().StoredHits())
	if err != nil {
		return nil, err
	}
	var all []*Stored
	byName, hitBytes, allHits := map[string]*Stored{}, int64(hits.CachedInfo().State.Bytes), int64(0)
	err = follow.Span{}.Receipts(ctx, c, func(entry follow.Entry) {
		size, shares := int64(entry.Size+receiptOverhead), entry.Receipt.Samples
		hitBytes -= size
		for _, share := range shares {
			run := byName[share.Run]
			if run == nil {
				run = &Stored{Name: share.Run, First: entry.Time.UTC(), samples: map[string]bool{}}
				byName[share.Run], all = run, append(all, run)
			}
			run.Last, run.samples[share.Name] = entry.Time.UTC(), true
			run.Bytes += size / int64(len(shares))
			if !entry.Receipt.Again {
				run.Reads += share.Reads
			}
			if oldestHit == nil || entry.Sequence < oldestHit.Sequence || entry.Sequence <= removed[share.Run].Through {
				continue
			}
			for _, n := range share.Hits {
				run.Hits += int64(n)
				allHits += int64(n)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	var list List
	if err := list.Refresh(ctx, c); err != nil {
		return nil, err
	}
	for _, run := range all {
		run.Samples, run.State = len(run.samples), stateOf(list.notes[run.Name].Value, removed[run.Name])
		run.Bytes += int64(float64(max(hitBytes, 0)) * float64(run.Hits) / float64(max(allHits, 1)))
	}
	return all, nil
}

func stateOf(run Run, removal Removal) string {
	switch {
	case removal.Names:
		return "removed"
	case run.State != Ended:
		return "open"
	case run.Closed:
		return "closed"
	}
	return "ended"
}
