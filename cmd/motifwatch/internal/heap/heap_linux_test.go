//go:build !race

package heap

import (
	"runtime"
	"syscall"
	"testing"
)

// The package's own start has left used pages at the end of the heap, where the next large allocation begins.
func TestExpectingALargeHeapTakesNoMemory(t *testing.T) {
	peak := func() int64 {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			t.Fatal(err)
		}
		return int64(usage.Maxrss) << 10 //nolint:unconvert // It has 32 bits on some systems.
	}
	before := peak()
	ExpectLarge()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	if peak()-before > 100<<20 || stats.NextGC > 100<<20 {
		t.Errorf("memory grew by %d bytes, and the next collection is at %d", peak()-before, stats.NextGC)
	}
}
