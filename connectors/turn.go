package connectors

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/motifwatch/motifwatch/internal/fastpath"
)

// briefTurn is a few times what it takes to wake a thread.
const briefTurn = 500 * time.Microsecond

// A turn is a lock whose waiters stay awake while it is being held only briefly. Plain
// text is read so fast that workers that slept between turns would be slower than one alone.
// Meanwhile they do the holder's chores.
type turn struct {
	lock   sync.Mutex
	chores fastpath.ChoreBoard
	taken  time.Time
	brief  atomic.Bool // the last turn was
}

func (t *turn) take() {
	for start := time.Now(); !t.lock.TryLock(); runtime.Gosched() {
		if !t.brief.Load() || time.Since(start) > briefTurn {
			t.lock.Lock()
			break
		}
		t.chores.Do()
	}
	t.taken = time.Now()
}

func (t *turn) release() {
	t.brief.Store(time.Since(t.taken) < briefTurn)
	t.lock.Unlock()
}
