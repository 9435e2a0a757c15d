package page

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"net/url"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/results/counts"
	"github.com/motifwatch/motifwatch/match"
)

// These bound one look for hits, so that it costs the same however fast they come.
const (
	mostHits      = 25
	mostExamined  = 500
	mostHitsBytes = 4 << 20
	searchTime    = askTimeout / 2
)

type hitsView struct {
	// Hits are newest first.
	Hits []hitView `json:"hits"`
	// Cursor is what to give as "after" to get only later hits.
	Cursor uint64 `json:"cursor"`
	// Partial says that older hits were not looked at, though there was room for more.
	Partial bool `json:"partial"`
}

type hitView struct {
	Time     time.Time `json:"time"`
	Sequence uint64    `json:"sequence"`
	Hit      match.Hit `json:"hit"`
}

// hits reads the latest hits from their stream. The server picks out a sample or a motif
// that the query identifies, over the whole stream; any other text is looked for here.
func (w *workerState) hits(ctx context.Context, query url.Values) (hitsView, error) {
	stream, err := w.conn.JetStream().Stream(ctx, w.conn.Names().HitsStream())
	if err != nil {
		return hitsView{}, err
	}
	state := stream.CachedInfo().State
	first := max(state.FirstSeq, 1)
	if after := number(query, "after", math.MaxInt64); after <= state.LastSeq {
		first = max(first, after+1)
	}
	run := runIn(query)
	if run != nil {
		state.LastSeq = min(state.LastSeq, w.counts.End(*run))
	}
	sample, motif, record := query.Get("sample"), query.Get("motif"), query.Get("record")
	view, examined, size := hitsView{Cursor: state.LastSeq}, 0, 0
	walk := backwards{stream, w.conn.Names().HitFilter(w.counts.Identify(run, sample, motif)), func(msg *jetstream.RawStreamMsg) bool {
		var hit match.Hit
		if json.Unmarshal(msg.Data, &hit) == nil && (run == nil || hit.Run == *run) &&
			counts.Has(hit.Sample, sample) && counts.Has(hit.Motif, motif) && counts.Has(hit.Record, record) {
			view.Hits = append(view.Hits, hitView{msg.Time, msg.Sequence, hit})
		}
		examined, size = examined+1, size+len(msg.Data)
		view.Partial = examined == mostExamined || size >= mostHitsBytes
		return len(view.Hits) < mostHits && !view.Partial
	}}
	ctx, cancel := context.WithTimeout(ctx, searchTime)
	defer cancel()
	err = walk.all(ctx, first, state.LastSeq+1)
	if errors.Is(err, context.DeadlineExceeded) {
		view.Partial, err = true, nil
	}
	return view, err
}

// backwards visits the messages that pass a filter, newest first, for as long as visit returns
// true. JetStream only finds the next such message forwards, so it halves the range.
type backwards struct {
	stream jetstream.Stream
	filter string
	visit  func(*jetstream.RawStreamMsg) bool
}

// all covers the sequence numbers from begin up to end. It starts with short ranges at
// the end, so that the server loads old blocks only if the new ones have too little.
func (b backwards) all(ctx context.Context, begin, end uint64) error {
	for span := uint64(mostHits); begin < end; span *= 8 {
		from := end - min(span, end-begin)
		if more, err := b.within(ctx, from, end); err != nil || !more {
			return err
		}
		end = from
	}
	return nil
}

// within takes about two requests for each message visited, since every one finds a new message or an empty range.
func (b backwards) within(ctx context.Context, begin, end uint64) (more bool, err error) {
	if begin >= end {
		return true, nil
	}
	first, err := b.stream.GetMsg(ctx, begin, jetstream.WithGetMsgSubject(b.filter))
	if errors.Is(err, jetstream.ErrMsgNotFound) || err == nil && first.Sequence >= end {
		return true, nil
	}
	if err != nil {
		return false, err
	}
	middle := (first.Sequence + 1 + end) / 2
	more, err = b.within(ctx, middle, end)
	if more {
		more, err = b.within(ctx, first.Sequence+1, middle)
	}
	return more && b.visit(first), err
}
