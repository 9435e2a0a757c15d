package fastpath

import (
	"context"
	"sync/atomic"
)

// A Chore does a little work, if there is any, and never waits. Any goroutine may call it, at any time.
// Whoever holds a turn gives chores to those who wait for it, since waking a goroutine takes longer than such work.
type Chore func()

// A ChoreBoard holds the latest chore. Its zero value holds none.
type ChoreBoard struct{ latest atomic.Pointer[Chore] }

type choreKey struct{}

// With returns a context through which chores reach the board.
func (b *ChoreBoard) With(ctx context.Context) context.Context {
	return context.WithValue(ctx, choreKey{}, b)
}

// Do does the latest chore once.
func (b *ChoreBoard) Do() {
	if chore := b.latest.Load(); chore != nil {
		(*chore)()
	}
}

// OfferChore puts a chore on the context's board, if it has one. Nobody is bound to do it.
func OfferChore(ctx context.Context, chore *Chore) {
	if b, ok := ctx.Value(choreKey{}).(*ChoreBoard); ok && b.latest.Load() != chore {
		b.latest.Store(chore)
	}
}
