package heap

import (
	"runtime"
	"strings"
	"syscall"
	"unsafe"
)

// ballast is never touched and so takes no memory, but the collector counts it and runs less often while the heap is small.
var ballast []byte //nolint:unused // It need only exist.

func init() { //nolint:gochecknoinits // By the time of main, the libraries have taken their page faults.
	ballast = untouched(12 << 20)
	adviseHugePages(32 << 20)
}

// adviseHugePages asks for them in the place that the next allocations will take. Many systems give them only on request, and Go does not ask.
// It returns that place, which is only an address: it must not be read or written.
func adviseHugePages(size int) (advised region) {
	// Where address space is rationed, as on some clusters, the search may need all of it.
	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil || space.Cur < 16<<30 {
		return region{}
	}
	// The advice outlasts the slice. If it is refused, only speed is lost.
	place := untouched(size)
	_ = syscall.Madvise(place, syscall.MADV_HUGEPAGE)
	advised = region{uintptr(unsafe.Pointer(&place[0])), size}
	runtime.GC()
	return advised
}

// populate takes the page faults of a region now. It changes no byte, so the heap may be using it. Linux before 5.14 refuses.
func populate(r region) bool {
	_, _, errno := syscall.Syscall(syscall.SYS_MADVISE, r.begin, uintptr(r.size), madvisePopulateWrite)
	return errno == 0
}

const madvisePopulateWrite = 23

// untouched allocates without clearing. With make, one page that had been used before would have all of them written to.
func untouched(size int) []byte {
	var b strings.Builder
	b.Grow(size)
	b.WriteByte(0)
	return unsafe.Slice(unsafe.StringData(b.String()), size)
}
