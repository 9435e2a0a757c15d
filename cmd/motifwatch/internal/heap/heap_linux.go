package heap

import (
	"runtime"
	"syscall"
)

// ballast is never touched and so takes no memory, but the collector counts it and runs less often while the heap is small.
var ballast []byte

func init() {
	ballast = make([]byte, 12<<20)
	// Many systems give huge pages only where they are asked for, and Go does not ask. The advice
	// outlasts the slice, whose place the next allocations take. If it is refused, only speed is lost.
	_ = syscall.Madvise(make([]byte, 32<<20), syscall.MADV_HUGEPAGE)
	runtime.GC()
}
