//go:build (amd64 || arm64) && !purego

package fastpath

import "unsafe"

// line never faults, whatever the address.
//
//go:noescape
func line(address unsafe.Pointer)
