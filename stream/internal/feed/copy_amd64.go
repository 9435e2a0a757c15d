//go:build !purego

package feed

import "unsafe"

// copyForOtherCore is copy, for memory that another core read last and will read next.
// Its stores bypass the cache, and so do not wait for the other core to give up each line.
func copyForOtherCore(dst, src []byte) int {
	const lineSize, worthwhile = 64, 4 << 10
	n := min(len(dst), len(src))
	if n < worthwhile {
		return copy(dst, src)
	}
	head := int(-uintptr(unsafe.Pointer(&dst[0])) % lineSize)
	lines := (n - head) / lineSize
	tail := head + lines*lineSize
	copy(dst[:head], src)
	streamLines(&dst[head], &src[head], lines)
	copy(dst[tail:], src[tail:])
	return n
}

// streamLines copies one or more cache lines to an aligned dst.
//
//go:noescape
func streamLines(dst, src *byte, lines int)
