package match

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/window"
)

// Calls are what a chunk's placed reads say, in the brief form that the motifwatch command counts and stores.
type Calls calls.Chunk

// Search passes the hits of a chunk to emit, in batches of bounded size that emit must not
// keep, though it may keep copies of the hits. They come in order of end, then start, then
// motif, with the plus strand first. It stops at an error of emit or of the context, and fails
// before any hit with [ErrAlphabet] or [ErrOverlap], or if the chunk's parts do not fit together.
func (m *Matcher) Search(ctx context.Context, chunk *window.Chunk, emit func(hits []Hit) error) error {
	_, err := m.Call(ctx, chunk, emit)
	return err
}

// Call is [Matcher.Search], and also returns the chunk's calls. They are nil if nothing in the panel is placed.
func (m *Matcher) Call(ctx context.Context, chunk *window.Chunk, emit func(hits []Hit) error) (*Calls, error) {
	if err := checkChunk(chunk, m.context()); err != nil {
		return nil, fmt.Errorf("%s: %w", chunk.Source, err)
	}
	if chunk.Text.Len() == 0 {
		return nil, nil
	}
	var called *calls.Chunk
	var searches []search
	for _, g := range m.groups {
		searches = append(searches, func(emit func([]Hit) error) error { return g.search(ctx, chunk, emit) })
	}
	if m.layout != nil {
		searches = append(searches, func(emit func([]Hit) error) (err error) {
			called, err = m.place(ctx, chunk, emit)
			return err
		})
	}
	var err error
	if len(searches) == 1 {
		err = searches[0](emit)
	} else {
		err = m.merge(searches, emit)
	}
	return (*Calls)(called), err
}

// A search emits the hits of one part of the panel, in order.
type search func(emit func([]Hit) error) error

// A feed is a search that is paused at a batch of hits.
type feed struct {
	hits []Hit
	next func() ([]Hit, bool)
	stop func()
	err  error
}

var errStopped = errors.New("the hits are no longer wanted")

func newFeed(s search) *feed {
	f := new(feed)
	f.next, f.stop = iter.Pull(func(yield func([]Hit) bool) {
		f.err = s(func(hits []Hit) error {
			if !yield(hits) {
				return errStopped
			}
			return nil
		})
	})
	return f
}

// merge is the step that sees all of a read's hits, from every part of the panel, and puts them in order.
// The searches take turns, so that none holds more than a batch.
func (m *Matcher) merge(searches []search, emit func([]Hit) error) error {
	var feeds []*feed
	for _, s := range searches {
		f := newFeed(s)
		defer f.stop()
		feeds = append(feeds, f)
	}
	var batch []Hit
	for letters := 0; ; {
		first, err := m.earliest(feeds)
		if err != nil {
			return err
		}
		if len(batch) > 0 && (first == nil || len(batch) == batchHits || letters >= batchLetters) {
			if err := emit(batch); err != nil {
				return err
			}
			batch, letters = batch[:0], 0
		}
		if first == nil {
			return nil
		}
		letters += len(first.hits[0].Matched)
		batch, first.hits = append(batch, first.hits[0]), first.hits[1:]
	}
}

// earliest returns the feed whose next hit comes first, or nil if all have ended.
func (m *Matcher) earliest(feeds []*feed) (first *feed, _ error) {
	for _, f := range feeds {
		if len(f.hits) == 0 {
			f.hits, _ = f.next()
		}
		if f.err != nil {
			return nil, f.err
		}
		if len(f.hits) > 0 && (first == nil || m.compare(&f.hits[0], &first.hits[0]) < 0) {
			first = f
		}
	}
	return first, nil
}

func (m *Matcher) compare(a, b *Hit) int {
	if order := cmp.Or(a.Segment-b.Segment, cmp.Compare(a.End, b.End), cmp.Compare(a.Start, b.Start)); order != 0 {
		return order
	}
	return m.places()[a.Motif] - m.places()[b.Motif]
}
