package heap

import (
	"runtime"
	"syscall"
)

// ballast is never touched and so takes no memory, but the collector counts it and runs less often while the heap is small.
var ballast []byte //nolint:unused // It need only exist.

func init() { //nolint:gochecknoinits // By the time of main, the libraries have taken their page faults.
	ballast = make([]byte, 12<<20)
	adviseHugePages(32 << 20)
}

// adviseHugePages asks for them in the place that the next allocations will take. Many systems give them only on request, and Go does not ask.
func adviseHugePages(size int) {
	// Where address space is rationed, as on some clusters, the search may need all of it.
	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil || space.Cur < 16<<30 {
		return
	}
	// The advice outlasts the slice. If it is refused, only speed is lost.
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE)
	runtime.GC()
}
