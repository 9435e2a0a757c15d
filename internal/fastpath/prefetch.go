package fastpath

import "unsafe"

// Prefetch asks the processor to bring the start of what p points to into its cache, without waiting for it.
// A panel of 100,000 motifs is seldom there, and a wait takes as long as several hundred instructions.
func Prefetch[T any](p *T) { line(unsafe.Pointer(p)) }

// PrefetchText is [Prefetch] for the start of a string.
func PrefetchText(s string) { line(unsafe.Pointer(unsafe.StringData(s))) }
