// Package heap prepares the command's heap when it is imported, on Linux.
//
// In a virtual machine, the first page faults and collections take as long as searching 20 Mbase. The
// package imports next to nothing, so that it is initialised before the libraries that fill the heap.
package heap
