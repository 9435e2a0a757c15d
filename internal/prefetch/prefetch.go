// Package prefetch asks the processor to bring memory into its cache, without waiting for it.
// A panel of 100,000 motifs is seldom there, and a wait takes as long as several hundred instructions.
package prefetch

import "unsafe"

// Value fetches the start of what p points to.
func Value[T any](p *T) { line(unsafe.Pointer(p)) }

// Text fetches the start of a string.
func Text(s string) { line(unsafe.Pointer(unsafe.StringData(s))) }
