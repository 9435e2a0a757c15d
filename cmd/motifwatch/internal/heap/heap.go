// Package heap spares the command page faults and early collections, on Linux. In a virtual machine
// those of the start take as long as searching 20 Mbase.
//
// The package imports next to nothing, so that it is initialised before the libraries that fill the heap.
package heap

import (
	"context"
	"runtime/metrics"
	"time"
)

// large is the room for the heap of a catalogue or of many motifs.
const large = 384 << 20

// A region is a range of addresses.
type region struct {
	begin uintptr
	size  int
}

// ExpectLarge prepares for a heap of hundreds of megabytes. It takes address space, and no memory.
func ExpectLarge() { adviseHugePages(large) }

// ExpectGrowth is [ExpectLarge] for a heap that one goroutine is about to fill. Until the context ends, another takes the page faults a little ahead of it.
// On a virtual machine whose host backs its memory on demand, those can take as long as the work itself.
func ExpectGrowth(ctx context.Context) {
	advised := adviseHugePages(large)
	go stayAhead(ctx, advised, inUse())
}

// stayAhead relies on the allocator's taking the lowest free address. Otherwise it only wastes its lead, which a small heap does not get.
func stayAhead(ctx context.Context, advised region, base int) {
	const hugePage, smallHeap, longestLead = 2 << 20, 16 << 20, 32 << 20
	for done := 0; done+hugePage <= advised.size && ctx.Err() == nil; {
		grown := inUse() - base
		if grown < smallHeap || done >= grown+min(grown, longestLead) {
			time.Sleep(time.Millisecond)
			continue
		}
		// A page that the heap has nearly reached would be faulted by both.
		done = max(done, (grown/hugePage+2)*hugePage)
		if done+hugePage > advised.size || !populate(region{advised.begin + uintptr(done), hugePage}) {
			return
		}
		done += hugePage
	}
}

func inUse() int {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(samples)
	return int(samples[0].Value.Uint64())
}
