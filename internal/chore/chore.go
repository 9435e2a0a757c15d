// Package chore lets whoever holds a turn give work to those who wait for it.
//
// A goroutine of its own would not do for work that takes microseconds, since waking one takes longer.
package chore

import (
	"context"
	"sync/atomic"
)

// A Chore does a little work, if there is any, and never waits. Any goroutine may call it, at any time.
type Chore func()

// A Board holds the latest chore. Its zero value holds none.
type Board struct{ latest atomic.Pointer[Chore] }

type key struct{}

// With returns a context through which chores reach the board.
func (b *Board) With(ctx context.Context) context.Context { return context.WithValue(ctx, key{}, b) }

// Do does the latest chore once.
func (b *Board) Do() {
	if chore := b.latest.Load(); chore != nil {
		(*chore)()
	}
}

// Offer puts a chore on the context's board, if it has one. Nobody is bound to do it.
func Offer(ctx context.Context, chore *Chore) {
	if b, ok := ctx.Value(key{}).(*Board); ok && b.latest.Load() != chore {
		b.latest.Store(chore)
	}
}
