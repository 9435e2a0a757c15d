// Package heap spares the command page faults and early collections, on Linux. In a virtual machine
// those of the start take as long as searching 20 Mbase.
//
// The package imports next to nothing, so that it is initialised before the libraries that fill the heap.
package heap

// ExpectLarge prepares for a heap of hundreds of megabytes. It takes address space, and no memory.
func ExpectLarge() { adviseHugePages(384 << 20) }
