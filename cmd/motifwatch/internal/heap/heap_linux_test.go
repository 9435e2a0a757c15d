//go:build !race

package heap

import (
	"runtime"
	"slices"
	"syscall"
	"testing"
	"unsafe"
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

func TestPopulatingTakesMemoryAndChangesNothing(t *testing.T) {
	const size = 64 << 20
	memory, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	defer syscall.Munmap(memory) //nolint:errcheck // The test is over by then.
	memory[size/2] = 7
	if !populate(region{uintptr(unsafe.Pointer(&memory[0])), size}) {
		t.Skip("this kernel cannot populate memory")
	}
	resident := make([]byte, size/syscall.Getpagesize())
	_, _, errno := syscall.Syscall(syscall.SYS_MINCORE, uintptr(unsafe.Pointer(&memory[0])), size, uintptr(unsafe.Pointer(&resident[0])))
	if errno != 0 || slices.Contains(resident, 0) || memory[size/2] != 7 {
		t.Errorf("the first absent page is %d, and a 7 became %d: %v", slices.Index(resident, 0), memory[size/2], errno)
	}
}
